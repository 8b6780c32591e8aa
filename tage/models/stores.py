"""The stores and unit hydrographs that GR models share (Perrin et al. 2003).

Arrays are [day, lane]. A lane is one independent run: an ensemble member or a parameter set.
Lanes are the inner, branch-free loop, which the compiler turns into SIMD. The same code serves
single and double precision, so constants are cast to the arrays' type.

A store's `level` [lane] is a fraction of its capacity. It is advanced in place, and copied each
day into `levels`. Reading yesterday's row of `levels` instead would look like aliasing to the
compiler, which then falls back to scalar code.
"""

import numpy as np

from tage.core.arrays import Floats
from tage.core.jit import kernel

# Series of (1 − (1+u)^(−1/4)) / u, highest power first. In percolation u ≤ (4/9)⁴, where these
# terms are exact to 3e-11, and cheaper than two roots and a division.
_PERCOLATION_SERIES = (
    16575 / 262144,
    -4641 / 65536,
    663 / 8192,
    -195 / 2048,
    15 / 128,
    -5 / 32,
    1 / 4,
)


@kernel
def weather_terms(net_rain: Floats, capacity: Floats, tau: Floats, excess: Floats) -> None:
    """Fill what the production store needs of P − E, which does not depend on its level.

    These are τ = tanh((P−E)/X1), and the rain that even an empty store would not take in.
    The library's tanh has no SIMD form. Here it is a Padé approximant at an eighth of the
    argument, doubled three times, which is exact to 1e-11.
    """
    real = capacity.dtype.type
    eighth_per_mm = real(1 / 8) / capacity
    for day in range(net_rain.shape[0]):
        for lane in range(net_rain.shape[1]):
            rain = net_rain[day, lane]
            x = min(max(rain * eighth_per_mm[lane], real(-2)), real(2))
            xx = x * x
            top = x * (real(1) + xx * (real(1 / 9) + xx * real(1 / 945)))
            bottom = real(1) + xx * (real(4 / 9) + xx * real(1 / 63))
            for _ in range(3):
                top, bottom = real(2) * top * bottom, top * top + bottom * bottom
            t = min(max(top / bottom, real(-1)), real(1))
            tau[day, lane] = t
            excess[day, lane] = max(rain - capacity[lane] * max(t, real(0)), real(0))


@kernel
def produce(
    tau: Floats,
    excess: Floats,
    capacity: Floats,
    level: Floats,
    levels: Floats,
    effective_rain: Floats,
) -> None:
    """Run the production store, filling `levels` and `effective_rain`.

    Rain takes the level s to (s+τ)/(1+sτ) and evaporation to s(1+τ)/(1−τ+sτ). One quotient
    covers both, and no step subtracts nearly equal numbers.
    """
    real = level.dtype.type
    for day in range(tau.shape[0]):
        for lane in range(tau.shape[1]):
            s, t = level[lane], tau[day, lane]
            wet, dry = max(t, real(0)), min(t, real(0))
            filled = (s + s * dry + wet) / (real(1) - dry + s * t)
            squared = filled * filled * real(16 / 81)
            u = squared * squared
            series = real(0)
            for coefficient in _PERCOLATION_SERIES:
                series = series * u + real(coefficient)
            percolation = filled * u * series
            level[lane] = levels[day, lane] = filled - percolation
            effective_rain[day, lane] = excess[day, lane] + capacity[lane] * (
                wet * s * filled + percolation
            )


def unit_hydrographs(time_base: Floats) -> tuple[Floats, Floats]:
    """Weights [lag, lane] of the one-sided and the two-sided unit hydrograph. Lag 0 is today."""
    lags = int(np.ceil(time_base.max()))
    u = np.arange(2 * lags + 1)[:, np.newaxis] / time_base
    rising = np.minimum(u, 1) ** 2.5
    falling = 1 - np.clip(2 - u, 0, 1) ** 2.5
    return np.diff(rising[: lags + 1], axis=0), np.diff(rising + falling, axis=0) / 2


@kernel
def convolve(inflow: Floats, weights: Floats, outflow: Floats) -> None:
    """Fill `outflow`. `inflow` ends on the same day, and starts early enough for every lag."""
    past = len(inflow) - len(outflow)
    outflow[:] = 0
    for lag in range(len(weights)):
        weight, earlier = weights[lag], inflow[past - lag :]
        for day in range(outflow.shape[0]):
            for lane in range(outflow.shape[1]):
                outflow[day, lane] += weight[lane] * earlier[day, lane]
