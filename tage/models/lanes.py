"""Moving series into SIMD lanes and out again."""

import numpy as np

from tage.core.arrays import Floats, Integers
from tage.core.jit import kernel

# Wide enough to hide the latency of roots and divisions, narrow enough to stay in cache.
LANES = 64


@kernel
def gather(series: Floats, starts: Integers, lanes: Floats) -> None:
    """Copy into each lane the days of `series` that follow its start."""
    for day in range(lanes.shape[0]):
        shifted = series[day:]
        for lane in range(len(starts)):
            # An unsigned index spares the test for a negative one.
            lanes[day, lane] = shifted[np.uint64(starts[lane])]


@kernel
def spread(series: Floats, lanes: Floats) -> None:
    """Copy the first days of `series` into every lane."""
    for day in range(lanes.shape[0]):
        value = lanes.dtype.type(series[day])
        for lane in range(lanes.shape[1]):
            lanes[day, lane] = value


@kernel
def copy_rows(source: Floats, target: Floats) -> None:
    """`target[:len(source)] = source`, which numba would take seconds to compile."""
    for day in range(source.shape[0]):
        for lane in range(source.shape[1]):
            target[day, lane] = source[day, lane]


@kernel
def average_windows(flow: Floats, skipped: int, length: int, means: Floats) -> None:
    """Fill `means` [lane, window] from `flow` [day, lane].

    Means are rounded to 1e-9 like observed ones, so that a dry river ties with a dry forecast.
    """
    total = np.empty(flow.shape[1], flow.dtype)
    for window in range(means.shape[1]):
        first = skipped + window * length
        total[:] = 0
        for day in range(first, first + length):
            for lane in range(flow.shape[1]):
                total[lane] += flow[day, lane]
        for lane in range(means.shape[0]):
            means[lane, window] = np.rint(total[lane] * (1e9 / length)) * 1e-9
