"""What every scenario generator takes and gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np
from numpy.typing import NDArray

from tage.core.arrays import Dates, Integers
from tage.models import Forcing

DEFAULT_MEMBERS = 30


@dataclass(frozen=True)
class Request:
    """Forecasts to be issued on days of one year, from the `weather` of consecutive `dates`.

    `members` is None for the generator's own choice. `outlook` is the probability of a dry, a
    normal and a wet season.
    """

    dates: Dates
    weather: Forcing
    issue_dates: Dates
    horizon: int
    members: int | None = None
    seed: int = 0
    outlook: tuple[float, ...] = (1 / 3, 1 / 3, 1 / 3)

    @property
    def year(self) -> np.datetime64:
        """The forecasts' own year."""
        return np.datetime64(self.issue_dates[0], "Y")

    def random(self, stream: int = 0) -> np.random.Generator:
        """A random generator that depends on the seed and the year, and on nothing observed."""
        return np.random.default_rng([self.seed, int(self.year.astype(int)) + 1970, stream])

    def span(self) -> Dates:
        """Every day that a forecast of that year can reach, from its 1 January."""
        first, end = (self.year + np.arange(2)).astype("datetime64[D]")
        return np.arange(first, end + self.horizon)

    def learnable(self) -> NDArray[np.bool_]:
        """Which days of the record lie outside `span`. A generator may be fitted only on those."""
        span = self.span()
        return np.asarray((self.dates < span[0]) | (self.dates > span[-1]))


@dataclass(frozen=True)
class RunUsed:
    """The weather model's run that gives a forecast its first `days`."""

    first_day: date
    days: int
    corrected: bool


def kind_of(run: RunUsed | None) -> str:
    """A forecast's kind of weather, as the archive names it."""
    if run is None:
        return "past years"
    return "corrected" if run.corrected else "uncorrected"


@dataclass(frozen=True)
class Scenarios:
    """The members of many forecasts, laid end to end.

    Forecast i has `sizes[i]` members. Member j reads `weather` from day `starts[j]`. It replays
    the year `years[j]`, unless the weather is generated. `runs` has the issue dates whose members
    begin with a weather forecast.
    """

    weather: Forcing
    sizes: Integers
    starts: Integers
    years: Integers | None = None
    runs: Mapping[date, RunUsed] = field(default_factory=dict)


def from_resampled_days(request: Request, days: Integers) -> Scenarios:
    """Scenarios from `days` [member, day of the span], which are positions in the record.

    Every forecast of the year reads the same series, from the day after its issue date.
    """
    members, length = days.shape
    offsets = (request.issue_dates - request.span()[0]).astype(np.int64) + 1
    starts = offsets[:, np.newaxis] + length * np.arange(members)
    return Scenarios(request.weather[days.ravel()], np.full(len(offsets), members), starts.ravel())


def day_of_year(dates: Dates) -> Integers:
    """Each date's day of the year, counted from 0 on 1 January."""
    return np.asarray(dates - dates.astype("datetime64[Y]"), np.int64)
