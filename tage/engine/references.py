"""Persistence and climatology: the forecasts of a head that a model must beat, and their score."""

from typing import NamedTuple

import numpy as np

from tage.core.arrays import Dates, Floats, Integers
from tage.scenarios.base import day_of_year

_WEEKS = np.arange(3, 365, 7)[:, np.newaxis]


class References(NamedTuple):
    """Members [issue, year, lead], one for each of `years`. A year that cannot serve is NaN."""

    years: Integers
    persistence: Floats
    climatology: Floats


def references(dates: Dates, heads: Floats, issues: Integers, leads: Integers) -> References:
    """The references issued on those days of a record, for those numbers of days ahead.

    Climatology is each other year's head on the target date. Persistence adds β times the gap
    between the last reading and that year's head on the same date. Where a well is seldom read,
    another year's head is that of its nearest reading, within half the usual interval.
    """
    read = np.flatnonzero(~np.isnan(heads))
    years = np.unique(dates.astype("datetime64[Y]"))
    new_years = (years.astype("datetime64[D]") - dates[0]).astype(np.int64)
    nearest = _nearest(heads, read)
    last = read[np.maximum(np.searchsorted(read, issues, "right") - 1, 0)]

    # From here on, arrays are [issue, year, lead].
    issued, last = issues[:, np.newaxis, np.newaxis], last[:, np.newaxis, np.newaxis]
    same_day = new_years[:, np.newaxis] + day_of_year(dates[issued])
    starts, targets = same_day - (issued - last), same_day + leads
    later, earlier = _on(nearest, targets), _on(nearest, starts)
    later[(starts <= issued + leads) & (targets > issued)] = np.nan  # it reads what is forecast
    gaps, places = np.unique(issued - last + leads, return_inverse=True)
    slopes = np.array([_slope(nearest, new_years + _WEEKS, gap) for gap in gaps])
    today = np.where(last <= issued, heads[last], np.nan)
    persistence = later + slopes[places].reshape(len(issues), 1, len(leads)) * (today - earlier)
    return References(years.astype(np.int64) + 1970, persistence, later)


def _nearest(heads: Floats, read: Integers) -> Floats:
    """The reading nearest to each day, or NaN if none is within half the usual interval."""
    if len(read) < 2:
        return heads
    days = np.arange(len(heads))
    after = np.searchsorted(read, days).clip(1, len(read) - 1)
    nearest = np.where(days - read[after - 1] <= read[after] - days, read[after - 1], read[after])
    return np.where(np.abs(nearest - days) <= np.median(np.diff(read)) / 2, heads[nearest], np.nan)


def _on(heads: Floats, days: Integers) -> Floats:
    return np.where((days >= 0) & (days < len(heads)), heads.take(days, mode="clip"), np.nan)


def _slope(heads: Floats, days: Integers, gap: int) -> float:
    """β, from 0 to 1: the slope of later heads on those of `days` [week, year], within a week."""
    earlier, later = _on(heads, days), _on(heads, days + gap)
    paired = ~np.isnan(earlier + later)
    earlier, later = np.where(paired, earlier, 0), np.where(paired, later, 0)
    usual = earlier.sum(axis=1, keepdims=True) / paired.sum(axis=1, keepdims=True).clip(1)
    anomaly = np.where(paired, earlier - usual, 0)
    return float(np.clip((anomaly * later).sum() / ((anomaly**2).sum() + 1e-12), 0, 1))


def crps(members: Floats, observed: Floats, *, fair: bool = False) -> Floats:
    """The continuous ranked probability score of `members` [member, ...], of which some may be NaN.

    The `fair` score is the one to expect if members were drawn without end.
    """
    errors = np.sort(members - observed, axis=0)
    count = np.count_nonzero(~np.isnan(errors), axis=0)
    weights = np.subtract.outer(2 * np.arange(len(errors)) + 1, count)
    with np.errstate(all="ignore"):
        spread = np.nansum(weights * errors, axis=0) / (count - fair)
        return np.asarray((np.nansum(np.abs(errors), axis=0) - spread) / count)
