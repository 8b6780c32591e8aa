"""The weather of a real forecast's members: the generator's, begun by an outside ensemble."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tage.arrays import Floats
from tage.errors import DataError
from tage.models import Forcing
from tage.models.oudin import oudin_pet
from tage.scenarios import Request, Scenarios

_VARIABLES = "precip_mm", "pet_mm", "temp_c"
_MOST_PAIRS = 500


@dataclass(frozen=True)
class Futures:
    """Weather [variable, member, day] from the day after the issue date."""

    values: Floats

    @classmethod
    def of(cls, scenarios: Scenarios, horizon: int) -> "Futures":
        """The members of a single forecast."""
        weather = scenarios.weather[scenarios.starts[:, np.newaxis] + np.arange(horizon)]
        temp = np.full_like(weather.pet, np.nan) if weather.temp is None else weather.temp
        return cls(np.stack([weather.precip, weather.pet, temp]))

    def __len__(self) -> int:
        return int(self.values.shape[1])

    def repeated(self, times: int) -> "Futures":
        """Every member, several times over."""
        return Futures(np.tile(self.values, (1, times, 1)))

    def without_rain(self) -> "Futures":
        """The same PET and temperature."""
        return Futures(np.stack([np.zeros_like(self.values[0]), *self.values[1:]]))

    def scenarios(self) -> Scenarios:
        """In the form that models take."""
        _, members, days = self.values.shape
        weather = Forcing(*self.values.reshape(3, -1))
        return Scenarios(weather, np.array([members]), np.arange(members) * days)


def begin_with(
    futures: Futures, outside: pd.DataFrame, request: Request, latitude: float | None, label: str
) -> Futures:
    """Pair outside members with the generator's, which take over where they end.

    What an outside member lacks comes from its partner too, except PET that Oudin's formula gives.
    """
    first = pd.Timestamp(request.issue_dates[0] + 1)
    ahead = outside[outside["date"].between(first, first + pd.Timedelta(days=request.horizon - 1))]
    ahead = ahead.reindex(columns=["member", "date", *_VARIABLES]).dropna(subset="precip_mm")
    if ahead.empty:
        raise DataError(f"{label} has no rain from {first:%Y-%m-%d} on. Give a later ensemble.")
    if latitude is not None:
        day_of_year = ahead["date"].dt.day_of_year.to_numpy()
        computed = oudin_pet(day_of_year, ahead["temp_c"].to_numpy(), latitude)
        ahead["pet_mm"] = ahead["pet_mm"].fillna(pd.Series(computed, ahead.index))
    members = [days.sort_values("date") for _, days in ahead.groupby("member")]

    each = max(1, min(len(futures), _MOST_PAIRS // len(members)))
    values = futures.repeated(math.ceil(each * len(members) / len(futures))).values
    values = values[:, : each * len(members)]
    for position, days in enumerate(members):
        lacking = pd.date_range(first, days["date"].iloc[-1]).difference(list(days["date"]))
        if len(lacking):
            raise DataError(
                f"{label}: member {days['member'].iloc[0]} has no rain on {lacking[0]:%Y-%m-%d}. "
                "Each must start on the day after the last data, and have no gap."
            )
        given = days[list(_VARIABLES)].to_numpy(float).T[:, np.newaxis]
        own = values[:, position * each : (position + 1) * each, : len(days)]
        own[...] = np.where(np.isnan(given), own, given)
    return Futures(values)
