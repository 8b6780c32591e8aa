"""The error of a stream's estimates, which lasts, and so stays with a member to its last day."""

from statistics import NormalDist
from zlib import crc32

import numpy as np

from tage.core.arrays import Floats

_RECENT_DAYS = 30
_WIDEST = 20.0  # a band may reach down to nothing, which no factor does
_EDGE = NormalDist().inv_cdf(0.9)  # the band holds eight flows in ten


def band_of(flow: Floats, low: Floats, high: Floats) -> tuple[float, float]:
    """The usual factors from an estimate to the ends of its band, on the last days that it ran."""
    days = np.flatnonzero(flow > 0)[-_RECENT_DAYS:]
    if not len(days):
        return 1.0, 1.0
    under, over = (float(np.median(end[days] / flow[days])) for end in (low, high))
    return min(max(under, 1 / _WIDEST), 1.0), max(min(over, _WIDEST), 1.0)


def lasting_errors(basin: str, band: tuple[float, float], members: int) -> Floats:
    """A factor for each member. Their median is 1, and eight in ten lie within the band.

    They are dealt in the same way every morning, so that the chances do not flicker.
    """
    scores = np.array([NormalDist().inv_cdf((n + 0.5) / members) for n in range(members)])
    factors = np.where(scores < 0, *band) ** (np.abs(scores) / _EDGE)
    return np.random.default_rng(crc32(basin.encode())).permutation(factors)
