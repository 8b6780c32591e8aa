import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import plain_gr4j, rivers
from tage.models import MODELS, Forcing, Traces, Windows
from tage.models.stores import unit_hydrographs, weather_terms

GR4J = MODELS["gr4j"]
WEATHER = rivers.weather(last="2001-01-31")
FORCING = Forcing(WEATHER["precip_mm"].to_numpy(), WEATHER["pet_mm"].to_numpy())

parameter_sets = st.tuples(
    st.floats(10, 5000), st.floats(-8, 3), st.floats(10, 5000), st.floats(0.5, 20)
).map(np.array)


@pytest.mark.parametrize("name", ["gr4j_a", "gr4j_b", "gr4j_edge"])
def test_matches_airgr(shared, name):
    runs = pd.read_csv(shared / "reference/gr/runs.csv", index_col="run")
    expected = pd.read_csv(shared / f"reference/gr/{name}.csv")
    forcing = Forcing(expected["P"].to_numpy(), expected["E"].to_numpy())
    run = GR4J.simulate(forcing, runs.loc[name, ["X1", "X2", "X3", "X4"]].to_numpy(float))
    for ours, theirs in (run.flow, "Qsim"), (run.production, "Prod"), (run.routing, "Rout"):
        np.testing.assert_allclose(ours, expected[theirs], rtol=0, atol=1e-4)


@given(parameter_sets)
def test_every_path_matches_the_plain_equations(parameters):
    flow, states = plain_gr4j.run(FORCING.precip[:300], FORCING.pet[:300], parameters)
    np.testing.assert_allclose(GR4J.simulate(FORCING[:300], parameters).flow, flow, 1e-7, 1e-9)

    with_another = np.column_stack([[100, 0, 50, 7.5], parameters])
    in_lanes = GR4J.simulate_sets(FORCING[:300], with_another)[:, 1]
    np.testing.assert_allclose(in_lanes, flow, rtol=1e-3, atol=1e-4)

    origins, starts = np.array([0, 3, 299]), np.array([400, 7, 250])
    members = GR4J.forecast(
        GR4J.simulate(FORCING[:300], parameters), Traces(FORCING, origins, starts), Windows(2, 5, 9)
    )
    for member, origin, start in zip(members, origins, starts, strict=True):
        weather = FORCING[start : start + 47]
        daily, _ = plain_gr4j.run(weather.precip, weather.pet, parameters, states[origin])
        np.testing.assert_allclose(member, daily[2:].reshape(9, 5).mean(axis=1), 1e-4, 1e-6)


def test_water_is_conserved_without_evaporation_or_exchange():
    precip = np.concatenate([FORCING.precip, np.zeros(40)])
    run = GR4J.simulate(Forcing(precip, 0 * precip), np.array([300.0, 0.0, 80.0, 3.7]))
    in_transit = 0.9 * run.effective_rain[-3:] @ (1 - (np.array([3, 2, 1]) / 3.7) ** 2.5)
    stored = run.production[-1] + run.routing[-1] + in_transit - (0.3 * 300 + 0.5 * 80)
    assert run.flow.sum() + stored == pytest.approx(precip.sum(), abs=0.2)


@given(st.floats(0.5, 20))
def test_unit_hydrographs_sum_to_one(time_base):
    for weights in unit_hydrographs(np.array([time_base])):
        assert weights.sum() == pytest.approx(1)
        assert (weights >= 0).all()


def test_tanh_is_accurate_at_any_argument():
    net_rain = np.concatenate([np.linspace(-40, 40, 4001), [-2000, 1e-9, 2000]])
    tau, _ = weather_terms(net_rain, np.array([1.0]))
    np.testing.assert_allclose(tau[:, 0], np.tanh(net_rain), rtol=1e-10)
