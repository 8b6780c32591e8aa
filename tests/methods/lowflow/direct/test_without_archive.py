import numpy as np
import pandas as pd
import pytest

import tage
from support import managed, rivers
from support.commands import Recorder

WEATHER = rivers.weather("2000-01-01", "2000-12-31")
GR4J = {"X1": 250, "X2": -1, "X3": 400, "X4": 2.3}
AIRGR_NAMES = {
    "flow_mm": "Qsim",
    "production_mm": "Prod",
    "routing_mm": "Rout",
    "exponential_mm": "Exp",
    "snow_mm": "L1_SnowPack",
}


def snowy():
    days = rivers.slow()
    return days.assign(temp_c=rivers.temperature(days.index, 5))


def test_simulate_equals_every_reference_run_of_airgr(shared):
    setups = pd.read_csv(shared / "reference/gr/runs.csv", index_col="run")
    assert len(setups) == 10
    for name, setup in setups.iterrows():
        expected = pd.read_csv(shared / f"reference/gr/{name}.csv", index_col="date")
        ours = tage.simulate(
            expected[["P", "E", "T"]],
            model=setup["model"][-4:],
            parameters=setup["X1":"Kf"].dropna(),
            snowfall_mm=setup.dropna().get("MeanAnSolidPrecip"),
        ).rename(columns=AIRGR_NAMES)
        assert set(ours) == set(expected) & set(AIRGR_NAMES.values())
        assert list(ours.index.strftime("%Y-%m-%d")) == list(expected.index)
        for column in ours:
            # airGR approximates the outflow of an exponential store that is below −7·X6.
            atol = 3e-3 if (name, column) == ("gr6j_b", "Exp") else 1e-4
            np.testing.assert_allclose(ours[column], expected[column], 0, atol, err_msg=name)


@pytest.mark.parametrize(
    ("river", "settings"),
    [
        (snowy, {"model": "gr6j"}),
        (managed.pumped, {"model": "gr4j", "objective": "kge", "transform": "sqrt"}),
    ],
)
def test_fit_equals_the_archives_calibration_on_the_same_days(archive, river, settings):
    days = river()
    days = days.assign(flow_m3s=5 * days.pop("flow_mm"))
    tage.ingest(archive, days, area_km2=432)
    stored = tage.calibrate(archive, **settings)
    assert len(stored) == 2
    for row in stored.itertuples():
        fitted = tage.fit(days, period=(row.first_day, row.last_day), area_km2=432, **settings)
        assert (fitted.model, fitted.objective) == (row.model, row.objective)
        assert list(fitted.parameters) == list(row.parameters)
        assert list(fitted.scores[row.objective]) == [row.calibration_score, row.validation_score]
    again = tage.simulate(
        days, model=fitted.model, parameters=fitted.parameters, snowfall_mm=fitted.snowfall_mm
    )
    pd.testing.assert_frame_equal(again, fitted.days.drop(columns="observed_mm"))


def test_periods_may_be_years_or_open_and_leave_out_the_warm_up():
    def spans(**periods):
        scores = tage.fit(rivers.slow()[:"2004"], model="gr4j", **periods).scores
        return scores[["first_day", "last_day"]].astype(str).to_numpy().tolist()

    assert spans() == [["2000-09-30", "2004-12-31"]]
    assert spans(period=(None, 2002), validation=("2004-03", "2004-06")) == [
        ["2000-09-30", "2002-12-31"],
        ["2004-03-01", "2004-06-30"],
    ]


def test_withdrawals_are_taken_from_the_simulated_flow():
    natural = tage.simulate(WEATHER, model="gr4j", parameters=rivers.SLOW_PARAMETERS)["flow_mm"]
    pumped = tage.simulate(WEATHER.assign(withdrawal_mm=0.5), model="gr4j", parameters=GR4J)
    assert list(pumped["natural_mm"]) == list(natural)
    assert list(pumped["flow_mm"]) == list((natural - 0.5).clip(lower=0))
    assert pumped["flow_mm"].min() == 0


def test_gaps_are_filled_and_doubts_voiced_as_in_an_archive():
    days = rivers.slow()[:"2002"].drop(pd.Timestamp("2001-05-05"))
    days["flow_mm"] *= 10
    tage.fit(days, model="gr4j", fill="dry", monitor=(told := Recorder()))
    assert "filled in on 1 days" in told.warnings[0]
    assert told.warnings[1].endswith("is implausible. Check the units and the area.")


@pytest.mark.parametrize(
    ("frame", "arguments", "message"),
    [
        (WEATHER, {"model": "hbv"}, "Unknown model 'hbv'"),
        (WEATHER, {"model": "gr4j+gr6j"}, "Give one"),
        (WEATHER, {"parameters": [1, 2, 3]}, "takes the 4 parameters X1, X2, X3, X4, and not 3"),
        (WEATHER, {"parameters": GR4J | {"X9": 1}}, "and not X1, X2, X3, X4, X9"),
        (WEATHER, {"parameters": GR4J | {"X4": 25}}, r"X4 \(days\) = 25 is out of range"),
        (WEATHER, {"parameters": GR4J | {"X1": np.nan}}, "out of range"),
        (WEATHER, {"parameters": "fast"}, "each a number"),
        (WEATHER, {"parameters": GR4J | {"CTG": 0.2, "Kf": 3}}, "lacks temperature.* Add it"),
        (WEATHER.drop(WEATHER.index[9]), {}, "gap in rain or PET: 2000-01-10. Give.*fill='dry'"),
        (WEATHER.rename(columns={"pet_mm": "temp_c"}), {}, "no latitude to compute it. Give lat="),
        (pd.concat({"A": WEATHER, "B": WEATHER}, names=["basin"]), {}, r"basins \(A, B\)"),
        (WEATHER.set_axis(pd.date_range("2000", periods=366, freq="h")), {}, "rows are hours"),
    ],
)
def test_simulate_refuses_what_it_cannot_run(frame, arguments, message):
    with pytest.raises(tage.TageError, match=message):
        tage.simulate(frame, **{"model": "gr4j", "parameters": GR4J} | arguments)


@pytest.mark.parametrize(
    ("frame", "arguments", "message"),
    [
        (WEATHER, {}, "has no flow. Add a column of flows."),
        (WEATHER.assign(flow_m3s=1.0), {}, "no area. Give area_km2="),
        (rivers.slow(), {"objective": "kge"}, "Set transform to sqrt"),
        (rivers.slow(), {"period": "2003"}, "its first and last day"),
        (rivers.slow(), {"period": ("spring", "autumn")}, "is not two days"),
        (rivers.slow(), {"period": (1950, 1960)}, "the flows run from 2000-09-30 to 2011-06-30"),
        (rivers.slow(), {"period": ("2004-01", "2004-02")}, "only 60 observed flows"),
        (rivers.slow(), {"validation": (2009, 2010)}, "share no day"),
    ],
)
def test_fit_refuses_what_it_cannot_fit(frame, arguments, message):
    with pytest.raises(tage.TageError, match=message):
        tage.fit(frame, **arguments)
