"""The robust regression of a head's change, and of its spread, for one number of days ahead."""

import numpy as np

from tage.core.arrays import Floats
from tage.corrections.head_terms import Terms
from tage.corrections.noise import PROBABILITIES
from tage.corrections.regression import gamma_regression

_PRIOR_CASES = 5  # the prior weighs as much as this many independent cases
_SPREAD_RIDGE = 0.1
_HUBER = 1.5  # mean absolute errors, beyond which a case counts for less
_FOLDS = 5


def regress_change(terms: Terms, change: Floats, prior: Floats, cases: int) -> Floats:
    """The coefficients of the shift and of the log of the spread, its cap, and the quantiles.

    `cases` is how many of the changes are independent. The spread is learnt from the errors on
    stretches that were left out of the shift's fit, as a fit errs less on its own days.
    """
    shift, spread = terms
    change = change - shift @ prior
    # The floor holds down a term that hardly moved, such as a day's trend in monthly readings.
    penalty = np.diag((shift**2).mean(axis=0) + 0.003 * np.mean(change**2) + 1e-12)
    penalty *= _PRIOR_CASES / cases
    weights = np.ones(len(change))
    for folds in 0, 0, _FOLDS:
        mean, left = _ridge(shift, change, weights / weights.sum(), penalty, folds)
        size = _log_size(spread, left, _SPREAD_RIDGE + _PRIOR_CASES / cases)
        sizes = np.exp(spread @ size)
        weights = sizes**-2 / np.maximum(1, np.abs(left / sizes) / _HUBER)
    quantiles = np.quantile(left / sizes, PROBABILITIES, method="weibull")
    return np.concatenate([mean + prior, size, [np.log(sizes.max())], quantiles])


def _ridge(
    design: Floats, change: Floats, weights: Floats, penalty: Floats, folds: int
) -> tuple[Floats, Floats]:
    """The coefficients, and the errors left on each fold by the coefficients of the others."""
    weighted = design.T * weights
    normal, moments = weighted @ design + penalty, weighted @ change
    mean = np.linalg.solve(normal, moments)
    left = change - design @ mean
    for fold in range(folds):
        held_out = slice(len(change) * fold // folds, len(change) * (fold + 1) // folds)
        left[held_out] = change[held_out] - design[held_out] @ np.linalg.solve(
            normal - weighted[:, held_out] @ design[held_out],
            moments - weighted[:, held_out] @ change[held_out],
        )
    return mean, left


def _log_size(design: Floats, error: Floats, ridge: float) -> Floats:
    """A gamma regression of the absolute error, with a log link. The first term is a constant."""
    remainder = np.abs(error) + 1e-3 * np.abs(error).mean() + 1e-9
    penalty = np.diag(ridge * len(error) * np.append(0, design[:, 1:].var(axis=0) + 0.01))
    return gamma_regression(design, remainder, penalty, most_surprise=5)
