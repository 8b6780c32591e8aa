"""How many workers one writer can keep busy, on a real Dask cluster on loopback.

Two cores cannot run many workers. So a study is first run for real, which gives each basin's
outcome and its cost. It is then run on workers that only wait that long and hand back that outcome.
`python cluster.py 52` runs a smaller study.
"""

import pickle
import shutil
import sys
import time
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from unittest.mock import patch

from common import run_tage, verdict
from distributed import LocalCluster
from national import make_basins

import tage
from tage.methods.lowflow.hindcast import batch, jobs

WAITING_WORKERS, LARGE_STUDY = 64, 10_000


def work_and_keep(folder, job):
    start = time.process_time()
    outcome = jobs.work(job)
    Path(folder, job.basin).write_bytes(pickle.dumps((time.process_time() - start, outcome)))
    return outcome


def wait_and_return(folder, seconds, job):
    time.sleep(seconds)
    return pickle.loads(Path(folder, job.basin).read_bytes())[1]


class Timer(tage.Monitor):
    """Seconds a basin: by the clock, of the head's processors, and of its calling thread."""

    def warn(self, message):
        """The records' flaws are beside the point."""

    def track(self, items, task):
        clocks = time.perf_counter, time.process_time, time.thread_time
        starts = [clock() for clock in clocks]
        yield from items
        self.clock, self.head, self.caller = (
            (clock() - start) / len(items) for clock, start in zip(clocks, starts, strict=True)
        )


def study(folder, work, workers, threads, **options):
    """The scheduler runs in this process, so its time counts as the head's."""
    timer, db = Timer(), shutil.copy(folder / "loaded.duckdb", folder / "study.duckdb")
    with (
        LocalCluster(
            n_workers=workers, threads_per_worker=threads, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        patch.object(batch, "work", work),
        tage.Archive(db) as archive,
    ):
        cluster.get_client().run(exec, "import tage.methods.lowflow.hindcast.jobs")
        address = cluster.scheduler_address
        tage.hindcast(archive, score=True, scheduler=address, monitor=timer, **options)
        assert not archive.rows("FROM failed_step")
    return timer


def scaling(folder, preset, members_dir):
    print(f"\nPreset {preset}, members in {'Parquet' if members_dir else 'the archive'}")
    (outcomes := folder / "outcomes").mkdir()
    options = {"preset": preset, "members_dir": members_dir}
    real = study(folder, partial(work_and_keep, outcomes), 2, 1, **options)
    worker = median(pickle.loads(file.read_bytes())[0] for file in outcomes.iterdir())
    verdict("a worker's processor time per basin", worker, "s")
    verdict("the head's, on all its threads", real.head, "s")
    verdict("the head's, on the thread that calls DuckDB", real.caller, "s")
    waiting = partial(wait_and_return, outcomes, worker)
    clock = study(folder, waiting, 1, WAITING_WORKERS, **options).clock
    verdict(f"time per basin with {WAITING_WORKERS} workers that only wait", clock, "s")
    verdict("workers that this keeps busy", worker / clock, at_least=32 if members_dir else None)
    verdict(f"the least time for {LARGE_STUDY:,} basins", clock * LARGE_STUDY / 60, "min")
    shutil.rmtree(outcomes)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        files = make_basins(scratch, int(sys.argv[1]) if sys.argv[1:] else 261)
        run_tage(
            "ingest", *files, "--basins", "basins.csv", "--db", "loaded.duckdb", folder=scratch
        )
        for preset, members in ("national", None), ("national", "members"), ("best", "members"):
            scaling(Path(scratch), preset, members and Path(scratch, members))
