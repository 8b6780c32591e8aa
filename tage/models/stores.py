"""The production store and unit hydrographs that GR models share (Perrin et al. 2003).

Formulas cover one day, and take a value for each lane. A lane is one independent run: an ensemble
member or a parameter set. A store's `level` is a fraction of its capacity.
"""

import numpy as np

from tage.core.arrays import Floats
from tage.core.jit import inlined, kernel
from tage.core.simd import Vector, load, maximum, minimum, spread, store


@inlined
def rain_terms(net_rain: Vector, capacity: Vector, per_mm: Vector) -> tuple[Vector, Vector]:
    """What the production store needs of P − E, which does not depend on its level.

    These are τ = tanh((P−E)/X1), and the rain that even an empty store would not take in.
    The library's tanh has no SIMD form. Here it is a Padé approximant at an eighth of the
    argument, doubled three times, which is exact to 1e-11.
    """
    x = minimum(maximum(net_rain * per_mm * (1 / 8), -2.0), 2.0)
    xx = x * x
    top = x * (1.0 + xx * (1 / 9 + xx * (1 / 945)))
    bottom = 1.0 + xx * (4 / 9 + xx * (1 / 63))
    for _ in range(3):
        top, bottom = 2.0 * top * bottom, top * top + bottom * bottom
    tau = minimum(maximum(top / bottom, -1.0), 1.0)
    return tau, maximum(net_rain - capacity * maximum(tau, 0.0), 0.0)


@kernel
def weather_terms(net_rain: Floats, capacity: float, terms: Floats) -> None:
    """Fill `terms` [τ or excess, day] with a series' `rain_terms`, in double precision."""
    for day in range(len(net_rain)):
        tau, excess = rain_terms(load(net_rain, day), spread(capacity), spread(1 / capacity))
        store(terms, (0, day), tau)
        store(terms, (1, day), excess)


@inlined
def produce(level: Vector, tau: Vector, excess: Vector, capacity: Vector) -> tuple[Vector, Vector]:
    """The production store's new level, and the effective rain.

    Rain takes the level s to (s+τ)/(1+sτ) and evaporation to s(1+τ)/(1−τ+sτ). One quotient
    covers both, and no step subtracts nearly equal numbers.
    """
    wet, dry = maximum(tau, 0.0), minimum(tau, 0.0)
    filled = (level + level * dry + wet) / (1.0 - dry + level * tau)
    squared = filled * filled * (16 / 81)
    u = squared * squared
    # The series of (1 − (1+u)^(−1/4)) / u. Here u ≤ (4/9)⁴, so these terms are exact to 3e-11, and
    # cheaper than two roots and a division. Pairing them lets the processor do several at once.
    uu = u * u
    last = (663 / 8192 - 4641 / 65536 * u) + 16575 / 262144 * uu
    series = (1 / 4 - 5 / 32 * u) + uu * ((15 / 128 - 195 / 2048 * u) + uu * last)
    percolation = filled * u * series
    return filled - percolation, excess + capacity * (wet * level * filled + percolation)


def unit_hydrographs(time_base: Floats) -> tuple[Floats, Floats]:
    """Weights [lag, lane] of the one-sided and the two-sided unit hydrograph. Lag 0 is today."""
    lags = int(np.ceil(time_base.max()))
    u = np.arange(2 * lags + 1)[:, np.newaxis] / time_base
    rising = np.minimum(u, 1) ** 2.5
    both = rising + (1 - np.maximum(np.minimum(2 - u, 1), 0) ** 2.5)
    return rising[1 : lags + 1] - rising[:lags], (both[1:] - both[:-1]) / 2
