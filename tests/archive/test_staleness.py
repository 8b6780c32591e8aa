"""One rule for every method: a result is stale when what it was computed from has changed."""

import shutil
from contextlib import chdir
from pathlib import Path

import duckdb
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tage
from released import make_fixture
from support import rivers
from support.commands import Recorder, cli
from support.pages import text_of

pytestmark = pytest.mark.slow

STALE = "SELECT DISTINCT step FROM result_status WHERE state <> 'current' ORDER BY step"
PRIME = 2**31 - 1


@pytest.fixture(scope="module")
def companions_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("companions")
    with chdir(folder), tage.Archive() as archive:
        for method in "gauges", "seasons", "analogues", "floods":
            getattr(make_fixture, method)(archive)
    return folder


@pytest.fixture(scope="module")
def bare(empty_archive_file):
    with duckdb.connect(empty_archive_file, read_only=True) as connection:
        yield connection


@given(st.integers(-(10**6), 10**7), st.floats(0, 1e6))
def test_a_checksum_is_plain_arithmetic_so_no_version_can_change_it(bare, place, value):
    whole = int(np.floor(value * 1e9 + 0.5))
    ((found,),) = bare.execute("SELECT checksum(?::BIGINT, ?)", [place, value]).fetchall()
    assert found == (whole + place * 1103515245) ** 2 % PRIME


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE observation SET flow_mm = flow_mm + 1e-6 WHERE date = '2004-01-01'",
        "UPDATE observation SET pet_mm = precip_mm, precip_mm = pet_mm WHERE date = '2004-01-01'",
        "UPDATE observation SET flow_mm = 0 WHERE date = '2003-07-20'",
        "UPDATE observation SET flow_mm = 'inf' WHERE date = '2004-01-01'",
        "DELETE FROM observation WHERE date = '2000-01-01'",
        """UPDATE observation SET date = if(day(date) = 1, date + 1, date - 1)
        WHERE date IN ('2004-01-01', '2004-01-02')""",
        "INSERT INTO suspect_period VALUES ('SLOW', '2004-01-01', '2004-01-01', NULL, now())",
    ],
)
def test_any_client_sees_any_change_to_the_record(studied_copy, change):
    with duckdb.connect(studied_copy) as client:
        client.execute(change)
        for view in "hpum", "basin_hpum", "scored_basin", "forecast_risk", "forecast_horizon":
            query = f"SELECT DISTINCT stale FROM {view} WHERE basin = 'SLOW'"
            assert client.sql(query).fetchall() == [(True,)], view


def test_a_change_that_is_undone_leaves_results_current(studied):
    tage.accept_suspect(studied, "SLOW", "2005-05-01/2005-06-01")
    assert studied.column("SELECT basin FROM issued_forecast WHERE stale") == ["SLOW"]
    tage.undo_suspect(studied, "SLOW", "all")
    assert studied.rows(STALE) == studied.rows("FROM finished_step WHERE stale") == []


def test_sql_and_exports_warn_of_the_stale_results_behind_their_rows(studied_copy):
    edit = "UPDATE observation SET flow_mm = 9 WHERE basin = 'SLOW' AND date = '2004-01-01'"
    assert "change in the flow of SLOW" in cli(["sql", "--write", edit]).stderr
    assert "SLOW" in cli("sql 'SELECT basin FROM finished_step WHERE stale'").stdout
    assert "Stale: score of national" in cli("sql 'FROM roc_curve'").stderr
    assert "Stale: forecast of national" in cli("export weekly_probability w.csv").stderr
    for query in "FROM alert_score WHERE basin = 'DRY'", "SELECT list(basin) AS basin FROM basin":
        assert not cli(["sql", query]).stderr
    assert "is stale" in text_of(cli("report --month 2010-06").stdout.split()[-1])


def test_the_commands_that_status_gives_make_everything_current(studied_copy):
    cli(["sql", "--write", "UPDATE observation SET precip_mm = 9 WHERE date = '2004-01-01'"])
    for command in cli("status").stdout.split("`")[1::2]:
        cli(command.removeprefix("tage "))
    assert "tale" not in cli("status").stdout


def test_edited_parameters_make_the_hindcast_stale(studied):
    studied.execute("UPDATE calibration SET parameters = [300, 0, 50, 2] WHERE basin = 'SLOW'")
    assert studied.column(STALE) == ["hindcast", "score"]
    tage.hindcast(studied, experiment="national", score=True)
    assert studied.column(STALE) == []


def test_a_new_area_leaves_only_a_threshold_in_cubic_metres_to_rescore(studied):
    tage.remove(studied, basins="DRY")
    tage.score(studied, threshold_value=2.5, threshold_unit="m3s")
    tage.ingest(studied, rivers.save(rivers.slow(), "SLOW.csv"), area_km2=216, replace=True)
    assert studied.column(STALE) == ["score"]
    tage.score(studied)
    assert studied.column(STALE) == []
    assert studied.column("SELECT DISTINCT threshold_mm FROM threshold") == [pytest.approx(1)]


@pytest.mark.parametrize("late", [["precip_mm", "pet_mm"], ["flow_mm"]])
def test_days_that_catch_up_leave_the_hindcast_current_until_asked_for(archive, late):
    days, monitor = rivers.slow(), Recorder()
    behind = days.copy()
    behind.loc["2011-06-25":, late] = np.nan
    tage.ingest(archive, rivers.save(behind, "R.csv"))
    tage.hindcast(archive, preset="national", leads=1, score=True)
    tage.ingest(archive, rivers.save(days, "R.csv"), monitor=monitor)
    assert archive.column(STALE) == monitor.warnings == []
    assert str(tage.hindcast(archive, preset="national")["last_issue"][0].date()) == "2011-06-30"


def test_members_imported_in_cubic_metres_depend_on_the_area(studied):
    Path("f.csv").write_text("issue_date,member,date,flow_m3s\n2005-06-01,1,2005-06-12,2")
    tage.import_ensembles(studied, "f.csv", experiment="other", basin="SLOW")
    studied.execute("UPDATE basin SET area_km2 = 100")
    assert [result.remedy for result in tage.status(studied).stale] == [
        "tage import-ensembles FILE --experiment other --replace"
    ]
    tage.import_ensembles(studied, "f.csv", experiment="other", basin="SLOW", replace=True)
    assert studied.column(STALE) == []


@pytest.mark.parametrize(
    ("change", "experiment", "view", "commands"),
    [
        (
            "UPDATE basin SET area_km2 = 60; UPDATE hourly_observation SET precip_mm = 2 "
            "WHERE time = '2010-11-20'",
            "pi-3h",
            "flood_score",
            ["flood hindcast --horizon 3", "flood forecast --rain rain.csv --warning 20"],
        ),
        *(
            (
                change,
                "analogues-STATION",
                "analogue_score",
                [
                    "analogues hindcast --experiment analogues-STATION --method teweles-wobus",
                    "analogues forecast --fields new.nc",
                ],
            )
            for change in (
                "UPDATE observation SET precip_mm = 77 WHERE date = '2002-10-05'",
                "UPDATE field_day SET points = list_reverse(points) WHERE date = '2002-10-05'",
            )
        ),
        (
            "UPDATE observation SET flow_m3s = 1 WHERE date = '1995-09-05'",
            "seasonal-MONSOON",
            "seasonal_outlook",
            [
                "seasonal fit --experiment seasonal-MONSOON --forecasts seasons.nc --basin MONSOON",
                "seasonal forecast --forecasts seasons.nc",
            ],
        ),
        (
            "UPDATE observation SET flow_m3s = 1 WHERE basin = 'NORTH' AND date = '2000-03-05'",
            "gauges",
            "gauge_screening",
            ["check OUTLET --against NORTH --against SOUTH"],
        ),
    ],
)
def test_a_companion_method_says_that_it_is_stale_until_run_again(
    companions_folder, tmp_path, change, experiment, view, commands
):
    shutil.copytree(companions_folder, tmp_path, dirs_exist_ok=True)

    def signs():
        with tage.Archive() as archive:
            page = text_of(tage.report(archive, experiment=experiment))
            (in_view,) = archive.column(f"SELECT bool_or(stale) FROM {view}")
            return "results are stale" in page, in_view, len(archive.column(STALE))

    cli(["sql", "--write", change])
    assert signs() == (True, True, len(commands))
    for command in commands:
        cli(command)
    assert signs() == (False, False, 0)
