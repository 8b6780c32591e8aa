"""A logarithm and an exponential for vectors in single precision, which the library lacks.

Both are good to about 1e-6, relative to the flow.
"""

import numpy as np

from tage.core.jit import inlined
from tage.core.simd import Vector, exponent, mantissa, power_of_two, rint

_LN_2 = float(np.log(2))


@inlined
def log32(x: Vector) -> Vector:
    """The logarithm of a positive x. It splits x as 2ⁿ m with m near 1, and ln m is 2 atanh(s)."""
    m = mantissa(x)
    s = (m - 1.0) / (m + 1.0)
    s2 = s * s
    log: Vector = exponent(x) * _LN_2 + s * (2.0 + s2 * (2 / 3 + s2 * (2 / 5 + s2 * (2 / 7))))
    return log


@inlined
def exp32(x: Vector) -> Vector:
    """The exponential of an x within ±87. It splits x as n ln 2 + r, and sums a series in r."""
    n = rint(x * (1 / _LN_2))
    r = x - n * _LN_2
    series = 1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720))))
    return (1.0 + r * (1.0 + r * series)) * power_of_two(n)
