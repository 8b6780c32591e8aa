"""Generators that replay years of the record, from the day after the same calendar day."""

import numpy as np
from numpy.typing import NDArray

from tage.core.arrays import Floats, Integers
from tage.scenarios.base import Request, Scenarios

_FEWEST_PAST_YEARS = 3
_OUTLOOK_DAYS = 90
_SHIFTS = np.array([0, -7, 7, -14, 14])
_USUAL_SHIFTS = 3
_ENOUGH_MEMBERS = 50


def other_years(request: Request) -> Scenarios:
    """One member per other year that can cover the horizon."""
    return _scenarios(request, *_candidates(request))


def shifted_years(request: Request) -> Scenarios:
    """Each other year from the same calendar day, a week earlier and a week later.

    A record that would give under 50 members is also shifted by two weeks. A member that would
    read one of the forecast's own days, or leave the record, is left out.
    """
    years = _years(request)
    others = years != request.year
    shifts = _SHIFTS[: shift_count(others.sum())]
    starts = np.repeat(_candidates(request)[0][:, others], len(shifts), axis=1)
    starts += np.tile(shifts, others.sum())  # [issue, year and shift]
    own_starts = (request.issue_dates - request.dates[0]).astype(np.int64) + 1
    usable = (starts >= 0) & (starts + request.horizon <= len(request.dates))
    usable &= np.abs(starts - own_starts[:, np.newaxis]) >= request.horizon
    numbers = np.repeat(years[others].astype(np.int16) + 1970, len(shifts))
    replayed = np.broadcast_to(numbers, starts.shape)
    return Scenarios(request.weather, usable.sum(axis=1), starts[usable], replayed[usable])


def shift_count(years: float) -> int:
    """How many members `shifted_years` makes of each year, when there are `years` other years."""
    return _USUAL_SHIFTS if years * _USUAL_SHIFTS >= _ENOUGH_MEMBERS else len(_SHIFTS)


def past_years(request: Request) -> Scenarios:
    """One member per year already observed on the issue date. Under three give no forecast."""
    starts, usable = _candidates(request)
    known_days = (request.issue_dates - request.dates[0]).astype(np.int64) + 1
    usable &= starts + request.horizon <= known_days[:, np.newaxis]
    usable &= usable.sum(axis=1, keepdims=True) >= _FEWEST_PAST_YEARS
    return _scenarios(request, starts, usable)


def weighted_years(request: Request) -> Scenarios:
    """Other years, repeated or dropped so that the terciles of rain have the outlook's odds.

    Years are ranked by the rain of their first 90 days. The sampling is systematic, so an even
    outlook gives each year once.
    """
    starts, usable = _candidates(request)
    cumulated = np.concatenate([[0], np.cumsum(request.weather.precip)])
    days, phase = min(_OUTLOOK_DAYS, request.horizon), request.random().random()
    counts = np.zeros(starts.shape, np.int64)
    for row, (start, mask) in enumerate(zip(starts, usable, strict=True)):
        totals = cumulated[start[mask] + days] - cumulated[start[mask]]
        by_rain = np.flatnonzero(mask)[np.argsort(totals, kind="stable")]
        members = request.members or len(totals)
        bounds = np.floor(_outlook_below(request, len(totals)) * members + phase)
        counts[row, by_rain] = np.diff(bounds)
    return _scenarios(request, starts, counts)


def _outlook_below(request: Request, years: int) -> Floats:
    """The outlook's probability of being drier than each boundary between ranked years."""
    terciles = np.concatenate([[0], np.cumsum(request.outlook) / sum(request.outlook)])
    return np.asarray(np.interp(np.linspace(0, 3, years + 1), range(4), terciles))


def _years(request: Request) -> NDArray[np.datetime64]:
    first, last = request.dates[[0, -1]].astype("datetime64[Y]")
    return np.arange(first, last + 1)


def _candidates(request: Request) -> tuple[Integers, NDArray[np.bool_]]:
    """Where each year's weather would start in the record, and if it can serve: [issue, year]."""
    months = request.issue_dates.astype("datetime64[M]")
    month, day = (months - request.year).astype(int), (request.issue_dates - months).astype(int)
    day[(month == 1) & (day == 28)] = 27  # both count from 0: 29 February becomes the 28th
    years = _years(request)
    # Converting dates is slow, so it is done once for each month and not for each issue.
    every_month = years.astype("datetime64[M]") + np.arange(12)[:, np.newaxis]
    firsts = (every_month.astype("datetime64[D]") - request.dates[0]).astype(np.int64)
    starts = firsts[month] + (day + 1)[:, np.newaxis]
    covered = (starts >= 0) & (starts + request.horizon <= len(request.dates))
    return starts, covered & (years != request.year)


def _scenarios(
    request: Request, starts: Integers, counts: Integers | NDArray[np.bool_]
) -> Scenarios:
    years = np.broadcast_to(_years(request).astype(np.int16) + 1970, starts.shape)
    repeats = counts.ravel().astype(np.int64)
    return Scenarios(
        request.weather, counts.sum(axis=1), np.repeat(starts, repeats), np.repeat(years, repeats)
    )
