"""Wrong last flows, and weather that lags behind them."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import tage
from support import rivers
from support.commands import Recorder, cli, content
from support.pages import text_of

pytestmark = pytest.mark.slow

DAY = "2009-07-20"


def dry_spell():
    """A record that ends in twelve days without rain."""
    days = rivers.weather(last=DAY)
    days.loc["2009-07-09":, "precip_mm"] = 0
    return rivers.drifting(rivers.gauged(days, error=0.02))


def forecast(archive, days, **options):
    """The daily medians, and the warnings."""
    monitor = Recorder()
    tage.ingest(archive, rivers.save(days, "R.csv"), replace=True)
    tage.forecast(archive, leads=3, monitor=monitor, **options)
    medians = """SELECT q50_mm FROM forecast_quantile
        QUALIFY issue_date = max(issue_date) OVER () ORDER BY date"""
    return np.array(archive.column(medians)), " ".join(monitor.warnings)


@pytest.mark.parametrize(("factor", "length"), [(100, 1), (0.001, 5), (0, 2), (10, 3)])
def test_wrong_last_flows_are_set_aside_named_and_left_as_stored(archive, factor, length):
    days = dry_spell()
    clean, warnings = forecast(archive, days)
    assert not warnings
    wrong = days.index[-length:]
    days.loc[wrong, "flow_mm"] *= factor
    medians, warnings = forecast(archive, days)
    assert medians[6] == pytest.approx(clean[6], rel=0.1)
    assert f"--trust {wrong[0]:%Y-%m-%d}/{DAY}" in warnings
    assert archive.rows("SELECT set_aside, last_flow_day + $n FROM issued_forecast", n=length) == [
        (list(wrong.date), date(2009, 7, 20))
    ]
    stored = archive.column("SELECT flow_mm FROM observation WHERE date = $day", day=DAY)
    assert stored == [pytest.approx(days["flow_mm"].iloc[-1])]


@pytest.mark.parametrize("case", ["spike", "zero"])
def test_the_seines_wrong_last_flows(archive, shared, case):
    tage.ingest(archive, shared / "cases/river.csv", area_km2=686)
    tage.ingest(archive, shared / f"cases/last_flow_{case}.csv", basin="river", replace=True)
    monitor = Recorder()
    tage.forecast(archive, monitor=monitor)
    medians = archive.column("SELECT to_m3s(q50_mm, 686) FROM forecast_quantile ORDER BY date")
    assert np.take(medians, [0, 6, 13]) == pytest.approx([2.05, 1.92, 1.76], rel=0.1)
    assert "2011-07-15 is set aside" in monitor.warnings[0]


def test_the_hint_overrules_the_screening_until_it_is_undone():
    days = dry_spell()
    days.loc[DAY, "flow_mm"] /= 10
    cli(["ingest", rivers.save(days, "R.csv")])
    hint = cli("forecast --leads 3 --out site").stderr.split("`")[1]
    assert "20 July 2009 was set aside" in text_of("site/index.html")
    assert "stale" in cli(hint.removeprefix("tage ")).stderr
    assert "set aside" not in cli("forecast --out site").stderr
    assert "The river has been below" in text_of("site/index.html")
    cli(f"check R --undo {DAY}")
    assert "set aside" in cli("forecast").stderr


def test_a_flagged_flow_is_set_aside_but_not_a_whole_flagged_summer(archive):
    days = dry_spell()
    for first, expected in (DAY, [date(2009, 7, 20)]), ("2009-06-01", []):
        days["flow_quality"] = np.where(days.index >= first, "12/12", "12/20")
        forecast(archive, days)
        (set_aside,) = archive.column("SELECT set_aside FROM issued_forecast")
        assert [day for day in set_aside if day.month == 7] == expected


def test_a_fall_to_a_third_is_followed_and_a_river_under_a_threshold_starts_there(archive):
    days = dry_spell()
    clean, _ = forecast(archive, days)
    days.loc["2009-07-12":, "flow_mm"] /= 3
    medians, warnings = forecast(archive, days)
    assert medians[0] == pytest.approx(clean[0] / 3, rel=0.2)
    assert not warnings
    archive.execute("INSERT INTO named_threshold VALUES ('R', 'alert', $q, NULL)", q=clean[0] / 2)
    assert archive.column("SELECT probability FROM forecast_risk")[0] > 0.95


def test_flows_newer_than_the_weather_are_used(archive):
    days = dry_spell()
    days.loc["2009-07-16":, "flow_mm"] /= 2
    known, _ = forecast(archive, days)
    days.loc["2009-07-16":, ["precip_mm", "pet_mm"]] = np.nan
    medians, warnings = forecast(archive, days)
    assert "weather of 2009-07-16 to 2009-07-20 is unknown" in warnings
    assert archive.rows("SELECT issue_date::TEXT, len(unknown_weather) FROM issued_forecast") == [
        (DAY, 5)
    ]
    assert medians[[0, 6]] == pytest.approx(known[[0, 6]], rel=0.1)
    assert "5 days between 16 July 2009" in text_of(tage.report(archive, month="2009-07"))


def test_unknown_weather_without_flows_widens_the_first_day(archive):
    days, width = dry_spell(), "SELECT q90_mm - q10_mm FROM forecast_quantile ORDER BY date"
    forecast(archive, days, preset="national")
    (known, *_) = archive.column(width)
    days.loc["2009-07-12":"2009-07-19", ["precip_mm", "flow_mm"]] = np.nan
    days.loc[DAY, "flow_mm"] = np.nan
    forecast(archive, days)
    assert archive.column(width)[0] > 3 * known


def test_a_short_gap_is_bridged_and_a_long_one_gets_a_hint_that_works(studied_copy):
    gap = "UPDATE observation SET precip_mm = NULL WHERE basin = 'SLOW' AND date BETWEEN {}"
    cli(["sql", "--write", gap.format("'2011-06-25' AND '2011-06-25'")])
    assert "weather of 2011-06-25 is unknown" in cli("forecast").stderr
    assert "filled in on 1 days" in cli("verify --basin SLOW").stderr
    cli(["sql", "--write", gap.format("'2011-04-01' AND '2011-04-30'")])
    refusal = cli("forecast", status=1).stderr
    assert "--replace" not in cli("forecast --fill dry", status=2).stderr
    cli(f"forecast --leads 1 {refusal.split('or go on with')[1].split('.')[0]}")


def test_late_weather_that_arrives_leaves_the_forecast_current(archive):
    days = dry_spell()
    forecast(archive, days.assign(precip_mm=days["precip_mm"][: pd.Timestamp("2009-07-17")]))
    before = content(archive, ["result_status"])
    tage.ingest(archive, rivers.save(days, "R.csv"))
    assert content(archive, ["result_status"]) == before
