"""Choosing the weather forecast that a real forecast begins with, and saying what came of it."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from tage.archive import Archive, weather_runs
from tage.archive.many import of_basins
from tage.archive.records import Stored
from tage.archive.results import Input
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.core.settings import NO_SOURCE
from tage.loaders.runs import WeatherRun
from tage.methods.lowflow.inputs import run_inputs
from tage.scenarios.base import RunUsed
from tage.scenarios.runs import RAIN, Runs

FRESH_DAYS = 7  # a run that began longer ago is used only if its source is asked for
_SOON_DAYS = 10

_BEGUN = """
    SELECT basin, source, list(DISTINCT run) FROM weather_run
    WHERE {these} AND precip_mm IS NOT NULL GROUP BY basin, source ORDER BY source
"""


@dataclass(frozen=True)
class WeatherAsked:
    """The weather forecast that the user asked for.

    `source` is a source's name, `none` for no source, or None for any source with a fresh run.
    `given` has the run that `file` holds for each basin.
    """

    source: str | None = None
    file: str | None = None
    given: dict[str, WeatherRun] | None = None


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


class RunsAtHand(NamedTuple):
    """The source that a basin's forecast takes, if any, and its rows of `weather_run`.

    `lacking` says why there is no source, where the user would expect one.
    """

    source: str | None = None
    rows: pa.Table | None = None
    lacking: str | None = None


def runs_at_hand(
    archive: Archive, issues: dict[str, date], asked: WeatherAsked
) -> dict[str, RunsAtHand]:
    """Read the runs for forecasts of those days: the latest, and those of earlier years.

    The year's other runs are of no use, since a correction learns nothing from its own year.
    """
    if not issues or asked.source == NO_SOURCE or (asked.file and not asked.source):
        return dict.fromkeys(issues, RunsAtHand())
    begun: dict[str, dict[str, list[date]]] = {basin: {} for basin in issues}
    for basin, source, days in archive.rows(_BEGUN.format(these=of_basins(issues))):
        begun[basin][source] = days
    expected = archive.column("SELECT basin FROM station WHERE weather_forecast")
    found, wanted = {}, defaultdict(list)
    for basin, issue in issues.items():
        first_day = issue + timedelta(1)
        so_far = {s: [day for day in days if day <= first_day] for s, days in begun[basin].items()}
        source = asked.source or _fresh_source(so_far, first_day)
        lacking = None if source else _lacking(archive, basin, issue, begun[basin], expected)
        found[basin] = RunsAtHand(source, None, lacking)
        if source and so_far.get(source):
            wanted[source, max(so_far[source]), date(issue.year - 1, 12, 31)].append(basin)
    for (source, latest, year_before), basins in wanted.items():
        spans = (date.min, min(year_before, latest - timedelta(1))), (latest, latest)
        parts = [weather_runs.read_rows(archive, source, basins, *span) for span in spans]
        for basin in basins:
            if rows := [part[basin] for part in parts if basin in part]:
                found[basin] = RunsAtHand(source, pa.concat_tables(rows))
    return found


def choose_weather(
    stored: Stored, issue: date, at_hand: RunsAtHand, asked: WeatherAsked, monitor: Monitor
) -> WeatherChosen:
    """Choose a basin's run. A file's is preferred, and a named source's past runs correct it."""
    source, rows, lacking = at_hand
    given = (asked.given or {}).get(stored.basin)
    if asked.file and given is None:
        monitor.warn(f"{asked.file} has nothing for basin {stored.basin}, which does without.")
    if lacking:
        monitor.warn(lacking)
    runs = weather_runs.with_pet(weather_runs.as_runs(rows), stored.lat) if rows else None
    if given is None:
        return WeatherChosen(runs, source)
    given = _serving(given, issue, str(asked.file))
    given_run = Runs.of(np.array([given.first_day], "datetime64[D]"), [given.weather])
    given_run = weather_runs.with_pet(given_run, stored.lat)
    runs = runs.ending_with(given_run.first_days[0], given_run.weather[0]) if runs else given_run
    return WeatherChosen(runs, source, asked.file)


def _fresh_source(begun: dict[str, list[date]], first_day: date) -> str | None:
    """The source with the newest run, if that is fresh. Of two, the one with more runs."""
    ranks = {source: (max(days), len(days)) for source, days in begun.items() if days}
    best = max(ranks, key=ranks.__getitem__, default=None)
    return best if best and (first_day - ranks[best][0]).days < FRESH_DAYS else None


def _lacking(
    archive: Archive, basin: str, issue: date, begun: dict[str, list[date]], expected: list[str]
) -> str | None:
    ahead = ((day, source) for source, days in begun.items() for day in days)
    soon = [pair for pair in ahead if 1 <= (pair[0] - issue).days - 1 <= _SOON_DAYS]
    last_day = "SELECT max(date) FROM observation WHERE basin = $basin"
    if soon and archive.column(last_day, basin=basin) == [issue]:
        run, source = min(soon)
        return (
            f"Basin {basin}: the run of {run} of {source} cannot be used, as the record ends "
            f"on {issue}. Ingest the flows or the weather up to {run - timedelta(1)}."
        )
    if basin in expected:
        return f"Basin {basin} has no fresh weather forecast, so it takes past years' weather."
    return None


def _serving(run: WeatherRun, issue: date, file: str) -> WeatherRun:
    """Check that every member of a file's run has rain from the forecast's first day on."""
    first = issue + timedelta(1)
    if (age := (first - run.first_day).days) >= run.weather.shape[2]:
        raise DataError(f"{file} has no rain from {first} on. Give a later ensemble.")
    ahead = np.pad(run.weather[RAIN], [(0, 0), (max(-age, 0), 0)], constant_values=np.nan)
    for member, rain in zip(run.members, ahead[:, max(age, 0) :], strict=True):
        known = np.flatnonzero(~np.isnan(rain))
        if len(gaps := np.flatnonzero(np.isnan(rain[: known.max(initial=0)]))):
            day = int(gaps[0])
            raise DataError(
                f"{file}: member {member} has no rain on {first + timedelta(day)}. "
                "Each must start on the day after the last data, and have no gap."
            )
    # Without a date of issue, the file's earlier days may be observations rather than a forecast.
    return run if run.dated else WeatherRun(first, run.members, run.weather[:, :, age:])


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
