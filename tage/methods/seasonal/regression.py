"""Least squares on the first few of a candidate's regressors, and the criteria that follow.

These run for every candidate of every permutation, so they are compiled. The views compute the
same criteria from what is stored.
"""

import numpy as np
from numpy.typing import NDArray

from tage.core.arrays import Floats, Integers
from tage.core.jit import kernel

UNUSABLE = -1e30
_COLLINEAR = 1e-9  # share of a regressor's variance that the earlier ones must leave


@kernel
def nested_fits(x: Floats, y: Floats, rows: NDArray[np.bool_], most: int, fits: Floats) -> int:
    """Regress y on the first regressor, then on the first two, and so on up to `most`.

    Only the years marked in `rows` are used. Row n of `fits` gets the slopes on the first n + 1
    regressors, and the intercept in its last column. One Cholesky factor serves all the fits.
    Returns how many could be made before a regressor was collinear with the earlier ones.
    """
    means, gram = np.zeros(most + 1), np.zeros((most + 1, most + 1))
    centred, count = np.empty(most + 1), rows.sum()
    for year in range(len(y)):
        if rows[year]:
            for i in range(most + 1):
                means[i] += (x[year, i] if i < most else y[year]) / count
    for year in range(len(y)):
        if rows[year]:
            for i in range(most + 1):
                centred[i] = (x[year, i] if i < most else y[year]) - means[i]
                for j in range(i + 1):
                    gram[i, j] += centred[i] * centred[j]
    for n in range(most):
        variance = gram[n, n]
        for i in range(n, most + 1):
            for j in range(n):
                gram[i, n] -= gram[i, j] * gram[n, j]
        if gram[n, n] <= _COLLINEAR * variance:
            return n
        root = np.sqrt(gram[n, n])
        for i in range(n, most + 1):
            gram[i, n] /= root
        fits[n, -1] = means[most]
        for i in range(n, -1, -1):
            slope = gram[most, i]
            for j in range(i + 1, n + 1):
                slope -= gram[j, i] * fits[n, j]
            fits[n, i] = slope / gram[i, i]
            fits[n, -1] -= fits[n, i] * means[i]
    return most


@kernel
def rate_candidates(
    regressors: Floats,
    loading_means: Floats,
    sizes: Integers,
    y: Floats,
    in_a: NDArray[np.bool_],
    ratings: Floats,
    counts: Integers,
) -> None:
    """Fill in each candidate's NSEg, and the number of regressors that gives its best NSEv.

    A candidate's row of `sizes` holds its fewest regressors, its most regressors, and its number of
    predictors. The loadings are orthonormal, so the predictors' coefficients have the same sum of
    squares as the slopes, and need not be computed.
    """
    width, total = regressors.shape[2], ((y - y.mean()) ** 2).sum()
    fits, samples = np.zeros((3, width, width + 1)), (in_a, ~in_a, in_a | ~in_a)
    for candidate in range(len(regressors)):
        x, most, best = regressors[candidate], sizes[candidate, 1], UNUSABLE
        for sample in range(3):
            most = nested_fits(x, y, samples[sample], most, fits[sample])
        ratings[candidate], counts[candidate] = UNUSABLE, 0
        for n in range(sizes[candidate, 0] - 1, most):
            crossed = fitted = apart = squares = mean = 0.0
            for year in range(len(y)):
                other = 1 if in_a[year] else 0
                by_other, by_all = fits[other, n, -1] - y[year], fits[2, n, -1] - y[year]
                for i in range(n + 1):
                    by_other += fits[other, n, i] * x[year, i]
                    by_all += fits[2, n, i] * x[year, i]
                crossed, fitted = crossed + by_other**2, fitted + by_all**2
            if 1 - crossed / total <= best:
                continue
            for i in range(n + 1):
                slope = fits[2, n, i]
                apart += (fits[0, n, i] - slope) ** 2 + (fits[1, n, i] - slope) ** 2
                squares, mean = squares + slope**2, mean + slope * loading_means[candidate, i]
            predictors = sizes[candidate, 2]
            spread = squares - predictors * mean**2 if predictors > 1 else squares
            best, counts[candidate] = 1 - crossed / total, n + 1
            stability = 1 - apart / (2 * max(spread, 1e-12 * squares, 1e-300))
            ratings[candidate] = (best + 0.4 * (1 - fitted / total) + 0.1 * stability) / 1.5
