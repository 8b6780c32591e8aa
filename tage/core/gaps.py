"""Putting missing days and hours into words."""

from datetime import datetime

import numpy as np

from tage.core.arrays import Dates

_NAMED = 3


def split_gaps(missing: Dates) -> list[Dates]:
    """Sorted days or hours, cut into unbroken runs."""
    step = np.timedelta64(1, "D" if missing.dtype == "datetime64[D]" else "h")
    return np.split(missing, np.flatnonzero(np.diff(missing) > step) + 1)


def name_gaps(missing: Dates) -> str:
    """Describe sorted days or hours, as in `1999-03-01 to 1999-03-04, 2001-07-14 and 2 more`."""
    gaps = split_gaps(missing)
    named = [" to ".join(map(_written, np.unique(gap[[0, -1]]))) for gap in gaps[:_NAMED]]
    return ", ".join(named) + (f" and {len(gaps) - _NAMED} more" if len(gaps) > _NAMED else "")


def moment(time: datetime) -> str:
    """A day, with its time unless that is midnight."""
    return f"{time:%Y-%m-%d %H:%M}".removesuffix(" 00:00")


def _written(time: np.datetime64) -> str:
    return str(time).replace("T", " ")[:16]
