"""The work on one basin. It takes tables and gives tables, so any thread or machine can do it."""

from dataclasses import dataclass, field

import pyarrow as pa

from tage.archive.member_files import MemberFile
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.hindcast.calibration import calibrate_basin
from tage.methods.lowflow.hindcast.ensembles import hindcast_basin
from tage.methods.lowflow.hindcast.head_replays import verify_well
from tage.methods.lowflow.hindcast.replays import verify_basin
from tage.methods.lowflow.hindcast.scoring import score_basin
from tage.models.record import Record
from tage.scenarios.runs import Runs


@dataclass(frozen=True)
class Job:
    """Steps to take, and all that they need. `record` is an error where it could not be read.

    `tables` holds the basin's rows of the tables that the first step reads.
    """

    experiment: Experiment
    basin: str
    steps: tuple[str, ...]
    record: Record | DataError | None
    tables: dict[str, pa.Table]
    member_file: MemberFile | None
    threads: int
    runs: Runs | None = None


@dataclass
class Outcome(Monitor):
    """The rows that each finished step gave, and the step and cause of a failure."""

    results: dict[str, dict[str, pa.Table]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    failure: tuple[str, str] | None = None

    def warn(self, message: str) -> None:
        self.warnings.append(message)


def work(job: Job) -> Outcome:
    """Take the steps up to the first that fails."""
    outcome, tables = Outcome(), dict(job.tables)
    for step in job.steps:
        try:
            rows = _take_step(job, step, tables, outcome)
            tables |= rows
            if job.member_file and "ensemble" in rows:
                job.member_file.write(rows.pop("ensemble"))
                place = {"folder": [job.member_file.folder], "file": [job.member_file.file]}
                rows["member_file"] = pa.table(place)
        except Exception as error:  # whatever one basin trips over, the others go on
            outcome.failure = step, explain(job.basin, step, error)
            break
        outcome.results[step] = rows
    return outcome


def explain(basin: str, step: str, error: BaseException) -> str:
    """A failure in one line."""
    if isinstance(error, DataError):
        return str(error)
    cause = " ".join(f"{type(error).__name__}: {error}".split())
    return f"Basin {basin} failed at step {step}. {cause}"


def _take_step(
    job: Job, step: str, tables: dict[str, pa.Table], monitor: Monitor
) -> dict[str, pa.Table]:
    if isinstance(job.record, DataError):
        raise job.record
    settings = job.experiment.settings
    if job.record and step == "calibrate":
        return calibrate_basin(job.record, settings, monitor, job.threads)
    if job.record and step == "hindcast":
        return hindcast_basin(job.record, settings, tables["calibration"], job.runs, job.threads)
    if job.record and job.record.is_well:
        return verify_well(job.record, settings, job.runs, job.threads)
    if job.record and step == "verify":
        # It calibrates for itself if need be, so that neither it nor a hindcast discards the other.
        if "calibration" not in tables:
            tables |= calibrate_basin(job.record, settings, monitor, job.threads)
        means = tables["unusual_mean"]["days"].to_pylist()
        calibration = tables["calibration"]
        return verify_basin(job.record, settings, calibration, job.runs, means, job.threads)
    if job.member_file and "ensemble" not in tables:
        tables["ensemble"] = job.member_file.read()
    inputs = tables["basin"], tables["observation"], tables["ensemble"]
    return score_basin(job.experiment, *inputs, job.threads)
