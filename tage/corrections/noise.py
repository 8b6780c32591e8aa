"""How the error that no regression explains changes from day to day.

A path of noise is the sum of a lasting part, drawn once, and a wandering part: an autoregression
that starts from zero on the issue day. On each day the paths keep their ranks, but their values are
mapped to the distribution of the errors that were seen.
"""

from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from tage.core.arrays import Floats, Integers
from tage.core.jit import kernel

# Days ahead whose errors are compared. Neighbours show the roughness, and the rest the memory.
COMPARED_DAYS = np.array([1, 2, 3, 7, 8, 14, 15, 29, 30])
PATHS = 1024  # a power of two
_NORMAL = np.array([NormalDist().inv_cdf((rank + 0.5) / PATHS) for rank in range(PATHS)])
# Where a distribution is stored, as normal scores: from its 0.5 % quantile to its 99.5 %.
_SCORES = np.linspace(-2.576, 2.576, 21)
PROBABILITIES = np.array([NormalDist().cdf(score) for score in _SCORES])

_LASTING_SHARES = np.linspace(0, 0.9, 19)
_PERSISTENCES = np.exp(-1 / np.geomspace(1, 200, 24))
_MEDIAN_GAP = 0.9539  # between two independent normal draws
_FEWEST_PAIRS = 20
_USUAL_COURSE = 0.0, 0.95  # for a river with too few low flows to tell
_SORTED_DAYS = 30


def fit_course(
    errors: Floats, receding: NDArray[np.bool_], *, updating: bool
) -> tuple[float, float]:
    """The lasting part's share of the variance, and the wandering part's daily persistence.

    They best reproduce how far the standardised `errors` [compared day, forecast] move between two
    days, if the river is `receding` on the first. Moves are taken at their median: a mean would
    spread the few jumps of misjudged storms over the quiet days on which thresholds are crossed.
    """
    scores = np.array([_normal_scores(row) for row in errors])
    first, second = np.triu_indices(len(COMPARED_DAYS), 1)
    moves = np.where(receding[first], np.abs(scores[first] - scores[second]), np.nan)
    enough = np.count_nonzero(~np.isnan(moves), axis=1) >= _FEWEST_PAIRS
    if not enough.any():
        return _USUAL_COURSE
    seen = (np.nanmedian(moves[enough], axis=1) / _MEDIAN_GAP) ** 2 + 1e-6  # 1 − correlation

    early, late = COMPARED_DAYS[first[enough]], COMPARED_DAYS[second[enough]]
    persistence = _PERSISTENCES[:, np.newaxis]
    correlation = persistence ** (late - early)
    if updating:
        correlation *= np.sqrt((1 - persistence ** (2 * early)) / (1 - persistence ** (2 * late)))
    expected = np.multiply.outer(1 - _LASTING_SHARES, 1 - correlation)
    misfit = np.log(expected / seen) ** 2 @ (1 / (late - early))
    row, column = np.unravel_index(misfit.argmin(), misfit.shape)
    return float(_LASTING_SHARES[row]), float(_PERSISTENCES[column])


def noise_paths(course: Floats, quantiles: Floats, *, updating: bool) -> Floats:
    """Ready-made paths [path, day], from the driest first month to the wettest.

    `quantiles` [day, probability] are those of the standardised errors.
    """
    days = len(quantiles)
    # Lengths are rounded up so that calls share a table. Its first days are always the same.
    scores = _ranked_paths(float(course[0]), float(course[1]), updating, 64 * -(-days // 64))
    position = np.interp(_NORMAL, _SCORES, np.arange(len(_SCORES)))
    before = np.minimum(position.astype(np.int64), len(_SCORES) - 2)
    by_rank = quantiles[:, before] + (position - before) * np.diff(quantiles)[:, before]
    return np.take_along_axis(by_rank.astype(np.float32), scores[:days], axis=1).T


def chosen_paths(keys: Integers, members: int) -> Integers:
    """The path of each [forecast, member].

    Steps of the golden ratio from a random first path spread any run of members evenly from dry to
    wet, so that few members are enough and the seed matters little.
    """
    # The finaliser of SplitMix64, since keys may be neighbouring numbers.
    mixed = keys.astype(np.uint64)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    firsts = (mixed >> np.uint64(40)).astype(np.int64)
    stride = round(PATHS * (5**0.5 - 1) / 2) | 1  # odd, so that every path gets its turn
    return np.asarray((firsts[:, np.newaxis] + stride * np.arange(members)) & (PATHS - 1))


@lru_cache(maxsize=8)
def _ranked_paths(lasting: float, persistence: float, updating: bool, days: int) -> Integers:
    """Each path's rank among all: [day, path]."""
    draws, before, steps = _draws(days)
    # Without updating, the issue day's own error is unknown too.
    wandering = np.vstack([before * (0 if updating else (1 - persistence**2) ** -0.5), steps])
    _accumulate(wandering, persistence)
    wandering = wandering[1:] / wandering[1:].std(axis=1, keepdims=True)
    order = (lasting**0.5 * draws + (1 - lasting) ** 0.5 * wandering).argsort(axis=1)
    ranks = np.empty((days, PATHS), np.int16)
    np.put_along_axis(ranks, order, np.arange(PATHS, dtype=np.int16), axis=1)
    return ranks[:, ranks[:_SORTED_DAYS].sum(axis=0).argsort(kind="stable")]


@lru_cache(maxsize=4)
def _draws(days: int) -> tuple[Floats, Floats, Floats]:
    """What every basin's paths are made of: the lasting part, a start, and steps [day, path]."""
    random = np.random.default_rng(0)
    draws, before = random.standard_normal((2, PATHS))
    # Laplace steps: a river's error is still on most days, and jumps on a few.
    return draws, before, random.laplace(0, 0.5**0.5, (days, PATHS))


@kernel
def _accumulate(steps: Floats, persistence: float) -> None:
    for day in range(1, len(steps)):
        for path in range(steps.shape[1]):
            steps[day, path] += persistence * steps[day - 1, path]


def _normal_scores(values: Floats) -> Floats:
    known = np.sort(values[~np.isnan(values)])
    shares = (np.searchsorted(known, values) + 0.5) / max(len(known), 1)
    scores = np.interp(shares * PATHS - 0.5, np.arange(PATHS), _NORMAL)
    return np.where(np.isnan(values), np.nan, scores)
