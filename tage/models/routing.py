"""How each GR model turns what leaves its unit hydrographs into flow.

Arrays are laid out as in `stores`. `x` is the parameters, [parameter, lane].
"""

import numpy as np

from tage.core.arrays import Floats, Real
from tage.core.jit import kernel

_EXPONENTIAL_SHARE = 0.4
# ln(1+w) = 2s(1 + s²/3 + s⁴/5 + …) with s = w/(2+w) ≤ 1/3; highest power first, exact to 2e-10.
_LOGARITHM_SERIES = tuple(2 / (2 * power + 1) for power in reversed(range(9)))


@kernel
def route_gr4j(
    routed: Floats, direct: Floats, x: Floats, level: Floats, levels: Floats, flow: Floats
) -> None:
    """The exchange grows with the store's level to the power 3.5 (Perrin et al. 2003)."""
    real = level.dtype.type
    x2, x3, per_mm = x[1], x[2], real(1) / x[2]
    for day in range(flow.shape[0]):
        for lane in range(flow.shape[1]):
            r = level[lane]
            exchange = x2[lane] * r * (r * r) * np.sqrt(r)
            filled = max(r + (routed[day, lane] + exchange) * per_mm[lane], real(0))
            released = filled * _released_share(filled, real(1))
            level[lane] = levels[day, lane] = filled - released
            flow[day, lane] = released * x3[lane] + max(direct[day, lane] + exchange, real(0))


@kernel
def route_gr5j(
    routed: Floats,
    direct: Floats,
    x: Floats,
    level: Floats,
    levels: Floats,
    flow: Floats,
    bypass: float,
) -> None:
    """The exchange changes sign at the level X5 (Le Moine 2008).

    The share `bypass` of `routed` does not enter the store. It is left in `routed`, with the
    exchange added, for GR6J's exponential store.
    """
    real = level.dtype.type
    x2, x3, x5, per_mm = x[1], x[2], x[4], real(1) / x[2]
    for day in range(flow.shape[0]):
        for lane in range(flow.shape[1]):
            r, inflow = level[lane], routed[day, lane]
            exchange = x2[lane] * (r - x5[lane])
            filled = max(r + (real(1 - bypass) * inflow + exchange) * per_mm[lane], real(0))
            released = filled * _released_share(filled, real(1))
            level[lane] = levels[day, lane] = filled - released
            flow[day, lane] = released * x3[lane] + max(direct[day, lane] + exchange, real(0))
            routed[day, lane] = real(bypass) * inflow + exchange


@kernel
def route_gr6j(
    routed: Floats,
    direct: Floats,
    x: Floats,
    level: Floats,
    levels: Floats,
    exponential: Floats,
    exponentials: Floats,
    flow: Floats,
) -> None:
    """GR5J's routing beside an exponential store, in mm (Pushpalatha et al. 2011).

    That store releases X6·ln(1 + exp(Z/X6)). The library's exp and log have no SIMD form, so
    exp is a Padé approximant at a 64th of the argument, squared six times, and log is a series.
    """
    route_gr5j(routed, direct, x, level, levels, flow, _EXPONENTIAL_SHARE)
    real = level.dtype.type
    x6, step = x[5], real(1 / 64) / x[5]
    for day in range(flow.shape[0]):
        for lane in range(flow.shape[1]):
            z = exponential[lane] + routed[day, lane]
            a = min(abs(z) * step[lane], real(30 / 64))
            even, odd = real(1) + a * a * real(1 / 10), a * (real(1 / 2) + a * a * real(1 / 120))
            w = (even - odd) / (even + odd)
            for _ in range(6):
                w *= w
            s, series = w / (real(2) + w), real(0)
            for coefficient in _LOGARITHM_SERIES:
                series = series * (s * s) + real(coefficient)
            released = max(z, real(0)) + x6[lane] * s * series
            exponential[lane] = exponentials[day, lane] = z - released
            flow[day, lane] += released


@kernel
def _released_share(level: Real, one: Real) -> Real:
    """1 − (1+level⁴)^(−1/4), in a form that keeps its digits when the store is nearly empty."""
    u = (level * level) * (level * level)
    square = np.sqrt(one + u)
    root = np.sqrt(square)
    share: Real = u / ((root + square) * (one + square))
    return share
