"""Real Dask worker processes, on loopback."""

import os
import shutil
import signal
import socket
import sys
import threading
import time
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import tage
from support import rivers
from support.commands import Recorder, cli, content
from tage.core import cluster

pytestmark = pytest.mark.slow

RESULTS = ["calibration", "daily_state", "ensemble_member", "forecast_statistic", "tally", "hpum"]
STUDY = {"preset": "national", "leads": 3, "score": True}


@pytest.fixture(scope="module")
def workers(tmp_path_factory):
    options = {
        "dashboard_address": "127.0.0.1:0",
        "local_directory": tmp_path_factory.mktemp("dask"),
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **options) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def local_run(tmp_path_factory, empty_archive_file):
    """An archive of seven basins, and what a run without a cluster adds to it."""
    folder = tmp_path_factory.mktemp("cluster")
    with tage.Archive(shutil.copy(empty_archive_file, folder / "before.duckdb")) as archive:
        for number in range(7):
            days = (rivers.slow() if number % 2 else rivers.dry())[100 * number :][:2600]
            tage.ingest(archive, rivers.save(days, folder / f"B{number}.csv"))
    with tage.Archive(shutil.copy(archive.path, folder / "after.duckdb")) as after:
        tage.hindcast(after, **STUDY)
        return archive.path, content(after, RESULTS)


def test_a_worker_killed_midway_changes_no_result(workers, local_run):
    before, expected = local_run
    killed = []

    class Killer(Recorder):
        def track(self, items, task):
            killer.start()
            return items

    def kill_the_first_to_work():
        while not (busy := [address for address, tasks in workers.processing().items() if tasks]):
            time.sleep(0.01)
        killed.append(workers.run(os.getpid, workers=busy[:1])[busy[0]])
        os.kill(killed[0], getattr(signal, "SIGKILL", signal.SIGTERM))

    killer = threading.Thread(target=kill_the_first_to_work, daemon=True)

    with tage.Archive(shutil.copy(before, "tage.duckdb")) as archive:
        address = workers.scheduler.address
        tage.hindcast(archive, **STUDY, scheduler=address, members_dir="m", monitor=Killer())
        assert content(archive, RESULTS) == expected
    workers.wait_for_workers(2)
    assert killed[0] not in workers.run(os.getpid).values()
    assert len(list(Path("m").glob("*/*/*.parquet"))) == 7


def test_a_local_cluster_gives_the_same_results(local_run):
    before, expected = local_run
    shutil.copy(before, "tage.duckdb")
    cli("hindcast --preset national --leads 3 --score --scheduler local")
    with tage.Archive() as archive:
        assert content(archive, RESULTS) == expected


def test_an_item_that_fails_gives_its_error_and_the_rest_go_on(workers):
    with cluster.Cluster(workers.scheduler.address, Recorder()) as remote:
        first, error, last = remote.map(int, ["1", "x", "3"])
    assert (first, type(error), last) == (1, ValueError, 3)


def test_a_scheduler_that_does_not_answer_is_named(studied_copy, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert (
            f"No Dask scheduler answers at {address}"
            in cli(f"score --scheduler {address}", 2).stderr
        )


def test_without_dask_the_extra_is_named(studied_copy, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "[cluster]" in cli("hindcast --scheduler local", 2).stderr
