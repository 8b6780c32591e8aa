"""Updating, the error model, snow and pooling."""

from pathlib import Path

import numpy as np
import pytest

import tage
from support import rivers
from support.commands import Recorder, content

pytestmark = pytest.mark.slow

SKILL = """
    SELECT crpss, coverage_80 FROM annual_ensemble_score
    WHERE experiment = $experiment AND basin = $basin AND lead = 1
"""


def snowy():
    days = rivers.slow()
    return days.assign(temp_c=rivers.temperature(days.index, mean=6))


def skill(archive, experiment, basin="R", **settings):
    tage.hindcast(archive, experiment=experiment, preset="national", leads=1, **settings)
    tage.score(archive)
    return archive.rows(SKILL, experiment=experiment, basin=basin)[0]


@pytest.mark.parametrize(
    ("first", "day", "last", "settings"),
    [
        ("2000-09-30", "2005-06-30", "2005-09-29", {}),
        ("2005-09-30", "2008-07-16", "2011-06-30", {}),
        ("2005-09-30", "2008-07-16", "2011-06-30", {"model": "gr4j+gr5j", "members": 5}),
    ],
)
def test_no_later_flow_of_its_period_reaches_a_forecast(archive, first, day, last, settings):
    """Flows change from a day to the end of its period, and what was issued before does not."""

    def issued():
        tage.hindcast(archive, preset="best", leads=3, **settings)
        spans = f">= '{first}' AND issue_date < '{day}'", f"BETWEEN '{day}' AND '{last}'"
        return content(archive, [f"(FROM ensemble WHERE issue_date {span})" for span in spans])

    days = snowy()
    tage.ingest(archive, rivers.save(days, "R.csv"))
    before = issued()
    assert archive.column("SELECT max(first_day)::TEXT FROM calibration") == ["2005-09-30"]
    days.loc[day:last, "flow_mm"] *= 3
    days.loc[days[day:last].index[30:60], "flow_mm"] = np.nan
    tage.ingest(archive, rivers.save(days, "R.csv"), replace=True)
    after = issued()
    assert [before[span] == after[span] for span in before] == [True, False]


def test_updating_follows_a_drifting_river_and_the_error_model_widens_the_ensemble(archive):
    tage.ingest(archive, rivers.save(rivers.drifting(rivers.slow()), "R.csv"))
    plain, plain_coverage = skill(archive, "plain")
    updated, _ = skill(archive, "updated", updating=True)
    _, widened_coverage = skill(archive, "widened", error_model=True)
    both, coverage = skill(archive, "both", updating=True, error_model=True)
    assert both > updated > plain + 0.2
    assert widened_coverage > plain_coverage + 0.15
    assert coverage == pytest.approx(0.8, abs=0.07)


def test_a_missing_last_flow_uses_the_one_before_and_a_long_gap_forgets_it(archive):
    def medians(days):
        days.loc["2009-05-01":"2009-06-01", "flow_mm"] *= 2
        tage.ingest(archive, rivers.save(days, "R.csv"), replace=True)
        skill(archive, "updated", updating=True)
        skill(archive, "plain")
        return archive.column(
            """SELECT median(flow_mm) FILTER (experiment = 'updated')
                / median(flow_mm) FILTER (experiment = 'plain')
            FROM ensemble_member WHERE issue_date IN ('2009-06-01', '2009-06-04', '2009-12-01')
            GROUP BY issue_date ORDER BY issue_date"""
        )

    days = rivers.drifting(rivers.slow())
    days.loc["2009-06-02":"2009-12-31", "flow_mm"] = np.nan
    observed, just_missing, long_missing = medians(days)
    assert observed > 1.2
    assert just_missing == pytest.approx(observed, rel=0.05)
    assert long_missing == pytest.approx(1, abs=0.01)


def test_a_dry_river_gets_dry_members_and_no_impossible_one(archive):
    tage.ingest(archive, rivers.save(rivers.dry(), "R.csv"))
    plain, _ = skill(archive, "plain")
    corrected, _ = skill(archive, "corrected", updating=True, error_model=True)
    assert corrected > plain
    ((lowest, highest, zeros),) = archive.rows(
        """SELECT min(flow_mm), max(flow_mm), avg((flow_mm = 0)::INT)
        FROM ensemble_member WHERE experiment = 'corrected'"""
    )
    assert lowest == 0 < zeros
    assert highest < 10 * rivers.dry()["flow_mm"].max()


def test_the_seed_alone_decides_the_draws(archive):
    tage.ingest(archive, rivers.save(rivers.slow(), "R.csv"))
    for name, seed in ("a", 1), ("b", 1), ("c", 2):
        skill(archive, name, error_model=True, seed=seed)
    a, b, c = archive.column(
        "SELECT sum(hash(members)) FROM ensemble GROUP BY experiment ORDER BY experiment"
    )
    assert a == b != c


def test_a_pool_holds_the_members_of_each_model(studied):
    for model in "gr5j", "gr4j+gr5j":
        tage.hindcast(
            studied, experiment=model, preset="national", model=model, leads=4, basins="DRY"
        )
    members = """
        SELECT model, year, lead, flow_mm
        FROM ensemble_member JOIN member_scenario USING (experiment, basin, issue_date, member)
        WHERE basin = 'DRY' AND issue_date = '2006-03-01' AND experiment IN $names ORDER BY ALL
    """
    pooled = studied.rows(members, names=["gr4j+gr5j"])
    assert pooled == studied.rows(members, names=["national", "gr5j"])
    assert {row[0] for row in pooled} == {"gr4j", "gr5j"}
    tage.score(studied)
    assert "GR5J" in (tage.report(studied).parent / "basin-DRY.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("change", "model", "warning"),
    [
        (lambda t: t, "cemaneige_gr4j", None),
        (lambda t: t + 10, "gr4j", None),
        (lambda t: t * np.nan, "gr4j", None),
        (lambda t: t.mask(t.index == "2004-01-01"), "gr4j", "lacks temperature on 2004-01-01"),
    ],
)
def test_snow_is_switched_on_from_the_weather(archive, change, model, warning):
    days, monitor = snowy(), Recorder()
    tage.ingest(archive, rivers.save(days.assign(temp_c=change(days["temp_c"])), "R.csv"))
    assert set(tage.calibrate(archive, model="gr4j", monitor=monitor)["model"]) == {model}
    assert warning in monitor.warnings[0] if warning else not monitor.warnings


def test_snow_on_demand_needs_temperature(studied):
    with pytest.raises(tage.DataError, match=r"lacks temperature .* which snow needs"):
        tage.calibrate(studied, snow="on")


def test_hypsometry_changes_the_snow_and_makes_only_snowy_results_stale(archive):
    tage.ingest(archive, rivers.save(snowy(), "R.csv"))
    tage.calibrate(archive, preset="national")
    flat = tage.calibrate(archive, model="gr4j")["calibration_score"]
    Path("relief.csv").write_text("code,z000,z100\nR,200,3000")
    tage.ingest(archive, basins="relief.csv")
    assert list(tage.status(archive).results["calibrate"]) == ["stale", "current"]
    assert (tage.calibrate(archive)["calibration_score"] != flat).all()
