"""Distances from a few target days to all their candidates, and the nearest of those.

Distances are indexed [target, candidate], in single precision. A kernel named `add_...` adds to
what the array already holds. Candidates are the inner loop, which the compiler turns into SIMD.
"""

import numpy as np

from tage.core.arrays import Floats, Integers
from tage.core.jit import kernel

EXCLUDED = np.float32(1e30)
RAIN_BOUNDS = np.array([0, 1, 5, 10, 25, 50, 100])  # mm, inclusive; as in the macro `rain_class`
UNROLLED = 4  # gradients added in one pass; each field's gradients are padded to a multiple of it

_STRETCH = 256  # candidates whose gradients stay in cache while every target is compared
_HEAVIEST = 100  # bounds the weight of an analogue at distance zero


@kernel
def exclude(
    times: Integers, candidate_times: Integers, allowed: Integers, distances: Floats
) -> None:
    """Set each distance to zero if the target may take that candidate, and else to `EXCLUDED`.

    A target may take the candidates from `allowed[target, 0]` to before `allowed[target, 1]`,
    except those within half a year of it.
    """
    for target in range(len(times)):
        row, first, end = distances[target], allowed[target, 0], allowed[target, 1]
        row[:] = EXCLUDED
        for candidate in range(first, end):
            if abs(candidate_times[candidate] - times[target]) > 182:
                row[candidate] = 0


@kernel
def add_teweles_wobus(
    targets: Floats, candidates: Floats, first: int, count: int, fields: int, distances: Floats
) -> None:
    """Add the mean over fields of 100·Σ|a−b| / Σmax(|a|,|b|), for `count` candidates from `first`.

    a and b are the gradients of the two days. `targets` is indexed [target, gradient] and
    `candidates` [gradient, candidate], with one field's gradients after another's.
    """
    per_field, tiny = targets.shape[1] // fields, np.float32(1e-20)
    differences, largest = np.empty(_STRETCH, np.float32), np.empty(_STRETCH, np.float32)
    for start in range(0, count, _STRETCH):
        width, at = min(_STRETCH, count - start), first + start
        for field in range(fields):
            for target in range(len(targets)):
                differences[:] = 0
                largest[:] = 0
                for g in range(field * per_field, (field + 1) * per_field, UNROLLED):
                    a0, a1 = targets[target, g], targets[target, g + 1]
                    a2, a3 = targets[target, g + 2], targets[target, g + 3]
                    b0, b1 = candidates[g][at:], candidates[g + 1][at:]
                    b2, b3 = candidates[g + 2][at:], candidates[g + 3][at:]
                    for c in range(width):
                        differences[c] += (abs(a0 - b0[c]) + abs(a1 - b1[c])) + (
                            abs(a2 - b2[c]) + abs(a3 - b3[c])
                        )
                        largest[c] += (max(abs(a0), abs(b0[c])) + max(abs(a1), abs(b1[c]))) + (
                            max(abs(a2), abs(b2[c])) + max(abs(a3), abs(b3[c]))
                        )
                row, share = distances[target][start:], np.float32(100 / fields)
                for c in range(width):
                    row[c] += share * differences[c] / max(largest[c], tiny)


@kernel
def add_squares(
    targets: Floats, candidates: Floats, first: int, count: int, distances: Floats
) -> None:
    """Add the squared differences of the predictors, for `count` candidates from `first`.

    `targets` is indexed [target, predictor], and `candidates` [predictor, candidate].
    """
    for predictor in range(targets.shape[1]):
        values = candidates[predictor][first:]
        for target in range(len(targets)):
            pattern, row = targets[target, predictor], distances[target]
            for c in range(count):
                row[c] += (pattern - values[c]) * (pattern - values[c])


@kernel
def nearest(row: Floats, groups: int, chosen: Integers, keys: Integers) -> None:
    """Fill `chosen` with the positions of the smallest distances, the smallest first.

    To avoid sorting the whole row, it is dealt into `groups` groups. If n analogues are wanted, the
    n-th smallest of the groups' minima is a ceiling with at least n distances at or under it, and
    few more. Only those are ranked. Distances are never negative, so their bits can be compared as
    integers. `keys` is scratch space.
    """
    bits, minima = row.view(np.int32), np.full(groups, 2**31 - 1, np.int32)
    for start in range(0, len(bits), groups):
        dealt = bits[start:]
        for group in range(groups):
            minima[group] = min(minima[group], dealt[group])
    low, ceiling = 0, 2**31 - 1
    while low < ceiling:
        middle, under = (low + ceiling) // 2, np.int32(0)
        for group in range(groups):
            under = np.int32(under + (minima[group] <= np.int32(middle)))
        if under < len(chosen):
            low = middle + 1
        else:
            ceiling = middle
            if under == len(chosen):
                break
    found = 0
    for group in range(groups):
        if minima[group] <= ceiling:
            for position in range(group, len(bits), groups):
                keys[found] = (np.int64(bits[position]) << 32) + position
                found += bits[position] <= ceiling
    for one in range(found):
        rank, key = 0, keys[one]
        for other in range(found):
            rank += keys[other] < key
        if rank < len(chosen):
            chosen[rank] = key & 0xFFFFFFFF


@kernel
def nearest_of_rows(distances: Floats, groups: int, chosen: Integers) -> None:
    """Apply `nearest` to each target's row of distances."""
    keys = np.empty(distances.shape[1] + 1, np.int64)
    for target in range(len(distances)):
        nearest(distances[target], groups, chosen[target], keys)


@kernel
def weigh(distances: Floats, weights: Integers) -> None:
    """Weight each analogue by round(D_max / D). The distances D must be in rising order."""
    for rank in range(len(distances)):
        ratio = distances[-1] / max(distances[rank], distances[-1] / _HEAVIEST, 1e-30)
        weights[rank] = max(int(ratio + 0.5), 1)


@kernel
def ranked_probability(
    observed: Integers, classes: Integers, chosen: Integers, weights: Integers
) -> float:
    """The RPS of one day, averaged over the basins. `classes` is indexed [candidate, basin]."""
    total, score, shares = weights.sum(), 0.0, np.empty(len(RAIN_BOUNDS) + 1)
    for basin in range(len(observed)):
        shares[:] = 0
        for rank in range(len(chosen)):
            shares[classes[chosen[rank], basin]] += weights[rank]
        below = 0.0
        for bound in range(len(RAIN_BOUNDS)):
            below += shares[bound]
            score += (below / total - (observed[basin] <= bound)) ** 2
    return score / len(observed)


@kernel
def summed_rps(observed: Integers, classes: Integers, chosen: Integers, weights: Integers) -> float:
    """`ranked_probability`, summed over targets."""
    total = 0.0
    for target in range(len(chosen)):
        total += ranked_probability(observed[target], classes, chosen[target], weights[target])
    return total


@kernel
def score_each_addition(
    squares: Floats,
    targets: Floats,
    candidates: Floats,
    first: int,
    count: int,
    groups: int,
    analogues: int,
    observed: Integers,
    classes: Integers,
) -> Floats:
    """For each predictor, the targets' summed RPS if it joined the predictors already selected.

    `squares` holds the squared distances on the predictors already selected.
    """
    scores, row = np.zeros(targets.shape[1]), np.full(squares.shape[1], EXCLUDED)
    chosen, weights = np.empty(analogues, np.int64), np.empty(analogues, np.int64)
    keys, distances = np.empty(len(row) + 1, np.int64), np.empty(analogues, np.float32)
    for target in range(len(targets)):
        base = squares[target]
        for predictor in range(len(scores)):
            pattern, values = targets[target, predictor], candidates[predictor][first:]
            for c in range(count):
                row[c] = base[c] + (pattern - values[c]) * (pattern - values[c])
            nearest(row, groups, chosen, keys)
            for rank in range(analogues):
                distances[rank] = np.sqrt(row[chosen[rank]])
            weigh(distances, weights)
            scores[predictor] += ranked_probability(
                observed[target], classes[first:], chosen, weights
            )
    return scores
