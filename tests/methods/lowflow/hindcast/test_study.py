"""Many basins at once: failures, disk space, and members in Parquet."""

import shutil
from pathlib import Path
from types import SimpleNamespace

import duckdb
import netCDF4
import numpy as np
import pyarrow as pa
import pytest

import tage
from support import rivers
from support.commands import cli, content
from support.pages import text_of
from tage.archive import member_files
from tage.core.threads import map_ahead
from tage.methods.lowflow.experiments import find_experiment
from tage.methods.lowflow.hindcast import jobs, sizing

pytestmark = pytest.mark.slow

MEMBERS = ["ensemble_member", "forecast_statistic", "hpum"]


def test_a_failing_basin_is_recorded_and_the_rest_go_on(studied_copy, monkeypatch):
    real = jobs.hindcast_basin

    def flawed(record, *others):
        return 1 / 0 if record.basin == "DRY" else real(record, *others)

    cli(["ingest", rivers.save(rivers.slow()[:900], "BRIEF.csv")])
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "hindcast_basin", flawed)
        errors = cli("hindcast --experiment e --preset national --leads 1 --score", 1).stderr
    assert "Basin DRY failed at step hindcast. ZeroDivisionError" in errors
    failures = "sql 'SELECT basin, step FROM failed_step ORDER BY 1' --format csv"
    assert cli(failures).stdout.split()[1:] == ["BRIEF,calibrate", "DRY,hindcast"]
    assert "Failed: The record of basin BRIEF is too short" in cli("status").stdout
    cli("report")
    assert "These basins failed" in text_of("tage-report/index.html")
    assert Path("tage-report/basin-SLOW.html").is_file()

    cli("hindcast --experiment e --basin DRY")
    assert cli(failures).stdout.split()[1:] == ["BRIEF,calibrate"]


@pytest.mark.parametrize(("stop", "kept"), [("interrupt", "ABCD"), ("refusal", "ABCDEFG")])
def test_basins_that_were_reported_done_are_kept_with_their_transaction(archive, stop, kept):
    class Interrupter(tage.Monitor):
        def track(self, items, task):
            yield from items[:3]
            raise KeyboardInterrupt

    river, lengths = rivers.slow(), dict.fromkeys("ABCDEFG", 1900) | {"H": 900}
    tage.ingest(archive, [rivers.save(river[:n], f"{code}.csv") for code, n in lengths.items()])
    monitor = Interrupter() if stop == "interrupt" else tage.Monitor()
    with pytest.raises(KeyboardInterrupt if stop == "interrupt" else tage.DataError):
        tage.calibrate(archive, preset="national", monitor=monitor)
    for rows in "calibration", "daily_state", "result_status WHERE state = 'current'":
        assert archive.column(f"SELECT DISTINCT basin FROM {rows} ORDER BY basin") == list(kept)


def test_a_study_that_cannot_fit_is_refused_before_anything_is_lost(studied, monkeypatch):
    studied.compact()
    before = content(studied, ["experiment", "ensemble", "calibration"])
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=50e6))
    with pytest.raises(tage.ArchiveError, match=r"needs about 3\d\d MB.*has 50 MB free"):
        tage.hindcast(
            studied, experiment="national", replace=True, leads=12, members=1000, model="gr5j"
        )
    assert content(studied, ["experiment", "ensemble", "calibration"]) == before


def test_the_estimate_is_close_to_the_members_stored(studied):
    settings = find_experiment(studied, None).settings
    (size,) = sizing.estimate(studied, settings, {"SLOW": ("hindcast",)})
    (values,) = studied.column("SELECT count(*) FROM ensemble_member WHERE basin = 'SLOW'")
    assert 1 <= size.members / (4 * values) < 1.15


def test_members_in_parquet_stand_behind_the_same_views(studied):
    expected, folder = content(studied, MEMBERS), Path("shared [disk]")
    tage.remove(studied, experiment="national")
    tage.hindcast(studied, preset="national", leads=4, basins="DRY", members_dir=folder)
    tage.hindcast(studied, preset="national")  # the folder is remembered
    tage.score(studied)
    assert studied.rows("FROM ensemble") == []
    assert content(studied, MEMBERS) == expected

    first, _ = sorted(folder.rglob("*.parquet"))
    shutil.copy(first, first.with_name("left-by-a-killed-run.parquet"))
    studied.compact()
    assert content(studied, MEMBERS) == expected
    with netCDF4.Dataset(tage.export(studied, "ensemble", "members.nc")) as exported:
        assert exported["flow"][:].count() == expected["ensemble_member"][0][0]

    tage.remove(studied, basins="DRY")
    assert not first.exists()
    tage.hindcast(studied, experiment="national", leads=2, replace=True, members_dir=folder)
    assert len(list(folder.rglob("*.parquet"))) == 2
    studied.close()
    with duckdb.connect("tage.duckdb") as bare:
        assert bare.sql("SELECT max(lead), min(basin) FROM ensemble_member").fetchall() == [
            (2, "SLOW")
        ]


def test_an_archive_whose_members_are_gone_opens_and_says_so(studied):
    tage.hindcast(
        studied, experiment="far", preset="national", leads=1, score=True, members_dir="m"
    )
    studied.execute("UPDATE tage_schema SET views = 'of an older release'")
    studied.close()
    shutil.rmtree("m")
    assert "SLOW" in cli("sql \"FROM basin_hpum WHERE experiment = 'far'\"").stdout
    assert "members of basin DRY are missing" in cli("report", 1).stderr
    cli("remove --experiment far")
    assert cli("sql 'SELECT count(*) FROM ensemble_member'").stdout


def test_one_experiments_lost_members_do_not_stop_the_others(studied):
    for name in "lost", "kept":
        tage.hindcast(
            studied, experiment=name, preset="national", leads=1, score=True, members_dir=name
        )
    count = "SELECT count(flow_mm) FROM ensemble_member WHERE experiment = '{}'"
    before = {name: studied.column(count.format(name)) for name in ("national", "kept", "lost")}
    studied.close()
    Path("lost").rename("unmounted")
    for name in "national", "kept":
        assert str(before[name][0]) in cli(["sql", count.format(name), "--format", "csv"]).stdout
    cli("report --experiment kept")
    assert "members of basin DRY are missing" in cli(["sql", count.format("lost")], 1).stderr
    Path("unmounted").rename("lost")
    assert str(before["lost"][0]) in cli(["sql", count.format("lost"), "--format", "csv"]).stdout


def test_any_code_comes_back_from_its_partition(archive, tmp_path):
    codes = ["007", "NULL", "null", "a/b", "a%2Fb", "é=*?", "..", "A", "a", "it's"]
    day = np.array(["2000-01-01"], "datetime64[D]")
    for number, code in enumerate(codes):
        file = member_files.MemberFile("Né/w*", code, str(tmp_path), f"{number}.parquet")
        file.write(
            pa.table(
                {"issue_date": day, "lead": [1], "target_date": day, "members": [[1.0 * number]]}
            )
        )
        archive.append("member_file", pa.Table.from_pylist([vars(file)]))
    member_files.link(archive)
    assert archive.column("SELECT basin FROM ensemble_member ORDER BY flow_mm") == codes
    assert archive.column("SELECT flow_mm FROM ensemble_member WHERE basin = 'a/b'") == [3]
    assert len({str(path.parent).lower() for path in tmp_path.rglob("*.parquet")}) == len(codes)


def test_work_runs_only_a_few_items_ahead():
    drawn = []
    results = map_ahead(str, (drawn.append(n) or n for n in range(100)), threads=2)
    assert [next(results), next(results)] == ["0", "1"]
    assert drawn == [0, 1, 2, 3]
