"""Sources of weather, which are what the forecasting engine takes."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from tage.core.arrays import Dates, Floats
from tage.models import Forcing
from tage.scenarios.base import Scenarios

# A source takes issue dates, all in one year, and gives the scenarios of those forecasts.
Weather: TypeAlias = Callable[[Dates], Scenarios]


def repeated(weather: Weather, fewest: int) -> Weather:
    """Repeat all of each forecast's scenarios until it has at least `fewest` members."""

    def source(issue_dates: Dates) -> Scenarios:
        scenarios = weather(issue_dates)
        each = np.split(np.arange(len(scenarios.starts)), np.cumsum(scenarios.sizes)[:-1])
        each = [np.tile(sources, math.ceil(fewest / max(len(sources), 1))) for sources in each]
        chosen = np.concatenate(each)
        return replace(
            scenarios,
            sizes=np.array([len(sources) for sources in each]),
            starts=scenarios.starts[chosen],
            years=None if scenarios.years is None else scenarios.years[chosen],
        )

    return source


def share_of(weather: Weather, part: int, parts: int) -> Weather:
    """Deal the members of a single forecast into `parts` shares, and keep share number `part`."""

    def source(issue_dates: Dates) -> Scenarios:
        scenarios = weather(issue_dates)
        starts = scenarios.starts[part::parts]
        return Scenarios(scenarios.weather, np.array([len(starts)]), starts)

    return source


def without_rain(weather: Weather, horizon: int) -> Weather:
    """One scenario a forecast: no rain, each day's highest PET, and its mean temperature."""

    def driest(members: Floats) -> Floats:
        _, pet, temp = members
        return np.stack([0 * pet[:1], pet.max(0, keepdims=True), temp.mean(0, keepdims=True)])

    return lambda dates: from_members([*map(driest, to_members(weather(dates), horizon))])


def stacked(weather: Forcing) -> Floats:
    """Rain, PET and temperature along a first axis. A temperature that is lacking is NaN."""
    temp = np.full_like(weather.pet, np.nan) if weather.temp is None else weather.temp
    return np.stack([weather.precip, weather.pet, temp])


def to_members(scenarios: Scenarios, horizon: int) -> list[Floats]:
    """Each forecast's weather, as [rain or PET or temperature, member, day]."""
    days = scenarios.weather[scenarios.starts[:, np.newaxis] + np.arange(horizon)]
    return np.split(stacked(days), np.cumsum(scenarios.sizes)[:-1], 1)


def from_members(forecasts: list[Floats]) -> Scenarios:
    """The reverse of `to_members`."""
    members = np.concatenate(forecasts, axis=1)
    sizes = np.array([forecast.shape[1] for forecast in forecasts])
    starts = np.arange(members.shape[1]) * members.shape[2]
    return Scenarios(Forcing(*members.reshape(3, -1)), sizes, starts)
