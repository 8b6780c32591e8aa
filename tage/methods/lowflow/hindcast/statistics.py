"""What the scores need of each ensemble's members, taken in one pass.

The macro `ensemble_statistics` is the definition, and a test holds the two equal.
"""

from itertools import pairwise

import numpy as np
import pyarrow as pa

from tage.core.arrays import Floats, Integers
from tage.core.jit import kernel

COMPARED = "observed_mm", "threshold_mm", "lower_bound_mm", "upper_bound_mm"

_ROWS_AT_ONCE = 2048  # few enough that their members stay in cache from the sort to the sums


def ensemble_statistics(members: pa.ChunkedArray, compared: Floats) -> dict[str, np.ndarray]:
    """The macro's fields, for lists in any order and `compared` [list, column of COMPARED]."""
    blocks, first = [_summary(np.empty(0), np.empty(0, np.int64), compared[:0])], 0
    for chunk in members.chunks:
        for start in range(0, len(chunk), _ROWS_AT_ONCE):
            lists = chunk[start : start + _ROWS_AT_ONCE]
            sizes = lists.value_lengths().to_numpy().astype(np.int64)
            ranked = _sorted(lists.flatten().to_numpy(), sizes)
            blocks.append(_summary(ranked, sizes, compared[first : first + len(lists)]))
            first += len(lists)
    size, median, low, high, *sums = np.concatenate(blocks, axis=1)
    rank, ties, below, up_to_lower, up_to_upper, total, squares, distances, pairs = sums
    observed, _, lower, upper = compared.T
    mean, misses = total / size, (up_to_lower / size - (observed <= lower)) ** 2
    return {
        "members": size.astype(np.int16),
        "members_below": below.astype(np.int16),
        "mean_mm": mean,
        "median_mm": median,
        "variance": (pairs > 0) * np.maximum(squares / size - mean * mean, 0),
        "rps": (misses + (up_to_upper / size - (observed <= upper)) ** 2) / 2,
        "crps": distances / size - pairs / np.maximum(1, size * (size - 1)),
        "rank": rank.astype(np.int16),
        "ties": ties.astype(np.int16),
        "covered": (low <= observed) & (observed <= high),
        "ordinary_crps": distances / size - pairs / (size * size),
    }


def _sorted(values: Floats, sizes: Integers) -> Floats:
    """Lists laid end to end, each in rising order. NumPy sorts those of one length together."""
    ranked, offsets = values.copy(), np.concatenate([[0], np.cumsum(sizes)])
    for first, end in pairwise([*np.flatnonzero(np.diff(sizes, prepend=0)), len(sizes)]):
        ranked[offsets[first] : offsets[end]].reshape(end - first, -1).sort()
    return ranked.astype(np.float64, copy=False)


def _summary(ranked: Floats, sizes: Integers, compared: Floats) -> Floats:
    """[row, list]: the size, the median, the ends of the 80 % interval, and then the `_sums`."""
    firsts, sums = np.cumsum(sizes) - sizes, np.empty((9, len(sizes)))
    _sums(ranked, sizes, compared, sums)

    def plotting_quantile(tenths: int) -> Floats:
        place, remainder = np.divmod(tenths * (sizes + 1), 10)
        before = ranked[firsts + np.maximum(place, 1) - 1]
        after = ranked[firsts + np.minimum(place, sizes - 1)]
        return np.asarray(before + remainder / 10 * (after - before))

    median = ranked[firsts + (sizes - 1) // 2]
    return np.vstack([sizes, median, plotting_quantile(1), plotting_quantile(9), sums])


@kernel
def _sums(ranked: Floats, sizes: Integers, compared: Floats, sums: Floats) -> None:
    end = 0
    for row in range(len(sizes)):
        first, end = end, end + sizes[row]
        own = ranked[first:end]
        observed, threshold = compared[row, 0], compared[row, 1]
        lower, upper = compared[row, 2], compared[row, 3]
        rank = ties = below = up_to_lower = up_to_upper = 0
        for place in range(len(own)):  # a loop of its own, or it would not compile to SIMD
            rank += own[place] < observed
            ties += own[place] == observed
            below += own[place] < threshold
            up_to_lower += own[place] <= lower
            up_to_upper += own[place] <= upper
        total = squares = distances = pairs = 0.0
        weight = 1.0 - len(own)  # the sum of |xᵢ − xⱼ| over all pairs is Σ (2i − m − 1) xᵢ
        for place in range(len(own)):
            total += own[place]
            squares += own[place] * own[place]
            distances += abs(own[place] - observed)
            pairs += weight * (own[place] - own[0])  # so that equal members give exactly 0
            weight += 2
        sums[0, row], sums[1, row], sums[2, row] = rank, ties, below
        sums[3, row], sums[4, row], sums[5, row] = up_to_lower, up_to_upper, total
        sums[6, row], sums[7, row], sums[8, row] = squares, distances, pairs
