"""A logarithm and an exponential in single precision that compile to SIMD, unlike the library's.

Both are good to about 1e-6, relative to the flow.
"""

import numpy as np

from tage.core.jit import inlined

_LN_2 = np.float32(np.log(2))
_MANTISSA_BITS, _EXPONENT_BIAS = 23, 127
_ROOT_OF_HALF_BITS = int(np.float32(0.5**0.5).view(np.int32))


@inlined
def log32(x: np.float32) -> np.float32:
    """The logarithm of a positive x. It splits x as 2ⁿ m with m near 1, and ln m is 2 atanh(s)."""
    bits = np.float32(x).view(np.int32)
    n = np.int32(bits - _ROOT_OF_HALF_BITS) >> _MANTISSA_BITS
    m = np.int32(bits - (n << _MANTISSA_BITS)).view(np.float32)
    s = (m - np.float32(1)) / (m + np.float32(1))
    s2 = s * s
    series = np.float32(2 / 3) + s2 * (np.float32(2 / 5) + s2 * np.float32(2 / 7))
    return np.float32(np.int32(n)) * _LN_2 + s * (np.float32(2) + s2 * series)


@inlined
def exp32(x: np.float32) -> np.float32:
    """The exponential of an x within ±87. It splits x as n ln 2 + r, and sums a series in r."""
    n = np.rint(x * (np.float32(1) / _LN_2))
    r = x - n * _LN_2
    series = np.float32(1 / 24) + r * (np.float32(1 / 120) + r * np.float32(1 / 720))
    series = np.float32(1 / 2) + r * (np.float32(1 / 6) + r * series)
    power = np.int32((np.int32(n) + _EXPONENT_BIAS) << _MANTISSA_BITS).view(np.float32)
    return np.float32((np.float32(1) + r * (np.float32(1) + r * series)) * power)
