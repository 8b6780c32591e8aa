"""Taking many basins through the steps: workers compute, and this thread alone writes.

Only a few basins are under way at once, so memory does not grow with their number.
"""

from collections.abc import Generator, Iterable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

from tage.archive import Archive, member_files
from tage.archive.member_files import MemberFile
from tage.cluster import Cluster
from tage.errors import DataError
from tage.lowflow import sizing, steps
from tage.lowflow.experiments import Experiment, save_experiment
from tage.lowflow.jobs import Job, Outcome, explain, work
from tage.monitor import Monitor
from tage.record import Record, read_record
from tage.threads import core_count, map_ahead

_TASKS = {"calibrate": "Calibrating", "hindcast": "Hindcasting", "score": "Scoring"}
_MEMBER_BYTES_UNDER_WAY = 600e6  # large ensembles go a basin at a time, on all cores

_THIS_BASIN = "WHERE experiment = $experiment AND basin = $basin"
# Scoring sees the record as calibration did, and as it stands where that is about to be redone.
_FLOWS = f"""
    SELECT date, flow_mm FROM trusted_observation
    WHERE basin = $basin AND (
        $whole OR date <= (SELECT max(record_last_day) FROM finished_step {_THIS_BASIN})
    )
"""


@dataclass(frozen=True)
class Means:
    """Where a study computes and where it keeps members. Neither changes its results."""

    scheduler: str | None = None
    members_dir: str | Path | None = None


def run_study(
    archive: Archive,
    experiment: Experiment,
    wanted: tuple[str, ...],
    basins: list[str],
    monitor: Monitor,
    means: Means,
) -> list[str]:
    """Store the experiment and bring the steps up to date. Returns the basins that now are."""
    with ExitStack() as stack:
        cluster = (
            stack.enter_context(Cluster(means.scheduler, monitor)) if means.scheduler else None
        )
        folder = _members_folder(archive, experiment.name, means.members_dir)
        # A study refused for lack of space must not have discarded what it would replace.
        with member_files.tidied(archive), archive.transaction():
            save_experiment(archive, experiment)
            member_files.link(archive)
            due = _due_steps(archive, experiment.name, wanted, basins)
            sizes = sizing.estimate(archive, experiment.settings, due)
            new = [
                s.members for s, own in zip(sizes, due.values(), strict=True) if "hindcast" in own
            ]
            sizing.require_space(archive, sum(new), sum(s.others for s in sizes), folder, monitor)

        largest = max((size.members for size in sizes), default=0) + 1
        at_once = max(1, min(core_count(), len(due), int(_MEMBER_BYTES_UNDER_WAY / largest)))
        threads = 1 if cluster else core_count() // at_once
        stored = {file.basin: file for file in member_files.listed(archive, experiment.name)}
        jobs = (
            _job(archive, experiment, basin, own, folder, stored.get(basin), threads)
            for basin, own in due.items()
        )
        outcomes = _on_cluster(cluster, jobs, due) if cluster else map_ahead(work, jobs, at_once)
        stack.enter_context(archive.writing_in_bulk(largest))
        stack.enter_context(closing(outcomes))
        failed = set()
        for basin in monitor.track(list(due), _TASKS[wanted[-1]]):
            outcome = next(outcomes)
            _commit(archive, experiment, basin, outcome, stored.get(basin))
            for warning in outcome.warnings:
                monitor.warn(warning)
            if outcome.failure:
                failed.add(basin)
                monitor.refuse(DataError(outcome.failure[1]))
    return [basin for basin in basins if basin not in failed]


def _due_steps(
    archive: Archive, experiment: str, wanted: tuple[str, ...], basins: list[str]
) -> dict[str, tuple[str, ...]]:
    """For each basin with work to do, the steps from the first that is not finished."""
    due: dict[str, tuple[str, ...]] = {}
    for position, step in enumerate(wanted):
        if step == "score":  # thresholds belong to the experiment, so they concern all its basins
            basins = [*basins, *sorted(steps.finished_basins(archive, experiment, "hindcast"))]
        finished = steps.finished_basins(archive, experiment, step)
        due = {basin: wanted[position:] for basin in basins if basin not in finished} | due
    return dict(sorted(due.items()))


def _members_folder(archive: Archive, experiment: str, given: str | Path | None) -> Path | None:
    """The folder given, or else the one that holds the experiment's members already."""
    if given is None:
        given = next((file.folder for file in member_files.listed(archive, experiment)), None)
        return Path(given) if given else None
    folder = Path(given).expanduser().resolve()
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def _job(
    archive: Archive,
    experiment: Experiment,
    basin: str,
    due: tuple[str, ...],
    folder: Path | None,
    member_file: MemberFile | None,
    threads: int,
) -> Job:
    key, tables = {"experiment": experiment.name, "basin": basin}, {}
    record: Record | DataError | None = None
    if due[0] != "score":
        try:
            record = read_record(archive, basin, experiment.settings.fill)
        except DataError as error:
            record = error
        name = f"{uuid4().hex}.parquet"
        member_file = MemberFile(experiment.name, basin, str(folder), name) if folder else None
    elif member_file is None:
        members = f"SELECT lead, target_date, members FROM ensemble {_THIS_BASIN}"
        tables["ensemble"] = archive.arrow(members, **key)
    if due[0] == "hindcast":
        tables["calibration"] = archive.arrow(f"FROM calibration {_THIS_BASIN}", **key)
    if "score" in due:
        tables["basin"] = archive.arrow("FROM basin WHERE basin = $basin", basin=basin)
        tables["observation"] = archive.arrow(_FLOWS, whole="calibrate" in due, **key)
    return Job(experiment, basin, due, record, tables, member_file, threads)


def _on_cluster(
    cluster: Cluster, jobs: Iterable[Job], due: dict[str, tuple[str, ...]]
) -> Generator[Outcome, None, None]:
    for (basin, own), result in zip(due.items(), cluster.map(work, jobs), strict=True):
        if isinstance(result, Exception):
            yield Outcome(failure=(own[0], explain(basin, own[0], result)))
        else:
            yield result


def _commit(
    archive: Archive, experiment: Experiment, basin: str, outcome: Outcome, old: MemberFile | None
) -> None:
    redoes_members = bool(outcome.results.keys() - {"score"})
    with archive.transaction():
        for step, tables in outcome.results.items():
            steps.discard(archive, experiment.name, basin, step)
            for table, rows in tables.items():
                archive.append(table, rows, experiment=experiment.name, basin=basin)
            steps.mark_finished(archive, experiment, basin, step)
        steps.record_failure(archive, experiment.name, basin, outcome.failure)
        if redoes_members and (old or "member_file" in outcome.results.get("hindcast", ())):
            member_files.link(archive)
    if old and redoes_members:
        old.delete()
