import numpy as np
import pandas as pd
import pytest

import tage
from support import managed, rivers
from support.commands import Recorder
from tage.archive.records import read_record

QUICK = {"preset": "national", "leads": 2}


def load(archive, **records):
    for code, days in records.items():
        tage.ingest(archive, rivers.save(days, f"{code}.csv"), replace=True)


def members(archive, basin, experiment="national"):
    query = "SELECT members FROM ensemble WHERE basin = $basin AND experiment = $experiment"
    lists = archive.arrow(f"{query} ORDER BY issue_date, lead", basin=basin, experiment=experiment)[
        "members"
    ]
    return lists.combine_chunks().flatten().to_numpy()


def parameters(archive, basin):
    query = "SELECT parameters FROM calibration WHERE basin = $basin ORDER BY period"
    return np.array(archive.column(query, basin=basin))


def summer_crps(archive):
    crps = "SELECT basin, avg(crps) FROM forecast_statistic WHERE month(target_date) IN (7, 8)"
    return dict(archive.rows(f"{crps} GROUP BY basin"))


def test_zeros_change_nothing_and_a_steady_withdrawal_lowers_every_member_by_itself(archive):
    days = rivers.slow()
    steady = days.assign(flow_mm=days["flow_mm"] - 0.01, withdrawal_mm=0.03, release_mm=0.02)
    load(archive, NATURAL=days, ZEROS=days.assign(withdrawal_mm=0.0), STEADY=steady)
    tage.hindcast(archive, **QUICK)
    natural = members(archive, "NATURAL")
    np.testing.assert_array_equal(members(archive, "ZEROS"), natural)
    np.testing.assert_allclose(members(archive, "STEADY"), natural - 0.01, rtol=1e-3, atol=1e-4)


def test_a_hindcast_knows_no_later_withdrawal_unless_it_is_told_to(archive):
    days, issued = managed.pumped(), "issue_date BETWEEN '2009-06-20' AND '2009-06-30'"
    harder = days.copy()
    harder.loc["2009-07-01":"2009-07-31", ["flow_mm", "withdrawal_mm"]] += [-0.02, 0.02]
    load(archive, A=days, B=harder)
    for influence in "usual", "actual":
        tage.hindcast(archive, experiment=influence, influence=influence, **QUICK)
    gaps = archive.rows(
        f"""
        SELECT experiment, avg(flow_mm) FILTER (basin = 'A') - avg(flow_mm) FILTER (basin = 'B')
        FROM ensemble_member WHERE lead = 2 AND {issued} GROUP BY experiment
        """
    )
    assert dict(gaps) == pytest.approx({"usual": 0, "actual": 0.02}, abs=1e-4)


def test_days_pumped_dry_are_not_fitted(archive):
    days = managed.pumped(scale=3)
    dry = days["flow_mm"] == 0
    load(archive, DRIED=days, GAPS=rivers.slow().assign(flow_mm=rivers.slow()["flow_mm"].mask(dry)))
    assert dry.sum() > 100
    assert np.isnan(read_record(archive, "DRIED").flow[dry]).all()
    unknown = "SELECT count(*) FROM naturalised_flow WHERE flow_mm = 0 AND natural_mm IS NULL"
    assert archive.column(unknown) == [dry.sum()]
    tage.calibrate(archive, **QUICK)
    np.testing.assert_allclose(parameters(archive, "DRIED"), parameters(archive, "GAPS"), rtol=0.01)


def test_a_river_that_is_dry_today_is_not_forecast_to_flow_tomorrow(archive):
    days = managed.pumped()[:"2010-08-20"]
    natural = days["flow_mm"] + days["withdrawal_mm"]
    # For a month the river falls ever further under its model, and under what the pumps want.
    fall = np.ones(len(days))
    fall[-30:] = np.linspace(1, 0.05, 30)
    days["flow_mm"] = (natural * fall - days["withdrawal_mm"]).clip(lower=0).round(3)
    assert not days["flow_mm"][-3:].any()
    assert natural.iloc[-1] > 2 * days["withdrawal_mm"].iloc[-1]
    load(archive, DRIED=days)
    issued = tage.forecast(archive, preset="national", leads=2, updating=True)
    assert issued["level_now"][0] == "extremely low"
    (tomorrow,) = archive.column("SELECT q50_mm FROM forecast_quantile ORDER BY date LIMIT 1")
    assert tomorrow < 0.02


def test_releases_that_do_not_reach_the_gauge_are_not_counted_on_tomorrow(archive):
    days = rivers.slow()[:"2010-08-20"].assign(release_mm=0.0)
    days.loc["2010-08-01":, "release_mm"] = 2.0
    load(archive, LOSING=days, WHOLE=days.assign(flow_mm=days["flow_mm"] + days["release_mm"]))
    tage.forecast(archive, monitor=(told := Recorder()), updating=True, **QUICK)
    tomorrow = dict(
        archive.rows("SELECT basin, q50_mm FROM forecast_quantile WHERE date = '2010-08-21'")
    )
    today = days["flow_mm"].iloc[-1]
    assert tomorrow == pytest.approx({"LOSING": today, "WHOLE": today + 2}, rel=0.3)
    (warning,) = (own for own in told.warnings if "than was released" in own)
    assert warning.startswith("Basin LOSING: on 2010-08-20")


def test_results_go_stale_when_withdrawals_arrive(studied):
    pumps = managed.pumped()[["withdrawal_mm"]]
    tage.ingest(studied, rivers.save(pumps, "SLOW.csv"), monitor=(told := Recorder()))
    assert "stale" in told.warnings[0]
    states = studied.rows("SELECT DISTINCT basin, changed FROM result_status ORDER BY basin")
    assert states == [("DRY", None), ("SLOW", ["influence of SLOW"])]


def test_an_influence_in_the_wrong_unit_is_doubted(archive):
    days = managed.pumped()
    load(archive, RIGHT=days, PUMPS=managed.pumped().assign(withdrawal_mm=50.0))
    load(archive, DAM=days.assign(release_mm=days["flow_mm"] * 10))
    doubts = archive.rows("SELECT basin, doubt FROM record_doubt ORDER BY ALL")
    assert doubts == [("DAM", "release"), ("PUMPS", "withdrawal")]


def test_a_drift_and_a_summer_bias_are_told_unless_the_influence_is_given(archive):
    days = rivers.slow()
    flow, dates = days["flow_mm"], days.index
    summer = days.assign(flow_mm=flow * np.where(dates.month.isin([7, 8, 9]), 0.5, 1))
    drift = days.assign(flow_mm=flow * np.where(dates.year >= 2006, 0.6, 1))
    given = summer.assign(withdrawal_mm=flow - summer["flow_mm"])
    load(archive, NATURAL=days, SUMMER=summer, DRIFT=drift, GIVEN=given)
    tage.forecast(archive, monitor=(told := Recorder()), **QUICK)
    signs = archive.rows("SELECT basin, sign, since, share < 0 FROM influence_sign ORDER BY ALL")
    assert signs == [("DRIFT", "drift", 2006, True), ("SUMMER", "summer bias", None, True)]
    assert [own.split()[1] for own in told.warnings if "pumped" in own] == ["DRIFT", "SUMMER"]


def test_the_upper_guadiana_is_seen_to_be_pumped(archive, shared):
    tage.ingest(archive, shared / "data/managed/upper_guadiana.csv.gz")
    tage.calibrate(archive, monitor=(told := Recorder()), **QUICK)
    assert any("may be pumped" in warning for warning in told.warnings)
    assert archive.column("SELECT max(share) FROM influence_sign")[0] < -0.25


def test_withdrawals_planted_in_a_real_record_are_undone(archive, shared):
    days = pd.read_csv(shared / "data/daily_fr/H010002001.csv", index_col=0, parse_dates=True)
    days, taken = days.drop(columns="flow_m3s"), managed.withdrawal_mm(days.index, 0.75)
    ignored = days.assign(flow_mm=days["flow_mm"] - taken)
    load(archive, NATURAL=days, GIVEN=ignored.assign(withdrawal_mm=taken), IGNORED=ignored)
    tage.hindcast(archive, score=True, **QUICK)
    natural = parameters(archive, "NATURAL")
    np.testing.assert_allclose(parameters(archive, "GIVEN"), natural, rtol=0.01)
    assert np.abs(parameters(archive, "IGNORED") / natural - 1).max() > 0.1
    crps = summer_crps(archive)
    assert crps["GIVEN"] == pytest.approx(crps["NATURAL"], rel=0.01)


def test_ignoring_withdrawals_makes_summer_forecasts_worse(archive):
    load(archive, GIVEN=managed.pumped(), IGNORED=managed.pumped().drop(columns="withdrawal_mm"))
    tage.hindcast(archive, score=True, **QUICK)
    crps = summer_crps(archive)
    assert crps["IGNORED"] > 1.1 * crps["GIVEN"]
