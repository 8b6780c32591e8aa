"""One run of a weather model, and the checks that apply whatever format it came in."""

from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np

from tage.core.arrays import Floats
from tage.loaders.record_values import refuse_if_metres
from tage.loaders.source import Source
from tage.loaders.steps import NOISE_MM as NOISE_MM
from tage.loaders.steps import falls_deeply

VARIABLES = "precip_mm", "pet_mm", "temp_c"

_WEEK = 7


@dataclass(frozen=True)
class WeatherRun:
    """One run. `weather` is [variable, member, day], with NaN where it is not given.

    A run is `dated` if its file says when it was issued.
    """

    first_day: date
    members: list[str]
    weather: Floats
    dated: bool = False


@dataclass
class RunFile:
    """A file's runs by basin and first day. The basin is None where the file names none."""

    source: Source
    runs: dict[str | None, dict[date, WeatherRun]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def add(self, basin: str | None, run: WeatherRun) -> None:
        """Add a run, without its empty members or the empty days at either end.

        It replaces any run of that basin that begins on the same day.
        """
        given = np.asarray(~np.isnan(run.weather).all(axis=0))
        if not given.any():
            return
        first, last = np.flatnonzero(given.any(axis=0))[[0, -1]].tolist()
        kept = np.flatnonzero(given.any(axis=1))
        day, members = run.first_day + timedelta(first), [run.members[i] for i in kept]
        weather = run.weather[:, kept, first : last + 1]
        self.runs.setdefault(basin, {})[day] = WeatherRun(day, members, weather, run.dated)

    def refuse_metres(self, name: str) -> None:
        """Refuse rain without a unit that may be in metres. `name` is what the file calls it."""
        refuse_if_metres(self.source, name, self._most_rain())

    def refuse_running_totals(self, name: str) -> None:
        """Refuse the rain of a table if it is plainly not each day's own."""
        if self._most_rain() > 10 and all(map(_piles_up, self._rains())):
            raise self.source.error(
                f"{name!r} only ever grows, so it seems to be added up since the start of each "
                "run. Give each day's own rain, or the model's NetCDF file"
            )

    def _rains(self) -> list[Floats]:
        return [run.weather[0] for by_day in self.runs.values() for run in by_day.values()]

    def _most_rain(self) -> float:
        return max(
            (np.fmax.reduce(rain, axis=None, initial=0) for rain in self._rains()), default=0
        )


def _piles_up(rain: Floats) -> bool:
    rises = (np.diff(rain) > 0).sum()
    falls = falls_deeply(rain, np.fmax.accumulate(rain, axis=-1)).any()
    return bool(rain.shape[1] >= _WEEK and rises >= _WEEK - 1 and not falls)


Run = WeatherRun  # its released name
