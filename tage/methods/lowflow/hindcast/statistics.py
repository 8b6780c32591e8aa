"""What the scores need of each ensemble's members, taken in one pass.

The macro `ensemble_statistics` is the definition, and a test holds the two equal.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pyarrow as pa

from tage.core.arrays import Floats, Integers
from tage.core.jit import inlined, kernel

COMPARED = "observed_mm", "threshold_mm", "lower_bound_mm", "upper_bound_mm"

_COUNTS = "members", "members_below", "rank", "ties", "covered"
_AMOUNTS = "mean_mm", "median_mm", "variance", "rps", "crps", "ordinary_crps"
_ROWS_AT_ONCE = 2048  # few enough that their members stay in cache from the sort to the sums


def ensemble_statistics(members: pa.ChunkedArray, compared: Floats) -> dict[str, np.ndarray]:
    """The macro's fields, for lists in any order and `compared` [list, column of COMPARED]."""
    counts = np.empty((len(_COUNTS), len(members)), np.int16)
    amounts, first = np.empty((len(_AMOUNTS), len(members))), 0
    for ranked, offsets in _sorted_blocks(members):
        _summarise(ranked, offsets, first, compared, counts, amounts)
        first += len(offsets) - 1
    statistics = dict(zip(_COUNTS + _AMOUNTS, [*counts, *amounts], strict=True))
    return statistics | {"covered": statistics["covered"] > 0}


def _sorted_blocks(members: pa.ChunkedArray) -> Iterator[tuple[Floats, Integers]]:
    """Some lists at a time, laid end to end and each in rising order, with where each begins."""
    for chunk in filter(len, members.chunks):
        values, offsets = chunk.values.to_numpy(), chunk.offsets.to_numpy().astype(np.int64)
        for start in range(0, len(chunk), _ROWS_AT_ONCE):
            block = offsets[start : start + _ROWS_AT_ONCE + 1]
            ranked, block = values[block[0] : block[-1]].copy(), block - block[0]
            # NumPy sorts neighbouring lists of one length together.
            sizes = block[1:] - block[:-1]
            changes = np.flatnonzero(sizes[1:] != sizes[:-1]) + 1
            for first, end in pairwise([0, *changes, len(sizes)]):
                ranked[block[first] : block[end]].reshape(end - first, -1).sort()
            yield ranked.astype(np.float64, copy=False), block


@kernel
def _summarise(
    ranked: Floats,
    offsets: Integers,
    first_row: int,
    compared: Floats,
    counts: Integers,
    amounts: Floats,
) -> None:
    """Fill `counts` and `amounts` [field, list], from the column `first_row` on."""
    for number in range(len(offsets) - 1):
        row, members = first_row + number, ranked[offsets[number] : offsets[number + 1]]
        size, observed, threshold = len(members), compared[row, 0], compared[row, 1]
        lower, upper = compared[row, 2], compared[row, 3]
        rank = ties = below = up_to_lower = up_to_upper = 0
        for place in range(size):  # a loop of its own, or it would not compile to SIMD
            rank += members[place] < observed
            ties += members[place] == observed
            below += members[place] < threshold
            up_to_lower += members[place] <= lower
            up_to_upper += members[place] <= upper
        total = squares = distances = pairs = 0.0
        weight = 1.0 - size  # the sum of |xᵢ − xⱼ| over all pairs is Σ (2i − m − 1) xᵢ
        for place in range(size):
            total += members[place]
            squares += members[place] * members[place]
            distances += abs(members[place] - observed)
            pairs += weight * (members[place] - members[0])  # so that equal members give exactly 0
            weight += 2
        mean = total / size
        lower_miss = up_to_lower / size - (observed <= lower)
        upper_miss = up_to_upper / size - (observed <= upper)
        counts[0, row], counts[1, row], counts[2, row], counts[3, row] = size, below, rank, ties
        counts[4, row] = (
            _plotting_quantile(members, 1) <= observed <= _plotting_quantile(members, 9)
        )
        amounts[0, row], amounts[1, row] = mean, members[(size - 1) // 2]
        amounts[2, row] = max(squares / size - mean * mean, 0.0) if pairs > 0 else 0.0
        amounts[3, row] = (lower_miss * lower_miss + upper_miss * upper_miss) / 2
        amounts[4, row] = distances / size - pairs / max(1, size * (size - 1))
        amounts[5, row] = distances / size - pairs / (size * size)


@inlined
def _plotting_quantile(ranked: Floats, tenths: int) -> float:
    place, remainder = divmod(tenths * (len(ranked) + 1), 10)
    before, after = ranked[max(place, 1) - 1], ranked[min(place, len(ranked) - 1)]
    return before + remainder / 10 * (after - before)  # type: ignore[no-any-return]
