"""How each GR model turns what leaves its unit hydrographs into flow, over one day.

As in `stores`, values are vectors of lanes. Each store returns its new level and its outflow in mm.
"""

from tage.core.jit import inlined
from tage.core.simd import Vector, absolute, maximum, minimum, sqrt

EXPONENTIAL_SHARE = 0.4  # of the routed water, which GR6J sends to its exponential store


@inlined
def exchange_gr4j(level: Vector, x2: Vector) -> Vector:
    """Groundwater exchange: X2 × the routing store's level to the 3.5 (Perrin et al. 2003)."""
    return x2 * level * (level * level) * sqrt(level)


@inlined
def route(level: Vector, inflow: Vector, capacity: Vector, per_mm: Vector) -> tuple[Vector, Vector]:
    """The routing store releases the share 1 − (1+level⁴)^(−1/4). `per_mm` is 1 / `capacity`.

    This form keeps its digits when the store is nearly empty.
    """
    filled = maximum(level + inflow * per_mm, 0.0)
    u = (filled * filled) * (filled * filled)
    square = sqrt(1.0 + u)
    released = filled * u / ((sqrt(square) + square) * (1.0 + square))
    return filled - released, released * capacity


@inlined
def drain(content: Vector, x6: Vector, per_mm: Vector) -> tuple[Vector, Vector]:
    """The exponential store, in mm, releases X6·ln(1 + exp(Z/X6)) (Pushpalatha et al. 2011).

    The library's exp and log have no SIMD form. So exp is a Padé approximant at a 64th of the
    argument, squared six times, and ln(1+w) is 2s(1 + s²/3 + s⁴/5 + …) with s = w/(2+w) ≤ 1/3,
    which these terms make exact to 4e-10.
    """
    a = minimum(absolute(content) * per_mm, 30.0)
    even, odd = 1.0 + a * a * (1 / 10 / 64**2), a * (1 / 2 / 64 + a * a * (1 / 120 / 64**3))
    w = (even - odd) / (even + odd)
    for _ in range(6):
        w *= w
    s = w / (2.0 + w)
    s2 = maximum(s * s, 1e-9)  # or its powers would be subnormal, and slow to compute with
    s4 = s2 * s2
    first = (2.0 + 2 / 3 * s2) + s4 * (2 / 5 + 2 / 7 * s2)
    last = (2 / 9 + 2 / 11 * s2) + s4 * (2 / 13 + 2 / 15 * s2 + 2 / 17 * s4)
    released = maximum(content, 0.0) + x6 * s * (first + s4 * s4 * last)
    return content - released, released
