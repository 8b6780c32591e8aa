"""Bending an estimate towards the flows that were measured on the stream itself.

The estimate's error is taken as a Gaussian process. Its main part has the shapes by which the
donors differ, so a gauging that favours the slow donors also changes the floods. The other parts
are a constant, an error that depends on the flow, and one that fades with time.
"""

from typing import NamedTuple

import numpy as np

from tage.core.arrays import Floats, Integers, Mask
from tage.regional.transfer import Transfer

# Variances, in logs. They only shape the band, whose width comes from the verification.
_CONSTANT, _BY_FLOW, _PASSING, _DAILY = 0.02, 0.03, 0.03, 0.02
_FLOW_REACH, _FADING_DAYS = 1.5, 60
_MOST_GAUGINGS = 250  # more days of a short record would add time, and little else
_GROSS = 5  # standard deviations from what the other gaugings imply


class Bent(NamedTuple):
    """An estimate in logs, its standard deviation, and the days whose flows were not believed."""

    centre: Floats
    spread: Floats
    gaugings: int
    doubted: Integers


def bend(prior: Transfer, flow: Floats) -> Bent:
    """Condition the estimate on `flow`, which is NaN on the days without a measurement."""
    shapes = (prior.members - (prior.members @ prior.weights)[:, None]) * np.sqrt(prior.weights)
    variance = (shapes**2).sum(axis=1) + _CONSTANT + _BY_FLOW + _PASSING + _DAILY
    days = np.flatnonzero(~np.isnan(flow))
    if not (count := len(days)):
        return Bent(prior.centre, np.sqrt(variance), 0, days)
    days = days[np.linspace(0, count - 1, min(count, _MOST_GAUGINGS)).round().astype(int)]
    wetness = prior.centre / max(float(prior.centre.std()), 1e-6) / _FLOW_REACH
    shared = shapes @ shapes[days].T + _CONSTANT
    shared += _BY_FLOW * np.exp(-((wetness[:, None] - wetness[days]) ** 2) / 2)
    shared += _PASSING * np.exp(-np.abs(np.arange(len(flow))[:, None] - days) / _FADING_DAYS)
    errors = np.log(np.maximum(flow[days], 0) + prior.offset) - prior.centre[days]
    among = shared[days] + _DAILY * np.eye(len(days))
    kept = ~_gross(among, errors, flow[days] > 0)
    gains = shared[:, kept] @ np.linalg.inv(among[np.ix_(kept, kept)])
    spread = np.sqrt(variance - (gains * shared[:, kept]).sum(axis=1))
    doubted = days[~kept]
    return Bent(prior.centre + gains @ errors[kept], spread, count - len(doubted), doubted)


def _gross(covariance: Floats, errors: Floats, flowing: Mask) -> Mask:
    """The gaugings that the others contradict, up to a quarter of them.

    A dry bed is hard to get wrong and lies far out in logs, so it neither judges nor is judged.
    """
    gross = np.zeros(len(errors), bool)
    while len(left := np.flatnonzero(flowing & ~gross)) >= 3 and gross.mean() < 0.25:
        inverse = np.linalg.inv(covariance[np.ix_(left, left)])
        surprise = np.abs(inverse @ errors[left]) / np.sqrt(inverse.diagonal())
        if surprise.max() < _GROSS:
            break
        gross[left[surprise.argmax()]] = True
    return gross
