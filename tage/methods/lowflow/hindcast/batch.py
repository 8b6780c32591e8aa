"""Taking many basins through the steps: workers compute, and this thread alone writes.

The basins that are under way fit in a fixed amount of memory, however many there are in all.
"""

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from uuid import uuid4

import numpy as np
import pyarrow as pa

from tage.archive import Archive, experiments, member_files, staleness, weather_runs, zones
from tage.archive.connection import literal
from tage.archive.many import by_key, of_basins
from tage.archive.member_files import MemberFile
from tage.archive.records import read_stored
from tage.core.cluster import Cluster
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.core.runner import for_each
from tage.core.threads import core_count
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.hindcast import sizing, steps
from tage.methods.lowflow.hindcast.jobs import Job, Outcome, explain, work
from tage.methods.lowflow.hindcast.scoring import require_thresholds
from tage.methods.lowflow.hindcast.writer import Writer
from tage.methods.lowflow.settings import STEPS

_TASKS = {
    "calibrate": "Calibrating",
    "hindcast": "Hindcasting",
    "score": "Scoring",
    "verify": "Replaying",
}
_MOST_TOGETHER = 32  # basins that share a reading, or a transaction
_MEMBER_BYTES_UNDER_WAY = 600e6  # large ensembles go a basin at a time, on all cores
_BYTES_IN_A_TRANSACTION = 300e6  # as much again is computed meanwhile

_MEMBERS = "SELECT lead, target_date, members FROM ensemble WHERE experiment = $e AND basin = $b"


@dataclass(frozen=True)
class Resources:
    """Where a study computes and where it keeps members. Neither changes its results."""

    scheduler: str | None = None
    members_dir: str | Path | None = None


def run_batch(
    archive: Archive,
    experiment: Experiment,
    wanted: tuple[str, ...],
    basins: list[str],
    monitor: Monitor,
    resources: Resources,
) -> list[str]:
    """Store the experiment and bring the steps up to date. Returns the basins that succeeded."""
    if (source := experiment.settings.weather_source) and wanted != ("score",):
        weather_runs.require_source(archive, source)
    with ExitStack() as stack:
        cluster = (
            stack.enter_context(Cluster(resources.scheduler, monitor))
            if resources.scheduler
            else None
        )
        folder = _members_folder(archive, experiment.name, resources.members_dir)
        due = _due_steps(archive, experiment, wanted, basins)
        sizes = sizing.estimate(archive, experiment.settings, due)
        new = [s.members for s, its in zip(sizes, due.values(), strict=True) if "hindcast" in its]
        sizing.require_space(archive, sum(new), sum(s.others for s in sizes), folder, monitor)
        writer = Writer(archive, experiment)
        if not due:
            writer.save_settings()

        largest = max((size.members for size in sizes), default=0) + 1
        at_once = max(1, min(core_count(), len(due), int(_MEMBER_BYTES_UNDER_WAY / largest)))
        threads = 1 if cluster else core_count() // at_once
        held = max((size.others for size in sizes), default=0) + (1 if folder else largest)
        together = max(1, min(_MOST_TOGETHER, int(_BYTES_IN_A_TRANSACTION / held)))

        def read(batch: list[str]) -> Iterator[Job]:
            return _jobs(archive, experiment, {code: due[code] for code in batch}, folder, threads)

        def outcome(basin: str, result: Outcome | Exception) -> tuple[str, Outcome]:
            if isinstance(result, Exception):  # it killed one worker after another
                result = Outcome(failure=(due[basin][0], explain(basin, due[basin][0], result)))
            return basin, result

        computed: Generator[Outcome | Exception, None, None] = for_each(
            due,
            work,
            read=read,
            size=_MOST_TOGETHER,
            on=cluster or at_once,
            lost=lambda error: error,
            spare=together - 1,
        )
        stack.enter_context(archive.writing_in_bulk(largest))
        stack.enter_context(closing(computed))
        committed = writer.commit(map(outcome, due, computed), together)
        failed = set()
        # A basin counts as done only once it is committed, so a stop never loses one that did.
        for basin in monitor.track(list(due), _TASKS[max(wanted, key=("verify", *STEPS).index)]):
            warnings, failure = next(committed)
            for warning in warnings:
                monitor.warn(warning)
            if failure:
                failed.add(basin)
                monitor.refuse(DataError(failure))
        zones.add_due(archive)
    if any(its[0] == "score" for its in due.values()):  # it may rest on a stale hindcast
        staleness.refresh_flags(archive)
    return [basin for basin in basins if basin not in failed]


def _due_steps(
    archive: Archive, experiment: Experiment, wanted: tuple[str, ...], basins: list[str]
) -> dict[str, tuple[str, ...]]:
    """For each basin with work to do, its unfinished steps and the steps that depend on them."""
    name, due = experiment.name, dict[str, tuple[str, ...]]()
    usable = "SELECT basin FROM usable_step WHERE experiment = $name AND step = $step"
    scored = set(archive.column(usable, name=name, step="score"))
    with archive.rehearsal():
        experiments.store(archive, name, experiment.settings)
        if to_rescore := scored - set(archive.column(usable, name=name, step="score")):
            require_thresholds(archive, experiment, sorted(to_rescore))
        for step in wanted:
            concerned = basins
            if step == "score":  # thresholds belong to the experiment, so concern all its basins
                concerned = [*basins, *archive.column(usable, name=name, step="hindcast")]
            unfinished = set(concerned) - steps.finished_basins(archive, experiment, step)
            for basin in unfinished | set(due if step in STEPS else ()):
                due[basin] = (*due.get(basin, ()), step)
    return dict(sorted(due.items()))


def _members_folder(archive: Archive, experiment: str, given: str | Path | None) -> Path | None:
    """The folder given, or else the one that holds the experiment's members already."""
    if given is None:
        given = next((file.folder for file in member_files.listed(archive, experiment)), None)
        return Path(given) if given else None
    folder = Path(given).expanduser().resolve()
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def _jobs(
    archive: Archive,
    experiment: Experiment,
    due: dict[str, tuple[str, ...]],
    folder: Path | None,
    threads: int,
) -> Iterator[Job]:
    """Read some basins together, but their members and weather runs only as each is wanted."""
    name, source = experiment.name, experiment.settings.weather_source

    def rows_of(table: str, basins: list[str]) -> dict[str, pa.Table]:
        query = f"FROM {table} WHERE {of_basins(basins)} ORDER BY ALL" if basins else None
        return by_key(archive.arrow(query)) if query else {}

    calibrated = [basin for basin in due if due[basin][0] == "hindcast"]
    replayed = [basin for basin in due if "verify" in due[basin]]
    rescored = [basin for basin in due if "score" in due[basin] and "hindcast" not in due[basin]]
    shared = {
        "calibration": rows_of(
            f"(FROM calibration WHERE experiment = {literal(name)})", calibrated
        ),
        "unusual_mean": rows_of("unusual_mean", replayed),
    }
    last_days = steps.last_days_scored(archive, experiment, rescored) if rescored else {}
    files = {file.basin: file for file in member_files.listed(archive, name)} if rescored else {}
    for basin, stored in read_stored(archive, [*due]).items():
        tables = {table: rows[basin] for table, rows in shared.items() if basin in rows}
        member_file = files.get(basin)
        if "hindcast" in due[basin]:
            file = f"{uuid4().hex}.parquet"
            member_file = MemberFile(name, basin, str(folder), file) if folder else None
        elif basin in rescored and member_file is None:
            tables["ensemble"] = archive.arrow(_MEMBERS, e=name, b=basin)
        if source and {"hindcast", "verify"} & {*due[basin]}:
            for rows in weather_runs.read_rows(
                archive, source, [basin], date.min, date.max
            ).values():
                tables["weather_run"] = rows
        # A slice of the shared reading would take all of it along to a worker.
        stored = replace(stored, rows=stored.rows.take(np.arange(len(stored.rows))))
        last_day = last_days.get(basin)
        yield Job(
            experiment,
            basin,
            due[basin],
            stored,
            tables,
            member_file,
            threads,
            last_day_scored=last_day,
        )
