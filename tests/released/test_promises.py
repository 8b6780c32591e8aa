"""What was released keeps working: its archives, and the programs written against it."""

import gzip
import json
from importlib import import_module
from pathlib import Path

import duckdb
import pandas as pd
import pytest

import tage
from support import interface
from tage.archive import migrations
from tage.archive.results import TABLES

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "interface-18.json").read_text("utf-8"))
# Some names of the release before have moved, so the latest list does not find them.
EARLIER = json.loads((HERE / "interface-9.json").read_text("utf-8"))
RELEASED["python"] = EARLIER["python"] | RELEASED["python"]


def unpack(version):
    packed = HERE / f"schema-{version}.duckdb.gz"
    Path("tage.duckdb").write_bytes(gzip.decompress(packed.read_bytes()))


@pytest.mark.parametrize("version", [4, 9, 18])
def test_a_released_archive_opens_whole(version):
    """Each was written by that release, with a copy of some views as tables named then_*."""
    unpack(version)
    with duckdb.connect("tage.duckdb", read_only=True) as bare:
        names = [name for (name,) in bare.sql("SELECT table_name FROM duckdb_tables()").fetchall()]
        tables = {name: bare.sql(f"FROM {name} ORDER BY ALL").df() for name in names}
    del tables["tage_schema"]
    assert "then_hpum" in tables
    with tage.Archive() as archive:
        for name, rows in tables.items():
            columns = ", ".join(f'"{column}"' for column in rows)
            query = f"SELECT {columns} FROM {name.removeprefix('then_')} ORDER BY ALL"
            pd.testing.assert_frame_equal(archive.query(query), rows, rtol=1e-6, obj=name)
        assert archive.rows("SELECT sum(days) FROM computed_tally") == archive.rows(
            "SELECT sum(days) FROM tally"
        )
        assert tage.report(archive).is_file()
        (month,) = archive.column("SELECT strftime(max(issue_date), '%Y-%m') FROM issued_forecast")
        assert tage.report(archive, month=month).is_file()
        assert len(tage.forecast(archive))


@pytest.mark.parametrize("path", RELEASED["python"])
def test_a_released_name_imports_and_takes_the_same_calls(path):
    found, then = interface.look_up(path), RELEASED["python"][path]
    if then is None:
        assert found is not None
        return
    now = interface.arguments(found)
    positional = [argument for argument in then if argument[1].startswith("POSITIONAL")]
    assert [argument[:2] for argument in now[: len(positional)]] == [a[:2] for a in positional]
    defaults = {name: default for name, _, default in now}
    for name, _, default in then:
        assert default in ("required", defaults.pop(name)), name
    assert "required" not in defaults.values()


def test_released_commands_keep_their_options():
    now = interface.commands()
    lost = {name: set(then) - set(now[name]) for name, then in RELEASED["commands"].items()}
    assert {name: options for name, options in lost.items() if options} == {}


def test_released_tables_and_views_keep_their_columns_in_order(archive):
    now, then = interface.relations(archive), RELEASED["relations"]
    assert {name: now[name][: len(then[name])] for name in then} == then


def test_released_macros_keep_their_arguments(archive):
    assert interface.macros(archive).items() >= RELEASED["macros"].items()


def test_a_released_archive_knows_what_was_stale_and_notices_new_changes():
    unpack(9)
    stale = "SELECT DISTINCT step FROM result_status WHERE state <> 'current' ORDER BY 1"
    with tage.Archive() as archive:
        assert archive.rows("SELECT DISTINCT basin FROM result_status WHERE stale") == [("DRY",)]
        archive.execute("UPDATE observation SET precip_mm = precip_mm + 1, flow_m3s = flow_m3s * 2")
        archive.execute("UPDATE hourly_observation SET precip_mm = precip_mm + 1")
        assert set(archive.column(stale)) == set(TABLES) - {
            "forecast fit",
            "verify",
            "donor fit",
            "estimate",
        }
        assert archive.rows("SELECT experiment FROM experiment WHERE imported") == [("other",)]


def test_an_old_path_gives_the_very_same_objects():
    from tage.errors import DataError
    from tage.lowflow import jobs
    from tage.lowflow.api import hindcast

    assert (DataError, hindcast, tage.monitor.Monitor) == (
        tage.DataError,
        tage.hindcast,
        tage.Monitor,
    )
    assert jobs is import_module("tage.methods.lowflow.hindcast.jobs")
    with pytest.raises(ModuleNotFoundError):
        import_module("tage.lowflow.nothing")


def test_a_released_hindcast_is_not_taken_for_one_with_a_weather_source():
    unpack(9)
    with (
        tage.Archive() as archive,
        pytest.raises(tage.SettingsError, match="weather_source = None"),
    ):
        tage.hindcast(archive, experiment="national", weather_source="seas5")


def test_scores_that_a_release_may_have_miscounted_are_stale_until_redone():
    unpack(9)
    with duckdb.connect("tage.duckdb") as bare:
        bare.execute("UPDATE forecast_statistic SET members = 64 WHERE month(target_date) = 1")
    stale = """
        SELECT step, changed FROM result_status
        WHERE stale AND basin = 'SLOW' AND experiment = 'national'
    """
    with tage.Archive() as archive:
        assert archive.rows(stale) == [("score", ["version of TAGE"])]
        tage.score(archive, experiment="national")
        assert archive.rows(stale) == []


def test_an_upgrade_that_is_cut_short_resumes(monkeypatch):
    unpack(9)
    whole = migrations.migrations()
    with monkeypatch.context() as patch:
        patch.setattr(migrations, "migrations", lambda: [*whole[:12], "FROM nowhere", *whole[13:]])
        with pytest.raises(tage.ArchiveError, match="nowhere"):
            tage.Archive()
    with tage.Archive() as archive:
        assert archive.rows("SELECT DISTINCT basin FROM result_status WHERE stale") == [("DRY",)]
        assert archive.column("SELECT count(*) FROM fingerprint WHERE checksum IS NULL") == [0]
