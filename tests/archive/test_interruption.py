"""Really stopping the process midway, then resuming."""

import shutil
import signal
import sys
import time
from pathlib import Path

import pytest

import tage
from support import rivers
from support.commands import cli, content, finish, start
from tage.archive.results import TABLES

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and limits"),
]

COMMAND = "hindcast --preset national"
RESULTS = [*TABLES["calibrate"], *TABLES["hindcast"]]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Four basins before and after an undisturbed hindcast."""
    folder = tmp_path_factory.mktemp("interrupted")
    with tage.Archive(folder / "before.duckdb") as archive:
        for code in "ABCD":
            tage.ingest(archive, rivers.save(rivers.slow(), folder / f"{code}.csv"))
    shutil.copy(folder / "before.duckdb", folder / "after.duckdb")
    cli(f"{COMMAND} --db {folder}/after.duckdb")
    return folder


def bytes_written():
    total = 0
    for path in Path("tage.duckdb"), Path("tage.duckdb.wal"):
        try:
            total += path.stat().st_size
        except FileNotFoundError:
            continue
    return total


def check_whole_then_resume(folder):
    with tage.Archive(folder / "after.duckdb", read_only=True) as reference:
        with tage.Archive(read_only=True) as archive:
            for step, table in ((s, t) for s in ("calibrate", "hindcast") for t in TABLES[s]):
                done = archive.column("SELECT basin FROM finished_step WHERE step = $s", s=step)
                digests = f"SELECT basin, count(*), sum(hash(t)) FROM {table} AS t GROUP BY basin"
                expected = {row for row in reference.rows(digests) if row[0] in done}
                assert set(archive.rows(digests)) == expected
            assert len(done) < 4, "the run was not stopped in time"
        cli(COMMAND)
        with tage.Archive(read_only=True) as archive:
            assert content(archive, RESULTS) == content(reference, RESULTS)


@pytest.mark.parametrize(("sent", "after_bytes"), [("SIGKILL", 2_500_000), ("SIGINT", 100_000)])
def test_a_killed_run_resumes_to_the_same_result(folder, sent, after_bytes):
    shutil.copy(folder / "before.duckdb", "tage.duckdb")
    goal = bytes_written() + after_bytes
    # A shell's background job inherits an ignored SIGINT.
    with start(COMMAND, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        while process.poll() is None and bytes_written() < goal:
            time.sleep(0.002)
        process.send_signal(getattr(signal, sent))
        _, errors = finish(process)
    assert process.returncode == {"SIGKILL": -9, "SIGINT": 130}[sent], errors
    assert "Traceback" not in errors
    check_whole_then_resume(folder)


def test_a_full_disk_is_explained_and_the_run_resumes(folder):
    import resource

    shutil.copy(folder / "before.duckdb", "tage.duckdb")
    limit = (6_000_000,) * 2
    with start(
        COMMAND, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit)
    ) as process:
        _, errors = finish(process)
    assert process.returncode == 1
    assert "If the disk or the memory is full" in errors
    assert "Traceback" not in errors
    check_whole_then_resume(folder)
