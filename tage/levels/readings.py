"""How long a reading tells the level. A river is gauged daily, but a well may be dipped monthly."""

import numpy as np
import pandas as pd

from tage.core.arrays import Floats, Integers

RECENT_DAYS = 7  # a flow or a forecast that is older tells nothing of today's level
# Services deliver a logger's heads up to two weeks late, and dips up to six.
_LOGGED_DAYS, _DIPS_LATE_DAYS, LONGEST_DAYS = 15, 45, 140
_LOGGED_PACE = 2  # days between readings
_PACE_OF = 5  # intervals


def last_read(values: Floats) -> Integers:
    """For each day, the place of the last value up to then, or 0 before the first."""
    return np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))


def pace(values: Floats) -> Floats:
    """For each day, the usual number of days between the readings up to then."""
    days, found = np.flatnonzero(~np.isnan(values)), np.ones(len(values))
    found[days[1:]] = pd.Series(np.diff(days)).rolling(_PACE_OF, min_periods=1).median()
    return np.asarray(found[last_read(values)])


def lasting_days(values: Floats, *, is_head: bool) -> Integers:
    """For each day, the age up to which the last value still tells the level."""
    if not is_head:
        return np.full(len(values), RECENT_DAYS)
    usual = pace(values)
    dipped = np.minimum(usual + _DIPS_LATE_DAYS, LONGEST_DAYS)
    return np.where(usual <= _LOGGED_PACE, _LOGGED_DAYS, dipped).astype(int)
