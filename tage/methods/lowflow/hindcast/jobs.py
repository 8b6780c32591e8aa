"""The work on one basin. It takes tables and gives tables, so any thread or machine can do it."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as compute

from tage.archive import weather_runs
from tage.archive.member_files import MemberFile
from tage.archive.records import Stored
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

    `tables` holds the basin's rows of the other tables that the steps read. If its hindcast is not
    among the steps, `last_day_scored` says how far that one saw the record.
    """

    experiment: Experiment
    stored: Stored
    steps: tuple[str, ...]
    tables: dict[str, pa.Table]
    member_file: MemberFile | None
    last_day_scored: date | None
    threads: int

    @cached_property
    def record(self) -> Record:
        """A replay of the real forecast puts up with short gaps in weather, as that one does."""
        fill = self.experiment.settings.fill
        if self.steps == ("verify",):
            record = latest_of(self.stored, fill).with_weather
            return self.stored.settled(record) or record
        return self.stored.record(fill)

    @cached_property
    def runs(self) -> Runs | None:
        """The runs of the experiment's weather model, if it has one and a step needs them."""
        source = self.experiment.settings.weather_source
        if not (source and {"hindcast", "verify"} & {*self.steps}):
            return None
        rows = self.tables.get("weather_run")
        return weather_runs.within(rows, source, self.record, self.stored.lat)


@dataclass
class Outcome(Monitor):
    """What each finished step gave, and the step and cause of a failure."""

    done: dict[str, Done] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    failure: tuple[str, str] | None = None

    def warn(self, message: str) -> None:
        self.warnings.append(message)


def work(job: Job) -> Outcome:
    """Take the steps up to the first that fails."""
    outcome, tables = Outcome(), dict(job.tables)
    for step in job.steps:
        try:
            done = _score(job, tables) if step == "score" else _model(job, step, tables, outcome)
            tables |= done.tables
            if job.member_file and "ensemble" in done.tables:
                job.member_file.write(done.tables.pop("ensemble"))
                place = {"folder": [job.member_file.folder], "file": [job.member_file.file]}
                done.tables["member_file"] = pa.table(place)
        except Exception as error:  # whatever one basin trips over, the others go on
            outcome.failure = step, explain(job.stored.basin, step, error)
            break
        outcome.done[step] = done
    return outcome


def explain(basin: str, step: str, error: BaseException) -> str:
    """A failure in one line."""
    if isinstance(error, DataError):
        return str(error)
    cause = " ".join(f"{type(error).__name__}: {error}".split())
    return f"Basin {basin} failed at step {step}. {cause}"


def _model(job: Job, step: str, tables: dict[str, pa.Table], monitor: Monitor) -> Done:
    record, runs, settings, threads = job.record, job.runs, job.experiment.settings, job.threads
    if step == "calibrate":
        rows = calibrate_basin(record, settings, monitor, threads)
        rows["daily_state"] = daily_states(record, settings, rows["calibration"])
    elif step == "hindcast":
        rows = hindcast_basin(record, settings, tables["calibration"], runs, threads)
    elif record.is_well:
        rows = verify_well(record, settings, runs, threads)
    else:
        # It calibrates for itself if need be, so that neither it nor a hindcast discards the other.
        if "calibration" not in tables:
            tables |= calibrate_basin(record, settings, monitor, threads)
        means = tables["unusual_mean"]["days"].to_pylist() if "unusual_mean" in tables else []
        rows = verify_basin(record, settings, tables["calibration"], runs, means, threads)
    return Done(rows, record.last_day, modelled_from(record, settings, step))


def _score(job: Job, tables: dict[str, pa.Table]) -> Done:
    stored, last_day = job.stored, job.last_day_scored or job.record.last_day
    observed = stored.rows.select(["date", "flow_mm"]).drop_null()
    observed = observed.filter(compute.less_equal(observed["date"], last_day))
    if job.member_file and "ensemble" not in tables:
        tables["ensemble"] = job.member_file.read()
    rows = score_basin(job.experiment, stored.basin, stored.area_km2, observed, tables["ensemble"])
    last_flow_day = observed["date"][-1].as_py()
    return Done(rows, last_day, scored_from(stored.basin, job.experiment.settings, last_flow_day))
