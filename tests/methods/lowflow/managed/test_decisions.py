import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tage
from support import managed, rivers
from support.commands import Recorder, cli, content
from support.pages import blocks

DAY, DAYS, M3_PER_MM = "2010-06-15", 44, 1000 * managed.AREA_KM2
CUT = "withdrawals down 30 % from 1 July"
WATCH_MM, TRAVEL_DAYS = 0.4, 3
LAKE = f"""
name = "Lac <b>"
gauge = "PUMPED"
capacity = "2.5 hm3"
storage = "88 %"
date = {DAY}
minimum_release = "10 l/s"
travel_days = {TRAVEL_DAYS}
threshold = "watch"
catchment_km2 = 8.64
"""


@pytest.fixture(scope="module")
def decided_file(tmp_path_factory, empty_archive_file):
    folder = tmp_path_factory.mktemp("decided")
    with tage.Archive(shutil.copy(empty_archive_file, folder / "decided.duckdb")) as archive:
        record = rivers.save(managed.pumped(), folder / "PUMPED.csv")
        tage.ingest(archive, record, area_km2=managed.AREA_KM2)
        limits = "basin,threshold,flow_m3s,days\nPUMPED,watch,2,1\nPUMPED,crisis,1.5,3"
        (folder / "limits.csv").write_text(limits)
        tage.load_thresholds(archive, folder / "limits.csv")
        (folder / "lake.toml").write_text(LAKE)
        others = [CUT, "greedy=withdrawals up 1.5 m3/s"]
        chosen = {"alternatives": others, "reservoirs": folder / "lake.toml"}
        tage.forecast(archive, date=DAY, preset="national", leads=4, **chosen)
    return archive.path


@pytest.fixture
def decided(decided_file):
    with tage.Archive(shutil.copy(decided_file, "tage.duckdb")) as archive:
        yield archive


def grid(archive, column, alternative="forecast", view="alternative_member"):
    """[member, day]."""
    rows = archive.query(f"FROM {view} WHERE alternative = $name", name=alternative)
    return rows.pivot(index="member", columns="date", values=column).to_numpy()


def plan(values, first="2010-06-16", header="withdrawal_m3s"):
    dates = pd.date_range(first, periods=len(values), name="date")
    return rivers.save(pd.DataFrame({header: values}, dates), "plan.csv")


def test_alternatives_stand_on_the_forecasts_members_and_stay_out_of_its_views(decided):
    natural = grid(decided, "natural_mm")
    np.testing.assert_allclose(grid(decided, "flow_mm"), natural - 0.08, atol=1e-6)
    taken = np.where(np.arange(DAYS) < 15, 0.08, 0.056)
    np.testing.assert_allclose(grid(decided, "flow_mm", CUT), natural - taken, atol=1e-6)
    shared = "threshold, probability, likely_crossing, days_below, round(deficit_mm, 4)"
    own = decided.rows(f"SELECT {shared} FROM alternative_outlook WHERE position = 0 ORDER BY ALL")
    assert own == decided.rows(f"SELECT {shared} FROM threshold_outlook ORDER BY ALL")
    before = content(decided, ["forecast_member", "daily_probability", "weekly_probability"])
    tage.forecast(decided, date=DAY, monitor=(told := Recorder()))
    assert content(decided, before) == before
    assert not decided.rows("FROM alternative_day")
    assert f"last forecast with --alternative '{CUT}'" in told.warnings[0]


def test_an_alternatives_chance_days_and_deficit_are_those_of_its_members(decided):
    lack = (WATCH_MM - grid(decided, "flow_mm", CUT)).clip(0)
    (row,) = decided.rows(
        "SELECT probability, days_below, deficit_m3 FROM alternative_outlook "
        "WHERE threshold = 'watch' AND alternative = $name",
        name=CUT,
    )
    expected = lack.any(1).mean(), (lack > 0).sum(1).mean(), lack.sum(1).mean() * M3_PER_MM
    assert row == pytest.approx(expected)
    assert row[1] > 0


def test_the_balance_closes_and_a_withdrawal_beyond_the_flow_leaves_zero(decided):
    (worst,) = decided.column(
        "SELECT max(abs(natural_mm + release_mm - withdrawal_mm + shortfall_mm - flow_mm)) "
        "FROM alternative_member"
    )
    assert worst < 1e-12
    short = (0.38 - grid(decided, "natural_mm")).clip(0)
    assert short.any()
    assert not grid(decided, "flow_mm", "greedy")[short > 0].any()
    tage.forecast(decided, date=DAY, plan=plan([1.9] * DAYS), monitor=(told := Recorder()))
    assert f"The shortfall is {short.sum(1).mean() * M3_PER_MM:,.0f} m³" in told.warnings[0]
    assert decided.column("SELECT min(flow_mm) FROM forecast_member") == [0]


def test_the_water_needed_is_what_the_members_lack_and_holds_the_threshold(decided):
    lack = (WATCH_MM - grid(decided, "flow_mm")[:, :40]).clip(0)
    needs = decided.query(
        "FROM water_needed WHERE position = 0 AND threshold = 'watch' "
        "AND date = issue_date + 40 ORDER BY confidence"
    )
    for column, each in ("volume_m3", lack.sum(1) * M3_PER_MM), ("steady_m3s", lack.max(1) * 5):
        # Of ten members, the 6th, 9th and 10th are the first with i / 11 at the confidence.
        np.testing.assert_allclose(needs[column], np.sort(each)[[5, 8, 9]])
    np.testing.assert_allclose(needs["cut"], (needs["steady_mm"] / 0.08).where(lambda c: c <= 1))
    steady = f"held=releases up {needs['steady_m3s'][1]:.12f} m3/s"
    tage.forecast(decided, date=DAY, alternatives=steady)
    held = (grid(decided, "flow_mm", "held")[:, :40] > WATCH_MM - 1e-9).all(axis=1)
    assert (held.sum(), len(held)) == (9, 10)


def test_a_reservoir_holds_the_threshold_until_it_runs_out(decided):
    dam = {
        name: grid(decided, f"{name}_m3", "Lac <b>", "reservoir_member")
        for name in ("inflow", "outflow", "spill", "storage", "lacking")
    }
    gained = np.cumsum(dam["inflow"] - dam["outflow"] - dam["spill"], axis=1)
    np.testing.assert_allclose(dam["storage"], 2_200_000 + gained, atol=1e-6)
    alone, flow = (grid(decided, "flow_mm", name) for name in ("forecast", "Lac <b>"))
    np.testing.assert_array_equal(flow[:, :TRAVEL_DAYS], alone[:, :TRAVEL_DAYS])
    added = (flow - alone)[:, TRAVEL_DAYS:] * M3_PER_MM
    np.testing.assert_allclose(np.cumsum(added, axis=1), -gained, atol=1e-3)

    flow, ran_out = flow[:, TRAVEL_DAYS:], dam["lacking"] > 0
    assert 0 < ran_out.any(axis=1).mean() < 1
    np.testing.assert_array_equal(flow < WATCH_MM - 1e-9, ran_out)
    is_supporting = ~ran_out & (dam["outflow"] > 864 + 1e-6)
    np.testing.assert_allclose(flow[is_supporting], WATCH_MM)
    assert dam["outflow"][~ran_out].min() == pytest.approx(864)
    outlook = decided.query("FROM reservoir_outlook WHERE alternative = 'Lac <b>' ORDER BY date")
    np.testing.assert_allclose(outlook["run_out"], np.maximum.accumulate(ran_out, 1).mean(0))
    middle = np.quantile(dam["storage"], 0.5, axis=0, method="inverted_cdf")
    np.testing.assert_allclose(outlook["q50_m3"], middle)


def test_a_plan_that_ends_early_goes_on_as_usual_and_says_so(decided):
    tage.forecast(decided, date=DAY, plan=plan([1] * 10), monitor=(told := Recorder()))
    taken = decided.column("SELECT withdrawal_mm FROM forecast_day ORDER BY date")
    assert taken == pytest.approx([0.2] * 10 + [0.08] * (DAYS - 10))
    assert "the plan ends on 2010-06-25" in told.warnings[0]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"values": [1, None, 1] + [1] * 50}, "gap, with no withdrawal .* on 2010-06-17"),
        ({"values": [1] * 50, "first": "2010-06-20"}, "gap, .* 2010-06-16 to 2010-06-19"),
        ({"values": [1] * 10, "header": "release_m3s"}, "gap, .* 2010-06-26 to 2010-07-29"),
        ({"values": [1] * 50, "first": "2011-06-16"}, "gives nothing .* Check its dates"),
        ({"values": [1] * 50, "header": "withdrawal"}, "gives no unit"),
        ({"values": [1] * 50, "header": "flow_m3s"}, "no withdrawal or release"),
        ({"values": [1] * 50, "header": "planned release"}, "planned release=release"),
    ],
)
def test_a_bad_plan_is_refused_and_nothing_is_lost(decided, given, cause):
    before = content(decided, ["forecast_day", "alternative_day", "issued_forecast"])
    with pytest.raises(tage.DataError, match=cause):
        tage.forecast(decided, date=DAY, plan=plan(**given))
    assert content(decided, before) == before


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (DAY, "2010-05-01", "within 7 days"),
        ('"watch"', '"alert"', "Choose from watch, crisis"),
        ('"PUMPED"', '"PUMPD"', "Did you mean 'PUMPED'"),
    ],
)
def test_a_reservoir_that_does_not_fit_the_forecast_is_refused(decided, old, new, cause):
    Path("lake.toml").write_text(LAKE.replace(old, new))
    with pytest.raises(tage.DataError, match=cause):
        tage.forecast(decided, date=DAY, reservoirs="lake.toml")
    assert decided.column("SELECT reservoir FROM forecast_reservoir") == ["Lac <b>"]


def test_the_bulletin_compares_the_choices_and_keeps_names_as_text(decided):
    page = tage.report(decided, date=DAY, out="bulletin", lang="fr").read_text("utf-8")
    assert "Lac &lt;b&gt; + withdrawals down 30" in page
    assert "Lac <b>" not in page
    assert "0,400&nbsp;m³/s de prélèvements" in page
    (river,) = json.loads(Path("bulletin/bulletin.json").read_text("utf-8"))["rivers"]
    figures = river["management"]
    stored = decided.column(
        "SELECT days_below FROM alternative_outlook ORDER BY severity, position"
    )
    assert [row["days_below"] for row in figures["alternatives"]] == pytest.approx(stored, 1e-5)
    assert figures["reservoir"]["storage_m3"] == 2_200_000


def test_a_stale_forecast_is_redone_with_its_plan(decided_file):
    shutil.copy(decided_file, "tage.duckdb")
    plan([1] * DAYS)
    assert (
        "Alternatives" in cli(f"forecast --date {DAY} --plan plan.csv --alternative '{CUT}'").stdout
    )
    Path("PUMPED.csv").write_text(f"date,withdrawal_m3s\n{DAY},0.5")
    cli("ingest PUMPED.csv --replace")
    remedy = f"forecast --experiment national --date {DAY} --basin PUMPED --plan plan.csv"
    assert f"`tage {remedy} --alternative '{CUT}'`" in cli("status").output


@pytest.mark.slow
def test_the_example_gives_the_figures_of_the_worked_decision(archive):
    assert "Vale reservoir" in tage.demo_of(archive, "managed").read_text("utf-8")
    chances = "SELECT probability FROM alternative_outlook ORDER BY severity, position"
    documented = [0.91, 0.80, 0.26, 0.19, 0.52, 0.28, 0.21, 0.09]
    assert archive.column(chances) == pytest.approx(documented, abs=0.04)
    (query,) = blocks("docs/tasks/managed-rivers.md", "sql")
    volumes = archive.query(query).set_index("confidence")["volume_m3"]
    assert list(volumes[[0.5, 0.8]]) == pytest.approx([0.8e6, 2.1e6], rel=0.1)


def test_a_reservoir_too_large_for_its_river_is_questioned(decided):
    before = content(decided, ["forecast_day", "forecast_reservoir"])
    Path("lake.toml").write_text(LAKE.replace("2.5 hm3", "40 km³"))
    with pytest.raises(
        tage.DataError, match=r'years of the river.*"40000 m3", or else "40000 hm3"'
    ):
        tage.forecast(decided, date=DAY, reservoirs="lake.toml")
    assert content(decided, before) == before
    Path("lake.toml").write_text(LAKE.replace("2.5 hm3", "40000 hm3"))
    tage.forecast(decided, date=DAY, reservoirs="lake.toml", monitor=(told := Recorder()))
    assert "years of the river's flow. Check its unit" in str(told.warnings)
