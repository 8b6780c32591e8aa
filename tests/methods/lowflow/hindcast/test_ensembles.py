from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import tage
from support import plain_gr4j, rivers
from support.commands import Recorder, content

pytestmark = pytest.mark.slow


def check_against_plain_runs(archive, basin, days, period, leads):
    """Rebuild the ensembles of awkward and ordinary issue dates from the method's definition."""
    where = f"WHERE basin = '{basin}'"
    periods = archive.rows(
        f"SELECT first_day, last_day, parameters FROM calibration {where} ORDER BY period"
    )
    horizon, checked = leads * period + period // 2, 0
    for (first, last, _), (*_, parameters) in zip(periods, periods[::-1], strict=True):
        run = days[pd.Timestamp(first - timedelta(365)) : pd.Timestamp(last)]
        flow, states = plain_gr4j.run(run["precip_mm"], run["pet_mm"], parameters)
        stored = archive.rows(
            f"""SELECT simulated_mm, production_mm, routing_mm FROM daily_state {where}
            AND date BETWEEN '{first}' AND '{last}' ORDER BY date"""
        )
        plain = np.column_stack([flow, [state[:2] for state in states]])[365:]
        np.testing.assert_allclose(stored, plain, rtol=1e-7, atol=1e-9)

        issues = run.index[365:]
        awkward = issues[issues.strftime("%m%d").isin(["0228", "0229", "0930", "1231"])][:10]
        for issue in [*awkward, *issues[::311], issues[-1]]:
            day = 28 if (issue.month, issue.day) == (2, 29) else issue.day
            scenarios = {}
            for year in sorted(set(days.index.year) - {issue.year}):
                start = pd.Timestamp(date(year, issue.month, day) + timedelta(1))
                if start in days.index and len(days[start:]) >= horizon:
                    scenarios[year] = days[start:][:horizon]
            precip, pet = (
                np.column_stack([s[name] for s in scenarios.values()])
                for name in ("precip_mm", "pet_mm")
            )
            daily, _ = plain_gr4j.run(precip, pet, parameters, states[run.index.get_loc(issue)])
            centres = np.arange(1, leads + 1) * period
            expected = [daily[c - (period - 1) // 2 - 1 : c + period // 2].mean(0) for c in centres]
            members = archive.query(
                f"""FROM ensemble_member JOIN member_scenario
                USING (experiment, basin, issue_date, member)
                {where} AND issue_date = '{issue.date()}' ORDER BY lead, member"""
            )
            assert list(members["year"]) == list(scenarios) * leads
            assert list((members["target_date"] - issue).dt.days.unique()) == list(centres)
            np.testing.assert_allclose(members["flow_mm"], np.ravel(expected), 1e-4, 1e-6)
            checked += 1
    assert checked > 20


@pytest.mark.parametrize(("basin", "river"), [("SLOW", rivers.slow), ("DRY", rivers.dry)])
def test_members_and_states_match_plain_runs(studied, basin, river):
    check_against_plain_runs(studied, basin, river(), period=11, leads=4)


@pytest.mark.parametrize("period", [1, 4])
def test_even_and_one_day_target_periods(archive, period):
    tage.ingest(archive, rivers.save(rivers.slow(), "R.csv"))
    tage.hindcast(archive, preset="national", target_period=period, leads=3)
    check_against_plain_runs(archive, "R", rivers.slow(), period, leads=3)


def test_a_real_river_that_runs_dry(archive, shared):
    file = shared / "data/daily_us_camels/11284400.csv.gz"
    tage.ingest(archive, file)
    tage.hindcast(archive, preset="national")
    days = pd.read_csv(file, index_col="date", parse_dates=True)
    check_against_plain_runs(archive, "11284400", days, period=11, leads=12)


def test_a_forecast_is_issued_on_every_day_of_the_span(studied):
    issued = studied.rows(
        """SELECT min(issue_date), max(issue_date), count(DISTINCT (issue_date, lead)), count(*)
        FROM ensemble WHERE basin = 'SLOW'"""
    )
    first, last = date(2000, 9, 30), date(2011, 6, 30)
    assert issued == [(first, last, *[4 * ((last - first).days + 1)] * 2)]


def test_batches_and_threads_do_not_change_the_members(studied, monkeypatch):
    before = content(studied, ["ensemble", "ensemble_scenario"])
    monkeypatch.setattr("tage.methods.lowflow.hindcast.batch._MEMBER_BYTES_UNDER_WAY", 1)
    monkeypatch.setattr("tage.core.threads.core_count", lambda: 3)
    studied.execute("UPDATE fingerprint SET checksum = -1 WHERE source = 'flow'")
    monitor = Recorder()
    tage.hindcast(studied, experiment="national", monitor=monitor)
    assert len(monitor.worked) == 2
    assert content(studied, ["ensemble", "ensemble_scenario"]) == before


def test_a_period_is_forecast_without_its_own_flows(studied):
    members = "SELECT members FROM ensemble WHERE basin = 'SLOW' AND issue_date = $day AND lead = 1"
    days = "2002-08-01", "2009-08-01"
    before = [studied.rows(members, day=day) for day in days]
    changed = rivers.slow()
    changed.loc["2007":, "flow_mm"] *= 1.5
    tage.ingest(studied, rivers.save(changed, "SLOW.csv"), replace=True)
    tage.hindcast(studied, experiment="national")
    after = [studied.rows(members, day=day) for day in days]
    assert after[0] != before[0]
    assert after[1] == before[1]
