"""Forecasting many basins: they are read and stored in bulk, and other threads compute."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import date

from tage.archive import Archive, records, zones
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.core.runner import for_each
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.forecast import issuing, outside, parameters, silent
from tage.methods.lowflow.forecast.issuing import ForecastInputs, ForecastOptions, Issued
from tage.methods.lowflow.forecast.latest import Latest
from tage.methods.lowflow.forecast.storing import store_forecasts

# A statement costs about as much for this many basins as for one, and their runs fit in memory.
_BASINS_AT_ONCE = 100


@dataclass
class _Job(Monitor):
    """One basin's progress. It holds back messages, so that they come out in the basins' order."""

    basin: str
    stage: Latest | ForecastInputs | Issued | DataError | None = None
    said: list[tuple[bool, str]] = field(default_factory=list)

    def note(self, message: str) -> None:
        self.said.append((False, message))

    def warn(self, message: str) -> None:
        self.said.append((True, message))

    @contextmanager
    def attempt(self) -> Iterator[None]:
        try:
            yield
        except DataError as error:
            self.stage = error


def forecast_basins(
    archive: Archive,
    experiment: Experiment,
    basins: list[str],
    asked: ForecastOptions,
    monitor: Monitor,
) -> dict[str, date]:
    """Store each basin's forecast, whole or not at all. Returns each stored one's issue date."""
    issued: dict[str, date] = {}
    waiting: list[Issued] = []
    silenced: dict[str, date] = {}

    def read(batch: list[str]) -> list[_Job]:
        return _read(archive, experiment, batch, asked)

    def compute(job: _Job) -> _Job:
        if isinstance(job.stage, ForecastInputs):
            with job.attempt():
                job.stage = issuing.issue(job.stage, experiment.settings, job)
        return job

    def store(forecasts: list[Issued]) -> None:
        if forecasts:
            store_forecasts(archive, experiment, forecasts, asked, monitor)
        issued.update({made.record.basin: made.record.last_day for made in forecasts})
        for made in forecasts:
            if silent.is_silent(made, asked.day):
                silenced[made.record.basin] = made.record.last_day
        forecasts.clear()

    def finish() -> None:
        silent.store_suggestions(archive, experiment, silenced, asked.day)
        zones.add_due(archive)

    jobs = for_each(basins, compute, read=read, size=_BASINS_AT_ONCE)
    with _then(finish), closing(jobs):
        for basin, job in zip(monitor.track(basins, "Forecasting"), jobs, strict=True):
            for is_warning, message in job.said:
                (monitor.warn if is_warning else monitor.note)(message)
            if isinstance(job.stage, DataError):
                store(waiting)  # as the refusal may end the run
                monitor.refuse(job.stage)
            elif isinstance(job.stage, Issued) and basin in asked.management.reservoirs:
                try:  # alone, because a reservoir is only checked as it is stored
                    store([job.stage])
                except DataError as error:
                    store(waiting)
                    monitor.refuse(error)
            elif isinstance(job.stage, Issued):
                waiting.append(job.stage)
                if len(waiting) == _BASINS_AT_ONCE:
                    store(waiting)
        store(waiting)
    return issued


@contextmanager
def _then(finish: Callable[[], None]) -> Iterator[None]:
    try:
        yield
    except DataError:  # a refusal ends the run, and the forecasts before it stand
        finish()
        raise
    finish()


def _read(
    archive: Archive, experiment: Experiment, basins: list[str], asked: ForecastOptions
) -> list[_Job]:
    """Read the records first, as their last days say which weather runs are wanted."""
    jobs, stored = (
        [_Job(basin) for basin in basins],
        records.read_with_estimates(archive, basins, asked.day),
    )
    for job in jobs:
        with job.attempt():
            job.stage = issuing.latest_for(stored[job.basin], experiment.settings, asked.day, job)
    issues = {job.basin: job.stage.record.last_day for job in jobs if isinstance(job.stage, Latest)}
    fits = parameters.stored_fits(archive, experiment, basins, asked.fits)
    runs = outside.runs_at_hand(archive, issues, asked.weather)
    for job in jobs:
        if isinstance(latest := job.stage, Latest):
            with job.attempt():
                of_basin = stored[job.basin], fits[job.basin], runs[job.basin]
                job.stage = issuing.inputs_of(latest, *of_basin, experiment.settings, asked, job)
    return jobs
