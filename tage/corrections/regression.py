"""The regressions of an error's mean and of its size, for one number of days ahead."""

from typing import NamedTuple

import numpy as np

from tage.core.arrays import Floats
from tage.corrections.noise import PROBABILITIES

_RIDGE_DAYS = 60  # the prior weighs as much as this many days, so a short record is held closer
_SPREAD_RIDGE = 0.05
_FOLDS = 5


class Regression(NamedTuple):
    """Coefficients, the quantiles of standardised errors, and limits that no member may pass."""

    shift: Floats
    spread: Floats
    quantiles: Floats
    limits: Floats  # the largest log of the size, and the lowest and highest unexplained error


def regress(shift: Floats, spread: Floats, error: Floats, prior: Floats) -> Regression:
    """Ridge regression of the mean towards `prior`, then of the log of the size, reweighted once.

    The size is learnt from errors on stretches of days that were left out of the mean's fit,
    because a fit's errors on its own days are too small.
    """
    error = error - shift @ prior
    mean, _ = _ridge(shift, error, np.ones(len(error)), folds=0)
    size = _log_size(spread, error - shift @ mean)
    mean, unexplained = _ridge(shift, error, np.exp(-2 * spread @ size), _FOLDS)
    size = _log_size(spread, unexplained)
    log_sizes = spread @ size
    quantiles = np.quantile(unexplained / np.exp(log_sizes), PROBABILITIES)
    limits = np.array([log_sizes.max(), unexplained.min(), unexplained.max()])
    return Regression(mean + prior, size, quantiles, limits)


def _ridge(design: Floats, error: Floats, weights: Floats, folds: int) -> tuple[Floats, Floats]:
    """The coefficients, and the errors left on each fold by the coefficients of the others."""
    weighted = design.T * weights
    normal = weighted @ design + _penalty(design, _RIDGE_DAYS * weights.mean())
    moments, left = weighted @ error, error.copy()
    for fold in range(folds):
        held_out = slice(len(error) * fold // folds, len(error) * (fold + 1) // folds)
        left[held_out] -= design[held_out] @ np.linalg.solve(
            normal - weighted[:, held_out] @ design[held_out],
            moments - weighted[:, held_out] @ error[held_out],
        )
    return np.linalg.solve(normal, moments), left


def _log_size(design: Floats, error: Floats) -> Floats:
    penalty = _penalty(design, _SPREAD_RIDGE * len(error))
    return gamma_regression(design, np.abs(error) + 1e-4, penalty, most_surprise=10)


def gamma_regression(
    design: Floats, remainder: Floats, penalty: Floats, *, most_surprise: float
) -> Floats:
    """Fisher scoring with a log link, on absolute errors. The first term is a constant."""
    information = design.T @ design + penalty
    size = np.zeros(design.shape[1])
    size[0] = np.log(remainder.mean())
    for _ in range(5):
        surprise = np.minimum(remainder / np.exp(design @ size) - 1, most_surprise)
        size += np.linalg.solve(information, design.T @ surprise - penalty @ size)
    return size


def _penalty(design: Floats, strength: float) -> Floats:
    """A ridge penalty in proportion to each term's variance, so a constant is nearly free."""
    return np.diag(strength * (design.var(axis=0) + 1e-5))
