"""A global search for the parameters that maximise a score.

Rainfall-runoff scores often have two or three summits: GR4J can explain a slow river with a large
production store or with a large routing store. A single population, as in differential evolution,
settles on the wrong one too often. So the search screens the whole range, then climbs from several
distinct hills at once by damped Newton steps. It always asks for many candidates together, which a
model runs in SIMD lanes. It is deterministic.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import TypeAlias

import numpy as np

from tage.core.arrays import Floats
from tage.core.simd import LANES
from tage.models.parameters import Parameter

Score: TypeAlias = Callable[[Floats], Floats]

_SCREENED = 256
_POOL = 40  # the best screened points, among which climbers start
_CLIMBERS = 8
_MAX_ROUNDS = 60
_SETTLED_GAIN = 1e-5
_PATIENCE = 6  # a climber stops if this many rounds at its recent pace would not reach the best

# Distances are in the unit cube that spans the parameters' ranges.
_WIDEST_PROBE = 0.02
_NARROWEST_PROBE = 0.002  # any closer, and single-precision noise drowns the curvature
_SAME_HILL = 0.04
_STEP_LENGTHS = np.array([0.003, 0.01, 0.03, 0.06, 0.12, 0.3])
_DAMPINGS = np.geomspace(1e-4, 1e4, 81)[:, np.newaxis]


def maximise(score: Score, parameters: Sequence[Parameter]) -> Floats:
    """The best parameters found. `score` rates candidates [parameter, candidate]; NaN is worst.

    A parameter whose range is a single value stays there.
    """
    lows = np.array([parameter.low for parameter in parameters], float)
    free = [row for row, parameter in enumerate(parameters) if parameter.low < parameter.high]
    if not free:
        return lows

    def values_at(positions: Floats) -> Floats:
        values: Floats = np.multiply.outer(lows, np.ones(positions.shape[:-1]))
        values[free] = [parameters[row].at(at) for row, at in zip(free, positions.T, strict=True)]
        return values

    known: dict[bytes, float] = {}

    def height(positions: Floats) -> Floats:
        # A climber's own position comes up again, and so does a step that no length limits.
        flat = np.clip(positions.reshape(-1, len(free)), 0, 1)
        keys = [row.tobytes() for row in flat]
        if new := {key: row for row, key in enumerate(keys) if key not in known}:
            values = values_at(flat[list(new.values())])
            scores = [score(values[:, at : at + LANES]) for at in range(0, len(new), LANES)]
            finite = np.fmax(np.concatenate(scores, dtype=float), -1e30)
            # Poor scores fall off a cliff. asinh tames it, and is nearly linear between 0 and 1.
            known.update(zip(new, np.arcsinh(finite).tolist(), strict=True))
        return np.reshape([known[key] for key in keys], positions.shape[:-1])

    sample = even_sample(_SCREENED, len(free))
    return values_at(_climb(height, _distinct_hills(sample, height(sample))))


def even_sample(count: int, dimensions: int) -> Floats:
    """A Kronecker sequence on the generalised golden ratio.

    SciPy has such sequences, but takes a second to import.
    """
    ratio = np.roots([1, *[0] * (dimensions - 1), -1, -1]).real.max()
    strides = ratio ** -np.arange(1, dimensions + 1)
    return np.asarray((0.5 + np.outer(np.arange(count), strides)) % 1)


def _distinct_hills(sample: Floats, heights: Floats) -> Floats:
    """Of the best points, those farthest from any better one (Preuss 2010)."""
    best = sample[np.argsort(-heights, kind="stable")[:_POOL]]
    return best[np.argsort(-_distance_to_better(best), kind="stable")[:_CLIMBERS]]


def _distance_to_better(ranked: Floats) -> Floats:
    distances = np.linalg.norm(ranked[:, np.newaxis] - ranked, axis=-1)
    is_better = np.tri(len(ranked), k=-1, dtype=bool)
    return np.asarray(np.where(is_better, distances, np.inf).min(axis=1))


def _climb(height: Score, positions: Floats) -> Floats:
    """Take every start [climber, dimension] to its summit, and return the highest."""
    stencil = _stencil(positions.shape[1])
    heights = height(positions)
    probes = np.full(len(positions), _WIDEST_PROBE)
    paces = np.zeros(len(positions))
    climbing = np.arange(len(positions))
    for _ in range(_MAX_ROUNDS):
        probe = probes[climbing, np.newaxis]
        centres = np.clip(positions[climbing], probe, 1 - probe)
        around = centres[:, np.newaxis] + probe[:, np.newaxis] * stencil
        heights_around = height(around)
        ahead = _newton_trials(positions[climbing], around, heights_around)
        tried = np.concatenate([around, ahead], axis=1)
        heights_tried = np.concatenate([heights_around, height(ahead)], axis=1)

        settled, earlier = np.zeros(len(positions), bool), heights.copy()
        for row, climber in enumerate(climbing):
            best = heights_tried[row].argmax()
            gain, stride = heights_tried[row, best] - heights[climber], 0.0
            if gain > 0:
                stride = float(np.linalg.norm(tried[row, best] - positions[climber]))
                positions[climber], heights[climber] = tried[row, best], heights_tried[row, best]
            settled[climber] = gain < _SETTLED_GAIN and probes[climber] == _NARROWEST_PROBE
            probes[climber] = np.clip(stride / 4, _NARROWEST_PROBE, _WIDEST_PROBE)
        paces = np.maximum(heights - earlier, paces / 2)
        settled |= heights + _PATIENCE * paces < heights.max()
        ranking = np.argsort(-heights, kind="stable")
        settled[ranking] |= _distance_to_better(positions[ranking]) < _SAME_HILL
        climbing = climbing[~settled[climbing]]
        if not len(climbing):
            break
    return np.asarray(positions[heights.argmax()])


def _stencil(dimensions: int) -> Floats:
    """Just enough points around the origin to determine a quadratic."""
    axes = np.eye(dimensions)
    return np.vstack([np.zeros(dimensions), axes, -axes, *map(sum, combinations(axes, 2))])


def _newton_trials(positions: Floats, around: Floats, heights: Floats) -> Floats:
    """The top of the quadratic through the probed points, within each of several step lengths.

    The first axis of every array is the climber.
    """
    climbers, dimensions = positions.shape
    rows, columns = np.triu_indices(dimensions)
    positions = positions[:, np.newaxis]
    offsets = around - positions
    products = offsets[..., rows] * offsets[..., columns]
    terms = np.dstack([np.ones(heights.shape), offsets, products])
    coefficients = np.linalg.solve(terms, heights[..., np.newaxis])[..., 0]
    slope = coefficients[:, np.newaxis, 1 : 1 + dimensions]
    hessian = np.zeros((climbers, dimensions, dimensions))
    hessian[:, rows, columns] = coefficients[:, 1 + dimensions :]
    hessian += hessian.swapaxes(1, 2)

    # A parameter pressed against its bound stays there, and the others move as if it were fixed.
    free = ~(((positions == 0) & (slope < 0)) | ((positions == 1) & (slope > 0)))
    curvature, directions = np.linalg.eigh(-hessian * (free & free.swapaxes(1, 2)))
    curvature = curvature[:, np.newaxis]
    damping = _DAMPINGS - curvature.min(axis=2, keepdims=True, initial=0)
    steps = ((slope * free) @ directions / (curvature + damping)) @ directions.swapaxes(1, 2)
    misfit = np.abs(np.linalg.norm(steps, axis=2, keepdims=True) - _STEP_LENGTHS)
    chosen = steps[np.arange(climbers)[:, np.newaxis], misfit.argmin(axis=1)]
    return np.asarray(np.clip(positions + chosen, 0, 1))
