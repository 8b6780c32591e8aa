"""Turning a weather model's steps into days. The last axis of the values follows sorted `times`."""

import numpy as np

from tage.core.arrays import Dates, Floats


def daily_means(values: Floats, times: Dates, bounds: Dates) -> Floats:
    """Average the values between consecutive bounds. One on a bound counts in the day before."""
    place = np.searchsorted(times, bounds, "right")
    count, total = (
        np.diff(np.insert(np.cumsum(own, axis=-1), 0, 0, axis=-1)[..., place])
        for own in (~np.isnan(values), np.nan_to_num(values))
    )
    return np.asarray(total / np.where(count, count, np.nan))


def daily_totals(
    values: Floats, times: Dates, start: np.datetime64, bounds: Dates, *, accumulated: bool
) -> Floats:
    """Total the amounts between consecutive bounds.

    Each value is its own step's amount, or with `accumulated`, the sum since `start`.

    A day is NaN unless a step ends at each of its bounds.
    """
    after = times > start
    times = np.append(start, times[after])
    values = np.concatenate([np.zeros((*values.shape[:-1], 1)), values[..., after]], axis=-1)
    place = np.searchsorted(times, bounds).clip(max=len(times) - 1)
    known = np.where(times[place] == bounds, 0, np.nan)
    if accumulated:
        return np.asarray(np.diff(values[..., place] + known))
    holes = np.diff(np.cumsum(np.isnan(values), axis=-1)[..., place])
    return np.where(holes, np.nan, np.diff(np.nancumsum(values, axis=-1)[..., place] + known))
