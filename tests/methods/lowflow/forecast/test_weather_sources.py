"""The archive of weather runs, and its way into hindcasts, forecasts and the bulletin."""

import shutil
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tage
from support.commands import Recorder, cli, content
from tage.workflows.demo.weather_source import SOURCE

DAY, FIRST = "2010-06-01", date(2010, 6, 2)
MOOR = "SIMULATED-MOOR"
USED = "SELECT weather, weather_source, weather_run, weather_days FROM issued_forecast WHERE "


def load(archive, rows, source="model", **options):
    Path("w.csv").write_text(rows.replace("|", "\n"))
    return tage.ingest_weather(archive, "w.csv", source=source, **{"basins": "SLOW"} | options)


def run_of(first, days=20, rain=0):
    rows = (
        f"{m},{day:%F},{m * rain}" for m in (1, 2) for day in pd.date_range(first, periods=days)
    )
    return "|".join(["member,date,P", *rows])


def used(archive, **options):
    monitor = Recorder()
    tage.forecast(archive, **{"basins": "SLOW", "date": DAY} | options, monitor=monitor)
    return archive.rows(f"{USED} true ORDER BY issued_at DESC")[0], " ".join(monitor.warnings)


def test_files_add_members_and_variables_and_other_values_need_replace(studied):
    load(studied, "member,date,P|0,2010-06-02,1|0,2010-06-04,3")
    load(studied, "member,date,T|0,2010-06-02,15")
    load(studied, "member,date,P|1,2010-06-02,2")
    days = "SELECT member, lead, precip_mm, temp_c FROM weather_forecast ORDER BY ALL"
    stored = [("0", 1, 1, 15), ("0", 2, None, None), ("0", 3, 3, None), ("1", 1, 2, None)]
    assert studied.rows(days) == stored
    assert list(load(studied, "member,date,P|1,2010-06-02,2")["new"]) == [0]
    with pytest.raises(
        tage.DataError, match=r"w.csv: .* run of 2010-06-02 of model. Use --replace"
    ):
        load(studied, "member,date,P|1,2010-06-02,9|2,2010-06-02,9", basins=["DRY", "SLOW"])
    assert studied.rows(days) == stored
    load(studied, "member,date,P|1,2010-06-02,9", replace=True)
    assert studied.rows(days) == [*stored[:3], ("1", 1, 9, None)]
    assert len(tage.status(studied).companions["Weather forecasts"]) == 1
    assert list(tage.remove(studied, source="model")["rows"]) == [2]


def test_doubtful_loads_are_refused_or_questioned(studied):
    with pytest.raises(tage.SettingsError, match="names no basin"):
        load(studied, run_of(FIRST), basins=None)
    with pytest.raises(tage.SettingsError, match="cannot name a source"):
        load(studied, run_of(FIRST), source="None")
    with pytest.raises(tage.DataError, match="a run lasts 500 days"):
        load(studied, run_of(FIRST, 500))
    days = pd.date_range("2009-01-01", "2009-12-31")
    in_metres = "|".join(["issue_date,date,P", *(f"{d:%Y-%m}-01,{d:%F},0.002" for d in days)])
    with pytest.raises(tage.DataError, match=r"averages 0.002 mm a day"):
        load(studied, in_metres)
    assert content(studied, ["weather_run"])["weather_run"][0][0] == 0
    load(studied, run_of(FIRST).replace("|2,2010-06-05,0", ""), monitor=(monitor := Recorder()))
    assert "rain is lacking in the runs of 2010-06-02" in monitor.warnings[0]


def test_a_fresh_run_is_used_by_default_and_never_a_later_one(studied):
    load(studied, run_of("2010-06-03", rain=9))
    assert used(studied) == (("past years", None, None, None), "")
    load(studied, run_of("2010-05-25"))
    assert used(studied)[0][0] == "past years"
    assert used(studied, weather_source="model")[0] == (
        "uncorrected",
        "model",
        date(2010, 5, 25),
        7,
    )
    load(studied, run_of(FIRST))
    weather, warnings = used(studied)
    assert weather == ("uncorrected", "model", FIRST, 15)
    assert "15 days taken from model are uncorrected" in warnings
    fan = (
        "SELECT q10_mm, q90_mm FROM forecast_quantile WHERE basin = 'SLOW' AND date = '2010-06-16'"
    )
    assert studied.rows(fan)[0] == pytest.approx(studied.rows(fan)[0][::-1], rel=0.02)  # no rain
    assert used(studied, weather_source="none")[0][0] == "past years"
    assert studied.column("SELECT weather_source FROM lowflow_setting") == [None]


def test_a_source_that_cannot_serve_is_named(studied):
    load(studied, run_of("2010-01-01"))
    weather, warnings = used(studied, weather_source="model")
    assert (weather[0], "take past years' weather" in warnings) == ("past years", True)
    for step in tage.forecast, tage.hindcast, tage.verify:
        with pytest.raises(tage.DataError, match=r"source 'modle'. Choose from model"):
            step(studied, experiment="new", weather_source="modle")
    with pytest.raises(tage.DataError, match="Basin DRY has no run of model"):
        tage.hindcast(studied, experiment="new", weather_source="model", basins="DRY")
    assert studied.column("SELECT experiment FROM experiment") == ["national"]


def test_a_file_is_followed_for_fifteen_days_only(studied):
    Path("long.csv").write_text(run_of(FIRST, 60).replace("|", "\n"))
    assert used(studied, weather="long.csv")[0] == ("uncorrected", None, FIRST, 15)


def test_the_rain_expected_is_the_members_and_the_usual_is_the_records(studied):
    load(studied, run_of(FIRST, rain=2))
    used(studied)
    weeks = studied.query("FROM forecast_rain WHERE basin = 'SLOW' ORDER BY week")
    assert list(weeks.loc[0, ["expected_mm", "q10_mm", "q90_mm"]]) == [21, 14, 28]
    rain = studied.query(f"FROM observation WHERE basin = 'SLOW' AND date <= '{DAY}'")
    around = rain.loc[rain["date"].dt.day_of_year.between(143, 169), "precip_mm"]
    assert (len(weeks), weeks.loc[0, "usual_mm"]) == (4, pytest.approx(7 * around.mean()))


@pytest.fixture(scope="module")
def example_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("weather")
    cli(["demo", "--method", "weather", "--db", folder / "tage.duckdb", "--out", folder])
    return folder / "tage.duckdb"


@pytest.fixture
def example(example_file):
    with tage.Archive(shutil.copy(example_file, "tage.duckdb")) as archive:
        yield archive


def bulletin(archive, **options):
    tage.forecast(archive, **options)
    page = tage.report(archive, month="2011-06", experiment=options["experiment"])
    return " ".join(page.read_text("utf-8").split())


@pytest.mark.slow
def test_the_example_shows_what_its_source_is_worth_on_the_days_it_informs(example, example_file):
    def compared():
        scores = tage.compare(example, ["demo-past-years", "demo-weather"])
        return scores.query("basin == @MOOR and score == 'crpss' and lead_days == 11").iloc[1]

    assert compared()["verdict"] == "better"
    example.execute("UPDATE ensemble_scenario SET weather_run = NULL WHERE year(issue_date) > 2005")
    (expected,) = example.column(
        """
        SELECT 1 - sum(f.crps) / sum(c.crps)
        FROM forecast_statistic f JOIN target_day c USING (experiment, basin, target_date)
        JOIN ensemble_scenario USING (experiment, basin)
        WHERE lead = 1 AND issue_date = target_date - 11 AND weather_run IS NOT NULL
        """
    )
    assert compared()["value"] == pytest.approx(expected)
    assert "by the age of the weather" in (example_file.parent / "comparison.html").read_text(
        "utf-8"
    )


@pytest.mark.slow
def test_the_bulletin_names_its_weather_and_trusts_only_a_like_replay(example):
    page = bulletin(example, experiment="demo-weather")
    assert f"forecast <b>{SOURCE}</b> of 1 July 2011" in page.replace("\xa0", " ")
    assert "Usual rain" in page
    assert "no replay" not in page
    # Skill that came from the source must not vouch for a morning without it.
    page = bulletin(example, experiment="demo-weather", weather_source="none")
    assert "No weather forecast is used" in page
    assert "Trust unknown" in page
    tage.verify(example, experiment="demo-past-years")
    assert "no replay with this kind of weather" in bulletin(example, experiment="demo-past-years")


@pytest.mark.slow
def test_a_file_is_corrected_like_the_stored_run_of_its_source(example):
    members = "SELECT members FROM forecast_day ORDER BY date"
    stored = example.column(members)
    tage.export(
        example,
        "SELECT member, date, precip_mm FROM weather_forecast WHERE run = '2011-07-01' "
        "ORDER BY member::INT, date",
        "today.csv",
    )
    example.execute("DELETE FROM weather_run WHERE run = '2011-07-01'")
    tage.forecast(example, weather="today.csv")
    np.testing.assert_allclose(example.column(members), stored, rtol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "steps"),
    [
        (
            "INSERT INTO weather_run SELECT * REPLACE (run + 7 AS run) FROM weather_run "
            "WHERE run = '2011-07-01'",
            [],
        ),
        (
            "UPDATE weather_run SET precip_mm = list_reverse(precip_mm) WHERE run = '2011-07-01'",
            ["forecast", "hindcast", "score", "verify"],
        ),
        ("DELETE FROM weather_run WHERE run = '2011-06-03'", ["hindcast", "score", "verify"]),
        (
            "DELETE FROM weather_run WHERE year(run) = 2005 AND member = '3'",
            ["forecast", "hindcast", "score", "verify"],
        ),
    ],
)
def test_results_go_stale_with_the_runs_that_they_read(example, change, steps):
    example.execute(change)
    stale = "SELECT step FROM result_status WHERE stale AND experiment = $name ORDER BY step"
    assert example.column(stale, name="demo-weather") == steps
    assert example.column(stale, name="demo-past-years") == []
