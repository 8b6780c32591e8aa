import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import plain_grp
from tage.models.grp import GRP
from tage.workflows.demo.flood import simulated_torrent

MODEL = GRP(350, 21 / 4, 2.5, 0.45)
HOURS = simulated_torrent(1)[:700]
PRECIP, PET, FLOW = (HOURS[name].to_numpy() for name in ("precip_mm", "pet_mm", "flow_mm"))
PARAMETERS = st.tuples(st.floats(0.3, 3), st.floats(1, 60), st.floats(5, 9000)).map(np.array)


@given(PARAMETERS, st.integers(1, 8))
def test_forecasts_follow_the_equations(parameters, horizon):
    observed = np.where(np.arange(700) % 50 > 45, np.nan, FLOW)
    run = MODEL.run(MODEL.produce(PRECIP, PET)[1], observed, parameters)
    expected = np.array(plain_grp.forecasts(PRECIP, PET, observed, parameters, horizon))
    np.testing.assert_allclose(run.forecasts(horizon).T[:-horizon], expected, rtol=1e-6)
    assert (run.forecasts(horizon, last_only=True)[0] == run.forecasts(horizon)[-1]).all()


@given(PARAMETERS)
def test_the_update_reproduces_the_observed_flow(parameters):
    filled = MODEL.run(MODEL.produce(PRECIP, PET)[1], FLOW, parameters).routing + FLOW
    np.testing.assert_allclose(filled**2 / (filled + parameters[2]), FLOW, rtol=1e-9)


@given(st.floats(1, 240))
def test_the_unit_hydrograph_loses_no_water(time_base):
    assert MODEL.unit_hydrograph(time_base).sum() == pytest.approx(1)


def test_without_observations_a_forecast_is_the_simulation():
    outflow, parameters = MODEL.produce(PRECIP, PET)[1], np.array([1, 5.5, 300])
    forecasts = MODEL.run(outflow, np.full(700, np.nan), parameters).forecasts(3)
    np.testing.assert_allclose(forecasts[2, :-3], MODEL.simulate(outflow, parameters)[3:])


def test_a_dry_river_can_still_flood_and_its_first_trickle_is_not_magnified():
    outflow = np.array([1e-6, 1e-6, 1e-6, 20, 20, 0])
    run = MODEL.run(outflow, np.array([0, 0, 0.01, 1, 2, 2]), np.array([1.0, 1, 100]))
    assert list(run.factor[:3]) == [1, 1, 1]
    assert run.forecasts(2)[1, 1] == pytest.approx(20 * 20 / 120)
