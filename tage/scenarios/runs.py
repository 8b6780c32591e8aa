"""The runs of a weather model over one basin, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from tage.core.arrays import Dates, Floats

RAIN, PET, TEMP = range(3)


@dataclass(frozen=True)
class Runs:
    """The runs of one weather model over one basin.

    `weather` is [run, variable, member, day], in the order of `first_days`. It is NaN where a run
    has no such variable, member or day.
    """

    first_days: Dates
    weather: Floats

    @classmethod
    def of(cls, first_days: Dates, runs: Sequence[Floats]) -> Self:
        """Stack runs [variable, member, day] of any sizes, padding them with NaN."""
        sizes = np.max([(3, 0, 0), *(run.shape for run in runs)], axis=0)
        weather = np.full((len(runs), *sizes), np.nan, np.float32)
        for padded, run in zip(weather, runs, strict=True):
            padded[:, : run.shape[1], : run.shape[2]] = run
        return cls(first_days, weather)

    def __len__(self) -> int:
        return len(self.first_days)

    def members(self, run: int) -> Floats:
        """One run's [variable, member, day], as far as it has rain."""
        has_rain = ~np.isnan(self.weather[run, RAIN])
        days = int(np.flatnonzero(has_rain.any(axis=0)).max(initial=-1)) + 1
        return np.asarray(self.weather[run][:, has_rain.any(axis=1), :days])

    def ending_with(self, first_day: np.datetime64, members: Floats) -> Self:
        """The runs that began before `first_day`, followed by a new run of these members."""
        earlier = self.first_days < first_day
        first_days = np.append(self.first_days[earlier], first_day)
        return self.of(first_days, [*self.weather[earlier], members])
