"""Weather ensembles from outside, which another source continues where they end."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from tage.core.arrays import Dates, Floats
from tage.core.errors import DataError
from tage.models.oudin import oudin_pet
from tage.scenarios.base import Scenarios
from tage.scenarios.sources import Weather, from_members, to_members

_VARIABLES = "precip_mm", "pet_mm", "temp_c"
_MOST_PAIRS = 500


def begun_with(
    runs: Mapping[date, pd.DataFrame],
    weather: Weather,
    horizon: int,
    latitude: float | None,
    label: str,
) -> Weather:
    """Start the forecast of each issue date in `runs` with those rows of member, date and weather.

    Outside members are paired with those of `weather`. What one lacks comes from its partner too,
    except PET that Oudin's formula gives. `label` names the runs in errors.
    """

    def source(issue_dates: Dates) -> Scenarios:
        forecasts = to_members(weather(issue_dates), horizon)
        for position, issue in enumerate(issue_dates.tolist()):
            if issue in runs:
                members = _members(runs[issue], issue, horizon, latitude, label)
                forecasts[position] = _paired(members, forecasts[position])
        return from_members(forecasts)

    return source


def _members(
    rows: pd.DataFrame, issue: date, horizon: int, latitude: float | None, label: str
) -> list[Floats]:
    """Each one's weather [variable, day] from the day after the issue date."""
    first = pd.Timestamp(issue) + pd.Timedelta(days=1)
    ahead = rows[rows["date"].between(first, first + pd.Timedelta(days=horizon - 1))]
    ahead = ahead.reindex(columns=["member", "date", *_VARIABLES]).dropna(subset="precip_mm")
    if ahead.empty:
        raise DataError(f"{label} has no rain from {first:%Y-%m-%d} on. Give a later ensemble.")
    if latitude is not None:
        day_of_year = ahead["date"].dt.day_of_year.to_numpy()
        computed = oudin_pet(day_of_year, ahead["temp_c"].to_numpy(), latitude)
        ahead["pet_mm"] = ahead["pet_mm"].fillna(pd.Series(computed, ahead.index))
    members = []
    for member, days in ahead.sort_values("date").groupby("member"):
        for day in pd.date_range(first, days["date"].iloc[-1]).difference(list(days["date"]))[:1]:
            raise DataError(
                f"{label}: member {member!s} has no rain on {day:%Y-%m-%d}. "
                "Each must start on the day after the last data, and have no gap."
            )
        members.append(days[list(_VARIABLES)].to_numpy(float).T)
    return members


def _paired(outside: list[Floats], others: Floats) -> Floats:
    each = max(1, min(others.shape[1], _MOST_PAIRS // len(outside)))
    pairs = others[:, np.arange(each * len(outside)) % others.shape[1]]
    for position, days in enumerate(outside):
        given = days[:, np.newaxis]
        own = pairs[:, position * each : (position + 1) * each, : days.shape[1]]
        own[...] = np.where(np.isnan(given), own, given)
    return pairs
