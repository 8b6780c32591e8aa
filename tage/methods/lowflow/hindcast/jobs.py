"""The work on one basin. It takes tables and gives tables, so any thread or machine can do it."""

from dataclasses import dataclass, field, replace
from datetime import date

import pyarrow as pa
import pyarrow.compute as compute

from tage.archive import weather_runs
from tage.archive.member_files import MemberFile
from tage.archive.records import Stored
from tage.archive.results import Input
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.forecast.latest import latest_of
from tage.methods.lowflow.hindcast.calibration import calibrate_basin
from tage.methods.lowflow.hindcast.ensembles import hindcast_basin
from tage.methods.lowflow.hindcast.head_replays import verify_well
from tage.methods.lowflow.hindcast.replays import verify_basin
from tage.methods.lowflow.hindcast.scoring import score_basin
from tage.methods.lowflow.hindcast.states import daily_states
from tage.methods.lowflow.hindcast.steps import Done, modelled_from, scored_from
from tage.models.record import Record
from tage.scenarios.runs import Runs


@dataclass(frozen=True)
class Job:
    """Steps to take, and all that they need.

    `record` is best given as it is stored, since checking it is then the worker's task. `tables`
    holds the basin's rows of the other tables that the steps read. If its hindcast is not among
    the steps, `last_day_scored` says how far that one saw the record.
    """

    experiment: Experiment
    basin: str
    steps: tuple[str, ...]
    record: Stored | Record | DataError | None
    tables: dict[str, pa.Table]
    member_file: MemberFile | None
    threads: int
    runs: Runs | None = None
    last_day_scored: date | None = None


@dataclass
class Outcome(Monitor):
    """What each finished step gave and what it read, and the step and cause of a failure."""

    results: dict[str, dict[str, pa.Table]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    failure: tuple[str, str] | None = None
    read: dict[str, tuple[date, list[Input]]] = field(default_factory=dict)

    def warn(self, message: str) -> None:
        self.warnings.append(message)


def work(job: Job) -> Outcome:
    """Take the steps up to the first that fails."""
    outcome = Outcome()
    for step in job.steps:
        try:
            job = _unpacked(job)
            rows, last_day, inputs = _score(job) if step == "score" else _model(job, step, outcome)
            job = replace(job, tables=job.tables | rows)
            if job.member_file and "ensemble" in rows:
                job.member_file.write(rows.pop("ensemble"))
                place = {"folder": [job.member_file.folder], "file": [job.member_file.file]}
                rows["member_file"] = pa.table(place)
        except Exception as error:  # whatever one basin trips over, the others go on
            outcome.failure = step, explain(job.basin, step, error)
            break
        outcome.results[step], outcome.read[step] = rows, (last_day, inputs)
    return outcome


def explain(basin: str, step: str, error: BaseException) -> str:
    """A failure in one line."""
    if isinstance(error, DataError):
        return str(error)
    cause = " ".join(f"{type(error).__name__}: {error}".split())
    return f"Basin {basin} failed at step {step}. {cause}"


def _unpacked(job: Job) -> Job:
    """The job with a checked record, its weather runs, and the observations that scores read."""
    stored, settings = job.record, job.experiment.settings
    if isinstance(stored, DataError):
        raise stored
    if not isinstance(stored, Stored):
        return job
    record = runs = None
    if job.steps == ("verify",):  # a replay puts up with short gaps, as a real forecast does
        record = latest_of(stored, settings.fill).with_weather
        record = stored.settled(record) or record
    elif job.steps != ("score",):
        record = stored.record(settings.fill)
    if record and settings.weather_source and {"hindcast", "verify"} & {*job.steps}:
        rows = job.tables.get("weather_run")
        runs = weather_runs.within(rows, settings.weather_source, record, stored.lat)
    tables = {
        "basin": pa.table({"area_km2": [stored.area_km2]}),
        "observation": stored.rows.select(["date", "flow_mm"]),
    }
    return replace(job, record=record, runs=runs, tables=job.tables | tables)


def _model(job: Job, step: str, monitor: Monitor) -> Done:
    record, runs, settings, threads = job.record, job.runs, job.experiment.settings, job.threads
    assert isinstance(record, Record)
    if step == "calibrate":
        rows = calibrate_basin(record, settings, monitor, threads)
        rows["daily_state"] = daily_states(record, settings, rows["calibration"])
    elif step == "hindcast":
        rows = hindcast_basin(record, settings, job.tables["calibration"], runs, threads)
    elif record.is_well:
        rows = verify_well(record, settings, runs, threads)
    else:
        tables = job.tables
        # It calibrates for itself if need be, so that neither it nor a hindcast discards the other.
        if "calibration" not in tables:
            tables = tables | calibrate_basin(record, settings, monitor, threads)
        means = tables["unusual_mean"]["days"].to_pylist() if "unusual_mean" in tables else []
        rows = verify_basin(record, settings, tables["calibration"], runs, means, threads)
    return Done(rows, record.last_day, modelled_from(record, settings, step))


def _score(job: Job) -> Done:
    tables, settings = job.tables, job.experiment.settings
    observed = tables["observation"].select(["date", "flow_mm"]).drop_null().sort_by("date")
    modelled_until = job.record.last_day if isinstance(job.record, Record) else None
    last_day = job.last_day_scored or modelled_until or observed["date"][-1].as_py()
    observed = observed.filter(compute.less_equal(observed["date"], last_day))
    file = None if "ensemble" in tables else job.member_file
    members = file.read() if file else tables["ensemble"]
    area_km2 = tables["basin"]["area_km2"][0].as_py()
    rows = score_basin(job.experiment, job.basin, area_km2, observed, members)
    return Done(rows, last_day, scored_from(job.basin, settings, observed["date"][-1].as_py()))
