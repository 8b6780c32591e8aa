"""Choosing the weather forecast that a real forecast begins with, and saying what came of it."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from tage.archive import Archive, weather_runs
from tage.archive.results import Input
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.core.settings import NO_SOURCE
from tage.loaders.runs import Run
from tage.methods.lowflow.inputs import run_inputs
from tage.scenarios.base import RunUsed
from tage.scenarios.runs import RAIN, Runs

FRESH_DAYS = 7  # a run that began longer ago is used only if its source is asked for

_NEWEST = """
    SELECT source, max(run) AS newest FROM weather_run
    WHERE basin = $basin AND run <= $first_day AND precip_mm IS NOT NULL
    GROUP BY source ORDER BY newest DESC, count(DISTINCT run) DESC, source LIMIT 1
"""


@dataclass(frozen=True)
class WeatherAsked:
    """The weather forecast that the user asked for.

    `source` is a source's name, `none` for no source, or None for any source with a fresh run.
    `given` has the run that `file` holds for each basin.
    """

    source: str | None = None
    file: str | None = None
    given: dict[str, Run] | None = None


@dataclass(frozen=True)
class WeatherChosen:
    """Runs that end with the one to use, and where they come from."""

    runs: Runs | None = None
    source: str | None = None
    file: str | None = None

    def inputs(self, basin: str, issue: date) -> list[Input]:
        """The runs of earlier years, the latest run, and that of the forecast's first day."""
        first_day = issue + timedelta(1)
        latest = self.runs.first_days[-1:].tolist() if self.runs else []
        return run_inputs(basin, self.source, date(issue.year - 1, 12, 31), first_day, *latest)


def choose_weather(
    archive: Archive, basin: str, issue: date, asked: WeatherAsked, monitor: Monitor
) -> WeatherChosen:
    """Choose a basin's run. A file's is preferred, and a named source's past runs correct it."""
    source, given = asked.source, (asked.given or {}).get(basin)
    if asked.file and given is None:
        monitor.warn(f"{asked.file} has nothing for basin {basin}, which does without.")
    if source is None and not asked.file:
        source = _fresh_source(archive, basin, issue, monitor)
    source = None if source == NO_SOURCE else source
    runs = weather_runs.read(archive, source, basin, issue) if source else None
    if given is None:
        return WeatherChosen(runs, source)
    given = _serving(given, issue, str(asked.file))
    own = Runs.of(np.array([given.first_day], "datetime64[D]"), [given.weather])
    own = weather_runs.with_pet(archive, basin, own)
    runs = runs.ending_with(own.first_days[0], own.weather[0]) if runs else own
    return WeatherChosen(runs, source, asked.file)


def _fresh_source(archive: Archive, basin: str, issue: date, monitor: Monitor) -> str | None:
    first_day = issue + timedelta(1)
    for source, newest in archive.rows(_NEWEST, basin=basin, first_day=first_day):
        if (first_day - newest).days < FRESH_DAYS:
            return str(source)
    soon = (
        "SELECT source, run FROM weather_run WHERE basin = $basin AND run - $day BETWEEN 1 AND 10"
    )
    for source, run in archive.rows(f"{soon} ORDER BY run LIMIT 1", basin=basin, day=first_day):
        if archive.column("SELECT max(date) FROM observation WHERE basin = $b", b=basin) == [issue]:
            monitor.warn(
                f"Basin {basin}: the run of {run} of {source} cannot be used, as the record ends "
                f"on {issue}. Ingest the flows or the weather up to {run - timedelta(1)}."
            )
            return None
    if archive.rows("FROM station WHERE basin = $basin AND weather_forecast", basin=basin):
        monitor.warn(
            f"Basin {basin} has no fresh weather forecast, so it takes past years' weather."
        )
    return None


def _serving(run: Run, issue: date, file: str) -> Run:
    """Check that every member of a file's run has rain from the forecast's first day on."""
    first = issue + timedelta(1)
    if (age := (first - run.first_day).days) >= run.weather.shape[2]:
        raise DataError(f"{file} has no rain from {first} on. Give a later ensemble.")
    ahead = np.pad(run.weather[RAIN], [(0, 0), (max(-age, 0), 0)], constant_values=np.nan)
    for member, rain in zip(run.members, ahead[:, max(age, 0) :], strict=True):
        known = np.flatnonzero(~np.isnan(rain))
        for day in np.flatnonzero(np.isnan(rain[: known.max(initial=0)]))[:1].tolist():
            raise DataError(
                f"{file}: member {member} has no rain on {first + timedelta(day)}. "
                "Each must start on the day after the last data, and have no gap."
            )
    # Without a date of issue, the file's earlier days may be observations rather than a forecast.
    return run if run.dated else Run(first, run.members, run.weather[:, :, age:])


def tell_weather(basin: str, chosen: WeatherChosen, used: RunUsed | None, monitor: Monitor) -> None:
    """Warn where the weather is not what the user would take it for."""
    name = chosen.file or chosen.source
    if used and not used.corrected:
        monitor.warn(
            f"Basin {basin}: the {used.days} days taken from {name} are uncorrected, for lack of "
            "past runs to check it against. The forecast may be too sure of itself."
        )
    elif name and not used:
        cause = "has no run by then"
        if chosen.runs:
            cause = f"has no proven skill for these days in its run of {chosen.runs.first_days[-1]}"
        monitor.warn(f"Basin {basin}: {name} {cause}, so the members take past years' weather.")
