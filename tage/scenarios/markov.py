"""A seasonal Markov chain of dry, light and heavy days."""

import numpy as np

from tage.core.arrays import Dates, Integers
from tage.scenarios.base import DEFAULT_MEMBERS, Request, Scenarios, from_resampled_days

_WET_MM = 0.3
_HEAVY_QUANTILE = 0.8  # of the month's wet days
_STATES = 3


def markov_chain(request: Request) -> Scenarios:
    """Weather drawn from a chain of dry, light and heavy days, with transitions for each month.

    For each state drawn, a whole day of that month and state is taken from the record. So rain, PET
    and temperature stay consistent, and no distribution has to be fitted to the amounts.
    """
    learnable, months = request.learnable(), _month(request.dates)
    states = _states(request, months)
    pairs = np.flatnonzero(learnable[:-1] & learnable[1:]) + 1
    counts = np.zeros((12, _STATES, _STATES))
    np.add.at(counts, (months[pairs], states[pairs - 1], states[pairs]), 1)
    # If no day of a month follows some state, that state takes the month's overall frequencies.
    overall = counts.sum(axis=1, keepdims=True)
    counts = np.where(counts.any(axis=2, keepdims=True), counts, overall)
    cumulated = counts.cumsum(axis=2) / counts.sum(axis=2, keepdims=True)

    kinds = months[pairs] * _STATES + states[pairs]
    pool, sizes = (
        pairs[np.argsort(kinds, kind="stable")],
        np.bincount(kinds, minlength=12 * _STATES),
    )
    firsts = np.cumsum(sizes) - sizes

    span, random = _month(request.span()), request.random()
    members = request.members or DEFAULT_MEMBERS
    days = np.empty((members, len(span)), np.int64)
    state = random.choice(states[learnable & (months == 11)], members)
    for position, month in enumerate(span):
        state = (random.random((members, 1)) >= cumulated[month, state]).sum(axis=1)
        kind = month * _STATES + state
        days[:, position] = pool[firsts[kind] + random.integers(sizes[kind])]
    return from_resampled_days(request, days)


def _month(dates: Dates) -> Integers:
    return dates.astype("datetime64[M]").astype(np.int64) % 12


def _states(request: Request, months: Integers) -> Integers:
    rain, heavy = request.weather.precip, np.full(12, np.inf)
    wet = (rain >= _WET_MM) & request.learnable()
    for month in np.unique(months[wet]):
        heavy[month] = np.quantile(rain[wet & (months == month)], _HEAVY_QUANTILE)
    return (rain >= _WET_MM).astype(np.int64) + (rain > heavy[months])
