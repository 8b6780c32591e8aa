"""Forecasting many basins: other threads compute, and only the calling one uses the archive."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date

from tage.archive import Archive, experiments, results
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.core.threads import core_count, map_ahead
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.forecast import issuing
from tage.methods.lowflow.forecast.issuing import ForecastOptions, Grounds, Issued

# Forecasts that share a transaction share the planning of its checksums.
_STORED_TOGETHER = 40


@dataclass
class _Job(Monitor):
    """One basin's progress. It holds back messages, so that they come out in the basins' order."""

    stage: Grounds | Issued | DataError | None = None
    said: list[tuple[bool, str]] = field(default_factory=list)

    def note(self, message: str) -> None:
        self.said.append((False, message))

    def warn(self, message: str) -> None:
        self.said.append((True, message))

    def attempt(self, step: Callable[[], Grounds | Issued]) -> None:
        try:
            self.stage = step()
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

    def read(basin: str) -> _Job:
        job = _Job()
        with archive.transaction():
            job.attempt(lambda: issuing.read_grounds(archive, experiment, basin, asked, job))
        return job

    def compute(job: _Job) -> _Job:
        if isinstance(grounds := job.stage, Grounds):
            job.attempt(lambda: issuing.issue(grounds, experiment.settings, job))
        return job

    def store(forecasts: list[Issued]) -> None:
        if not forecasts:
            return
        with archive.transaction():
            experiments.save(archive, experiment)
            for made in forecasts:
                issuing.store(archive, experiment, made, asked, monitor)
            results.seal(archive)
        records = (made.grounds.latest.record for made in forecasts)
        issued.update({record.basin: record.last_day for record in records})
        forecasts.clear()

    with closing(map_ahead(compute, map(read, basins), core_count())) as jobs:
        for basin, job in zip(monitor.track(basins, "Forecasting"), jobs, strict=True):
            for is_warning, message in job.said:
                (monitor.warn if is_warning else monitor.note)(message)
            if isinstance(job.stage, DataError):
                store(waiting)  # as the refusal may end the run
                monitor.refuse(job.stage)
            elif isinstance(job.stage, Issued) and basin in asked.management.reservoirs:
                store(waiting)
                try:  # alone, because a reservoir is only checked as it is stored
                    store([job.stage])
                except DataError as error:
                    monitor.refuse(error)
            elif isinstance(job.stage, Issued):
                waiting.append(job.stage)
                if len(waiting) == _STORED_TOGETHER:
                    store(waiting)
    store(waiting)
    return issued
