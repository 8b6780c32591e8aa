"""Moving series into SIMD lanes and out again."""

import math

import numpy as np

from tage.core.arrays import Floats, Integers, Real
from tage.core.jit import kernel
from tage.core.simd import LANES, TILE, transpose_tile

_CACHE_LINE_BYTES = 64


def empty_lanes(*shape: int, real: type[Real] = np.float32) -> Floats:
    """An array [*shape, lane] that starts on a cache line, so that no register straddles two."""
    shape = (*shape, LANES if real is np.float32 else 1)
    memory = np.empty(math.prod(shape) + _CACHE_LINE_BYTES, real)
    first = -memory.__array_interface__["data"][0] % _CACHE_LINE_BYTES // memory.itemsize
    return memory[first : first + math.prod(shape)].reshape(shape)


@kernel
def gather(series: Floats, starts: Integers, target: Floats) -> None:
    """Copy down each column of `target` the values of `series` from that column's start on."""
    rows, columns = len(target), len(starts)
    if rows < TILE or columns < TILE:
        for row in range(rows):
            for column in range(columns):
                target[row, column] = series[starts[column] + row]
        return
    # The last tiles overlap their neighbours, so that they end at the edge.
    for column in range(0, columns, TILE):
        for row in range(0, rows, TILE):
            top, left = min(row, rows - TILE), min(column, columns - TILE)
            transpose_tile(series, starts, target, top, left)
