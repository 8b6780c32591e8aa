"""Mishaps after which the bulletin must not be milder than the river."""

import json
import shutil
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tage
from support.commands import Recorder, cli
from support.levels import SLOW, figures_of, set_flows, set_members, set_thresholds
from support.pages import text_of

pytestmark = pytest.mark.slow

END = date(2015, 7, 24)
ORDER = {"vigilance": 3.7, "alerte": 2.4, "alerte renforcée": 1.7, "crise": 1.3}


def aube_mishaps(shared):
    """Copies of the Aube, which ran at 1.54 m³/s on the last day."""
    aube = pd.read_csv(shared / "data/daily_fr/H120101001.csv", index_col="date", parse_dates=True)
    aube = aube.loc["2010" : str(END), ["precip_mm", "pet_mm", "flow_m3s"]]
    flow, ago = aube["flow_m3s"], (pd.Timestamp(END) - aube.index).days
    taken = np.where(ago < 2, 1.1, 0)
    return {
        "plain": aube,
        "pumps": aube.assign(flow_m3s=flow.mask((ago < 25) & (ago % 7 < 3), flow / 10)),
        "fall": aube.assign(flow_m3s=flow.mask(ago < 3, flow / 10)),
        "spike": aube.assign(flow_m3s=flow.mask(ago < 1, flow * 100)),
        "declared": aube.assign(flow_m3s=flow - taken, withdrawal_m3s=taken),
        "stuck": aube.assign(flow_m3s=flow.mask(ago <= 35, 4.01)),
        "slip": aube.assign(flow_m3s=flow.mask(ago < 20, flow * 10)),
        "slipped": aube.assign(flow_m3s=flow.mask((ago > 2) & (ago < 28), flow * 10)),
        "flagged": aube.assign(quality=np.where(ago < 20, "suspect", "good")),
        "late": aube.assign(flow_m3s=flow.mask(ago < 6)),
        "lake": aube,
        "season": aube,
        "short": aube["2015":],
    }


@pytest.fixture(scope="module")
def morning(shared, tmp_path_factory):
    """One `tage update` of them all: its archive, its result and its warnings."""
    folder, said = tmp_path_factory.mktemp("morning"), Recorder()
    said.refuse = lambda error: said.warn(str(error))
    lake = folder / "lake.toml"
    lake.write_text('gauge = "lake"\ncapacity = "2 hm3"\nstorage = "60 %"\ndate = 2015-07-03')
    with tage.Archive(folder / "tage.duckdb") as archive, pytest.MonkeyPatch.context() as patch:
        patch.setattr("tage.workflows.update._FEWEST_YEARS_TO_VERIFY", 99)
        mishaps = aube_mishaps(shared)
        for code, days in mishaps.items():
            tage.ingest(archive, days, basin=code, area_km2=1297.8)
        order = pd.DataFrame(
            {"basin": code, "threshold": name, "flow_m3s": flow}
            | ({"from": "25 July", "to": "31 October"} if code == "season" else {})
            | {"days": 10 if code == "slipped" else 1}
            for code in mishaps
            for name, flow in ORDER.items()
        )
        tage.load_thresholds(archive, order)
        done = tage.update(archive, end=END, reservoirs=lake, out=folder, monitor=said)
    return archive.path, done, " ".join(said.warnings)


@pytest.mark.parametrize(
    ("code", "state", "threshold", "unconfirmed", "doubts"),
    [
        ("plain", "below", "alerte renforcée", None, []),
        ("pumps", "below", "crise", None, []),
        ("fall", "below", "alerte renforcée", "crise", ["flow set aside"]),
        ("spike", "below", "alerte", None, ["flow set aside"]),
        ("declared", "below", "crise", None, []),
        ("stuck", "no recent flow", None, "alerte", ["stuck gauge"]),  # one level too mild
        ("slip", "no recent flow", None, None, ["unexplained rise"]),
        ("slipped", "below", "alerte renforcée", None, ["flow set aside"]),
        ("flagged", "below", "alerte renforcée", None, ["flagged flow"]),
        ("late", "below", "alerte", None, ["missing flow"]),
        ("lake", "below", "alerte renforcée", None, ["old storage"]),
        ("season", "below", "alerte renforcée", None, []),
        ("short", "no forecast", None, "alerte renforcée", []),
    ],
)
def test_the_row_after_each_mishap(morning, code, state, threshold, unconfirmed, doubts):
    _, done, _ = morning
    river = figures_of(done.bulletin, code)
    assert (river["state"], river["threshold"], river["doubts"]) == (state, threshold, doubts)
    assert (river["unconfirmed"] and river["unconfirmed"]["threshold"]) == unconfirmed
    for row in done.forecasts[done.forecasts["basin"] == code].fillna({"unconfirmed": ""}).iloc:
        assert (row["level_now"], row["unconfirmed"]) == (threshold or state, unconfirmed or "")


def test_an_unconfirmed_level_is_shown_sorted_and_counted(morning):
    page = morning[1].bulletin
    figures = json.loads(page.with_name("bulletin.json").read_text("utf-8"))
    assert {river["basin"] for river in figures["rivers"][:3]} == {"pumps", "fall", "declared"}
    assert figures["counts"][0] == {"state": "below", "threshold": "crise", "grade": 4, "rivers": 3}
    reason = "if the flows of 22 to 24 July are right"
    assert figures_of(page, "fall")["unconfirmed"]["reason"] == reason
    assert f"crise {reason}" in text_of(page)
    assert f"But it is below its “crise” threshold {reason}." in text_of(
        next(page.parent.glob("river-fall*"))
    )


@pytest.mark.parametrize(
    ("code", "expected", "error"), [("declared", 0.42, 0.15), ("stuck", 1.52, 0.25)]
)
def test_tomorrows_forecast_is_near_the_river(morning, code, expected, error):
    flows = pd.read_csv(morning[1].bulletin.with_name("flows.csv"))
    assert flows[flows["basin"] == code]["q50"].iloc[0] == pytest.approx(expected, rel=error)


def test_an_old_storage_is_asked_for(morning):
    _, done, warnings = morning
    assert done.failed == {"storage": ["lake"], "forecast": ["short"]}
    assert "Give a new storage" in warnings
    assert "The reservoir’s part needs a new storage" in text_of(done.bulletin)


@pytest.mark.parametrize("code", ["stuck", "slip", "flagged"])
def test_the_hint_of_a_doubt_about_the_gauge_ends_it(morning, code):
    shutil.copy(morning[0], "tage.duckdb")
    (hint,) = (part for part in morning[2].split("`") if part.startswith(f"tage check {code} "))
    cli(hint.removeprefix("tage "))
    assert "Check the gauge" not in cli(f"forecast --basin {code} --out b").stderr
    assert figures_of(Path("b/index.html"), code)["doubts"] == []


def test_flows_that_came_after_the_forecast_are_not_hidden(studied):
    set_flows(studied, "1")
    studied.execute(f"UPDATE observation SET flow_mm = 0.1 WHERE {SLOW} AND date > '2010-06-01'")
    assert figures_of(tage.report(studied, date="2010-06-01"))["unconfirmed"] is None
    river = figures_of(tage.report(studied, date="2010-06-03", lang="fr"))
    assert (river["state"], river["unconfirmed"]["threshold"]) == ("above", "crisis")
    assert river["unconfirmed"]["reason"].startswith("d’après les débits du 2 au 3 juin")

    tage.accept_suspect(studied, "SLOW", "2010-06-02/2010-06-03")
    assert figures_of(tage.report(studied, date="2010-06-03"))["unconfirmed"] is None


def test_a_late_flow_far_from_any_threshold_is_no_cause_for_a_warning(studied):
    set_flows(studied, "if(ago < 3, NULL, 1)")
    for members, doubts in ("[1, 1]", []), ("[1, 0.3]", ["missing flow"]):
        set_members(studied, members)
        assert figures_of(tage.report(studied, date="2010-06-01"))["doubts"] == doubts


def test_a_season_that_begins_today_moves_the_next_level_on_too(studied):
    set_flows(studied, "0.3")
    set_members(studied, "[0.3, 0.3, 0.3, 0.1]")
    set_thresholds(studied, "SLOW,watch,0.4,,2 June,31 October", "SLOW,crisis,0.2,,2 June,1 July")
    assert figures_of(tage.report(studied, date="2010-06-01"))["state"] == "out of season"
    studied.execute(f"DELETE FROM observation WHERE {SLOW} AND date > '2010-06-01'")
    river = figures_of(tage.report(studied, date="2010-06-02"))
    assert (river["threshold"], river["since"]) == ("watch", "2010-06-02")
    assert (river["next"]["threshold"], river["next"]["probability"]) == ("crisis", 0.25)


def test_the_worst_likely_level_stands_beside_the_next(studied):
    set_flows(studied, "1")
    set_members(studied, "[0.3, 0.1, 0.1, 0.1]")
    page = tage.report(studied, date="2010-06-01")
    river = figures_of(page)
    assert [river[key]["threshold"] for key in ("next", "worst_likely")] == ["watch", "crisis"]
    assert "watch >95 % crisis 75 %" in text_of(page).replace("*", "").replace("  ", " ")


def test_a_level_is_decided_on_the_flow_as_given_in_the_thresholds_unit(archive, shared):
    tage.ingest(archive, shared / "data/daily_fr/F439000101.csv", area_km2=3916.71)
    tage.forecast(archive, preset="national", leads=1, date="2011-09-16")
    for unit, limit, state, flow in ("m3/s", 4.35, "below", 4.34), ("mm", 0.096, "above", 0.096):
        set_thresholds(archive, f"F439000101,{limit}", header=f"code,crise ({unit})")
        river = figures_of(tage.report(archive, date="2011-09-16"), "F439000101")
        assert (river["state"], river["flow"]) == (state, flow)


def test_the_mornings_experiment_outlasts_a_trial_and_is_named(studied):
    def morning(**options):
        page = tage.update(studied, basins="SLOW", out="b", monitor=said, **options).bulletin
        return text_of(page).partition("Forecast with the experiment “")[2].partition("”")[0]

    said = Recorder()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tage.workflows.update._FEWEST_YEARS_TO_VERIFY", 99)
        for day in "2010-06-01", "2010-07-01":
            trial = {"experiment": "trial", "preset": "national", "leads": 2}
            tage.forecast(studied, basins="SLOW", date=day, **trial)
            assert morning() == "national"
        assert (morning(experiment="trial"), morning()) == ("trial", "trial")
        assert "experiment trial, in place of national" in " ".join(said.warnings)
        tage.remove(studied, experiment="trial")
        assert morning() == "national"


def test_an_unreadable_reservoir_or_a_spent_plan_does_not_cost_the_morning(studied_copy):
    Path("lake.toml").write_text("storage = 60 %")
    Path("plan.csv").write_text("date,withdrawal_m3s\n2005-06-01,0.1\n2005-06-02,0.1")
    result = cli("update --basin SLOW --reservoir lake.toml --plan plan.csv --out b", status=1)
    assert "not valid TOML" in result.stderr
    assert "Check its dates" in result.stderr
    river = figures_of(Path("b/index.html"))
    assert (river["issue_date"], river["doubts"][-1]) == ("2011-06-30", "plan left out")
    assert "their data are missing: lake.toml" in text_of("b/index.html")
