"""The 80 % band: how many standard deviations the estimates of hidden gauges really missed by."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tage.core.arrays import Floats
from tage.regional.gaugings import Bent

TRIAL_GAUGINGS = 5
LOW_SHARE = 0.2

_COVERAGE = 0.8
_CLASSES = (0, LOW_SHARE), (LOW_SHARE, 0.8), (0.8, 1)
_KEPT = np.linspace(0.0025, 0.9975, 200)


class Flows(NamedTuple):
    """An estimate and its band, in mm/day."""

    flow: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Band:
    """`factors` [without or with gaugings, class of flow, lower or upper] multiply the spread.

    `usual_km` is how far the donors of the network's gauges usually are.
    """

    factors: Floats
    usual_km: float

    @classmethod
    def learnt(cls, misses: Sequence[Floats], distances_km: Sequence[float]) -> "Band":
        """From each gauge's misses [without or with gaugings, class of flow, quantile]."""
        usual_km, count = float(np.median(distances_km)), len(misses)
        pooled = np.concatenate(
            [
                missed / _remoteness(km, usual_km)
                for missed, km in zip(misses, distances_km, strict=True)
            ],
            axis=-1,
        )
        # A new stream falls outside the range of a few gauges more often than they do themselves.
        tail = max((1 - _COVERAGE * (count + 1) / count) / 2, 0.01)
        lower, upper = np.quantile(pooled, [tail, 1 - tail], axis=-1)
        # However one-sided the misses were, the band holds the estimate.
        return cls(np.stack([np.minimum(lower, -0.1), np.maximum(upper, 0.1)], -1), usual_km)

    def around(self, bent: Bent, offset: float, distance_km: float) -> Flows:
        """The flows of an estimate whose donors are that far away."""
        share = min(bent.gaugings / TRIAL_GAUGINGS, 1)
        factors = (1 - share) * self.factors[0] + share * self.factors[1]
        spread, ranks = bent.spread * _remoteness(distance_km, self.usual_km), _ranks(bent.centre)
        lower, upper = (
            spread * np.interp(ranks, [0.15, 0.35, 0.65, 0.85], side[[0, 1, 1, 2]])
            for side in factors.T
        )
        return Flows(
            *(np.maximum(np.exp(bent.centre + shift) - offset, 0) for shift in (0, lower, upper))
        )


def misses_of(bent: Bent, offset: float, observed: Floats) -> Floats:
    """Quantiles [class of flow, quantile] of a gauge's errors, in standard deviations.

    A day is in a class if either its estimate or its flow is, so that the band holds both when a
    low flow is announced and when one comes.
    """
    known = ~np.isnan(observed)
    logs, centre = np.log(np.maximum(observed[known], 0) + offset), bent.centre[known]
    misses, ranks = (logs - centre) / bent.spread[known], np.stack([_ranks(logs), _ranks(centre)])
    classes = (((ranks >= first) & (ranks < last)).any(axis=0) for first, last in _CLASSES)
    return np.stack([np.quantile(misses[days], _KEPT) for days in classes])


def _ranks(values: Floats) -> Floats:
    ranks = np.empty(len(values))
    ranks[np.argsort(values)] = np.arange(len(values)) / len(values)
    return ranks


def _remoteness(km: float, usual_km: float) -> float:
    return float(max(km / max(usual_km, 1), 1) ** 0.25)
