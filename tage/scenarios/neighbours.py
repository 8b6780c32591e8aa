"""k-nearest-neighbour resampling of whole days (Lall and Sharma 1996)."""

import numpy as np

from tage.core.arrays import Floats
from tage.scenarios.base import (
    DEFAULT_MEMBERS,
    Request,
    Scenarios,
    day_of_year,
    from_resampled_days,
)

_WINDOW_DAYS = 10  # either side of the day of the year
_MEMORY_DAYS = 30


def nearest_neighbours(request: Request) -> Scenarios:
    """Weather in which each day is one that followed a day like the last, in the same season.

    Days are compared by their rain, their PET and the rain of the month before, which makes wet and
    dry spells last. Of n candidates, the √n nearest are drawn with weights 1, 1/2, 1/3, ...
    """
    learnable, season = request.learnable(), day_of_year(request.dates)
    rain = np.sqrt(request.weather.precip)
    fading = (1 - 1 / _MEMORY_DAYS) ** np.arange(6 * _MEMORY_DAYS) / _MEMORY_DAYS
    anomaly = np.where(learnable, rain - rain[learnable].mean(), 0)
    memory = np.convolve(anomaly, fading)[: len(rain)]
    features = np.column_stack([rain, request.weather.pet, memory]).astype(np.float32)
    followed = np.flatnonzero(learnable[:-1] & learnable[1:])
    apart = (season[followed + 1] - np.arange(366)[:, np.newaxis] + 182) % 365 - 182
    in_season = [followed[near] for near in np.abs(apart) <= _WINDOW_DAYS]

    span, random = day_of_year(request.span()), request.random()
    members = request.members or DEFAULT_MEMBERS
    days = np.empty((members, len(span)), np.int64)
    state = None
    for position, today in enumerate(span):
        candidates = in_season[today]
        if state is None:
            state = features[random.choice(candidates, members)]
        ranking = np.argsort(_distances(state, features[candidates]), axis=1)
        weights = 1 / np.arange(1, int(np.sqrt(len(candidates))) + 1)
        ranks = np.searchsorted(weights.cumsum()[:-1] / weights.sum(), random.random(members))
        days[:, position] = chosen = candidates[ranking[np.arange(members), ranks]] + 1
        remembered = state[:, 2] + (anomaly[chosen] - state[:, 2]) / _MEMORY_DAYS
        state = features[chosen]
        state[:, 2] = remembered
    return from_resampled_days(request, days)


def _distances(states: Floats, candidates: Floats) -> Floats:
    """Squared distances [state, candidate], up to a constant for each state.

    Each feature is scaled by its spread in this season.
    """
    scaled = 1 / np.maximum(candidates.var(axis=0), 1e-6)
    return np.asarray((candidates**2) @ scaled - 2 * (states * scaled) @ candidates.T)
