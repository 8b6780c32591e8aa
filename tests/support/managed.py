"""A river that is pumped, and what is known of it."""

import numpy as np

from support import rivers

AREA_KM2 = 432  # so that 1 mm/day is 5 m³/s


def withdrawal_mm(dates, scale=1.0):
    """Withdrawals that are higher from June to September, and the same every year."""
    return scale * np.where(dates.month.isin([6, 7, 8, 9]), 0.08, 0.01)


def pumped(scale=1.0):
    days = rivers.slow()
    taken = withdrawal_mm(days.index, scale)
    return days.assign(flow_mm=(days["flow_mm"] - taken).clip(lower=0), withdrawal_mm=taken)
