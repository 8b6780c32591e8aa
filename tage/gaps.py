"""Putting missing days into words."""

import numpy as np

from tage.arrays import Dates

_NAMED = 3


def name_gaps(missing: Dates) -> str:
    """`1999-03-01 to 1999-03-04, 2001-07-14 and 2 more`, from sorted days."""
    gaps = np.split(missing, np.flatnonzero(np.diff(missing).astype(int) > 1) + 1)
    named = [f"{gap[0]}" if len(gap) == 1 else f"{gap[0]} to {gap[-1]}" for gap in gaps[:_NAMED]]
    return ", ".join(named) + (f" and {len(gaps) - _NAMED} more" if len(gaps) > _NAMED else "")
