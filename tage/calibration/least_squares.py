"""A search for the point of the unit cube whose residuals have the least sum of squares.

The head model has too many parameters for the quadratic probes of `maximise`. Residuals give the
curvature for the price of a slope (Levenberg and Marquardt). The search is deterministic.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from tage.calibration.optimiser import even_sample
from tage.core.arrays import Floats

Residuals: TypeAlias = Callable[[Floats], Floats]

_SCREENED, _STARTS = 96, 4
_FIRST_ROUNDS, _LAST_ROUNDS = 6, 25
_PROBE, _SETTLED = 1e-3, 1e-3


def least_squares(residuals: Residuals, dimensions: int) -> Floats:
    """Screen the cube, descend a little from its best points, and go on from the best of those."""
    sample = 0.1 + 0.8 * even_sample(_SCREENED, dimensions)
    costs = [np.square(residuals(point)).sum() for point in sample]
    starts = sample[np.argsort(costs, kind="stable")[:_STARTS]]
    ends = [_descend(residuals, start, _FIRST_ROUNDS) for start in starts]
    return _descend(residuals, min(ends, key=lambda end: end[1])[0], _LAST_ROUNDS)[0]


def _descend(residuals: Residuals, point: Floats, rounds: int) -> tuple[Floats, float]:
    left, damping, axes = residuals(point), 0.1, np.eye(len(point))
    cost = float(left @ left)
    for _ in range(rounds):
        probes = np.where(point > 0.5, -_PROBE, _PROBE)
        slopes = np.array([residuals(point + step) - left for step in axes * probes])
        slopes /= probes[:, np.newaxis]
        gradient = slopes @ left
        free = ~(((point == 0) & (gradient > 0)) | ((point == 1) & (gradient < 0)))
        curvature, before = slopes @ slopes.T * np.outer(free, free), cost
        for _ in range(6):
            step = np.linalg.solve(curvature + (damping * cost + 1e-12) * axes, gradient * free)
            trial = np.clip(point - step, 0, 1)
            tried = residuals(trial)
            if tried @ tried < cost:
                point, left, cost, damping = trial, tried, float(tried @ tried), damping / 4
                break
            damping *= 5
        if before - cost < _SETTLED * cost:
            break
    return point, cost


def non_negative(design: Floats, target: Floats) -> Floats:
    """The least-squares coefficients of a few terms, none of them below zero."""
    normal, moments = design.T @ design, design.T @ target
    normal += np.diag(1e-9 * normal.diagonal() + 1e-12)
    kept, found = np.arange(len(moments)), np.zeros(len(moments))
    while len(kept):
        solved = np.linalg.solve(normal[kept][:, kept], moments[kept])
        if solved.min() >= 0:
            found[kept] = solved
            break
        kept = np.delete(kept, (solved * np.sqrt(normal.diagonal()[kept])).argmin())
    return found
