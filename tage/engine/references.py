"""Persistence and climatology: the forecasts of a head that a model must beat."""

from typing import NamedTuple

import numpy as np

from tage.core.arrays import Dates, Floats, Integers
from tage.scenarios.base import day_of_year


class References(NamedTuple):
    """Members [issue, year, lead], one for each of `years`. A year that cannot serve is NaN."""

    years: Integers
    persistence: Floats
    climatology: Floats


def references(dates: Dates, heads: Floats, issues: Integers, leads: Integers) -> References:
    """The references issued on those days of a record, for those numbers of days ahead.

    Climatology is each other year's head on the target date. Persistence adds β times the gap
    between the last reading and that year's head on its date. β, from 0 to 1, is the slope of the
    other years' later heads on their earlier ones. Where a well is seldom read, another year's
    head is that of its nearest reading, within half the usual interval.
    """
    read = np.flatnonzero(~np.isnan(heads))
    years = np.unique(dates.astype("datetime64[Y]"))
    own = dates[issues].astype("datetime64[Y]")[:, np.newaxis]
    same_day = (years.astype("datetime64[D]") - dates[0]).astype(np.int64)
    same_day = same_day + day_of_year(dates[issues])[:, np.newaxis]
    last = read[np.maximum(np.searchsorted(read, issues, "right") - 1, 0)]
    today = np.where(last <= issues, heads[last], np.nan)[:, np.newaxis, np.newaxis]

    starts = (same_day - (issues - last)[:, np.newaxis])[..., np.newaxis]
    targets = same_day[..., np.newaxis] + leads
    later, earlier = _nearest(heads, read, targets), _nearest(heads, read, starts)
    # No member may read a day that is being forecast.
    issued = issues[:, np.newaxis, np.newaxis]
    later[(years == own)[..., np.newaxis] | ((starts <= issued + leads) & (targets > issued))] = (
        np.nan
    )
    paired = ~np.isnan(later + earlier)
    count = np.maximum(paired.sum(axis=1, keepdims=True), 1)
    x, y = (np.where(paired, side, 0) for side in (earlier, later))
    x = np.where(paired, x - x.sum(axis=1, keepdims=True) / count, 0)
    slope = (x * y).sum(axis=1, keepdims=True) / ((x * x).sum(axis=1, keepdims=True) + 1e-12)
    persistence = later + slope.clip(0, 1) * (today - earlier)
    return References(years.astype(np.int64) + 1970, persistence, later)


def _nearest(heads: Floats, read: Integers, days: Integers) -> Floats:
    """The reading nearest to each day, or NaN if none is within half the usual interval."""
    after = np.searchsorted(read, days).clip(1, len(read) - 1)
    nearest = np.where(days - read[after - 1] <= read[after] - days, read[after - 1], read[after])
    return np.where(np.abs(nearest - days) <= np.median(np.diff(read)) / 2, heads[nearest], np.nan)
