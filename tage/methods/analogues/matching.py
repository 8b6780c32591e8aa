"""Finding each day's analogues.

Days are matched a block at a time, so the distances between all pairs are never held at once.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from tage.core.arrays import Dates, Floats, Integers
from tage.core.threads import map_in_threads
from tage.methods.analogues import kernels

Result = TypeVar("Result")

_BLOCK = 48  # target days matched together


class Analogues(NamedTuple):
    """Arrays indexed [target, rank], closest first. `days` are positions among the candidates."""

    days: Integers
    distances: Floats
    weights: Integers


@dataclass(frozen=True)
class Predictors:
    """Each day's predictors, indexed [day, predictor], and how to compare two days.

    If `fields` is not zero, the values are the gradients of that many maps, and the distance is
    that of Teweles-Wobus. Otherwise it is Euclidean. With `weighted`, closer analogues count more.
    """

    values: Floats
    fields: int = 0
    weighted: bool = False


class _Block(NamedTuple):
    targets: Integers
    first: int  # where the block's candidates start in the pool
    width: int
    distances: Floats  # zero where a candidate is allowed


class Matcher:
    """Matches each target day with candidates of the same season in other years.

    The candidates are pooled in calendar order, so that a target's season is one stretch of them.
    """

    def __init__(self, targets: Dates, candidates: Dates, season_days: int, count: int) -> None:
        self.count, self._groups = count, 32 * -(-5 * count // 64)
        (days, self._times), (their_days, their_times) = _calendar(targets), _calendar(candidates)
        order = np.argsort(their_days, kind="stable")
        unrolled = np.concatenate([their_days[order] + shift for shift in (-365, 0, 365)])
        spans = np.searchsorted(unrolled, days[:, np.newaxis] + [-season_days, season_days + 1])
        self._pool = np.tile(order, 3)[spans.min() : spans.max()]
        self._spans, self._pool_times = spans - spans.min(), their_times[self._pool]
        by_day = np.argsort(days, kind="stable")
        self._blocks = np.array_split(by_day, -(-len(by_day) // _BLOCK))
        own_year = np.searchsorted(
            np.sort(their_times), self._times[:, np.newaxis] + [-season_days, season_days + 1]
        )
        self.fewest_candidates = int((np.diff(spans) - np.diff(own_year)).min())

    def match(self, targets: Predictors, candidates: Predictors) -> Analogues:
        """Find the nearest candidates of each target."""
        pool = self._by_predictor(candidates.values)

        def measure(block: _Block) -> None:
            patterns = targets.values[block.targets]
            if targets.fields:
                kernels.add_teweles_wobus(
                    patterns, pool, block.first, block.width, targets.fields, block.distances
                )
            else:
                kernels.add_squares(patterns, pool, block.first, block.width, block.distances)

        days, distances, weights = self._nearest(measure)
        distances = distances if targets.fields else np.sqrt(distances)
        if targets.weighted:
            for row in zip(distances, weights, strict=True):
                kernels.weigh(*row)
        return Analogues(days, distances, weights)

    def draw(self, seed: int) -> Analogues:
        """Draw each target's analogues at random from its candidates."""

        def measure(block: _Block) -> None:
            random = np.random.default_rng([seed, int(block.targets[0])])
            block.distances[:] += random.random(block.distances.shape, np.float32)

        days, distances, weights = self._nearest(measure)
        return Analogues(days, np.zeros_like(distances), weights)

    def score_additions(
        self,
        targets: Floats,
        candidates: Floats,
        kept: list[int],
        observed: Integers,
        classes: Integers,
    ) -> Floats:
        """For each predictor, the mean RPS of weighted analogues if it were added to `kept`."""
        pool, pool_classes = self._by_predictor(candidates), classes[self._pool]
        pool_kept = pool[kept]

        def score(block: _Block) -> Floats:
            patterns, place = targets[block.targets], (block.first, block.width)
            kernels.add_squares(
                np.ascontiguousarray(patterns[:, kept]), pool_kept, *place, block.distances
            )
            return kernels.score_each_addition(
                block.distances,
                patterns,
                pool,
                *place,
                self._groups,
                self.count,
                observed[block.targets],
                pool_classes,
            )

        return np.asarray(np.sum(self._each_block(score), axis=0) / len(targets))

    def _by_predictor(self, values: Floats) -> Floats:
        return np.ascontiguousarray(values.T[:, self._pool])

    def _nearest(self, measure: Callable[[_Block], None]) -> Analogues:
        shape = len(self._times), self.count
        found = Analogues(
            np.empty(shape, np.int64), np.empty(shape, np.float32), np.ones(shape, np.int64)
        )

        def fill(block: _Block) -> None:
            measure(block)
            chosen = np.empty((len(block.targets), self.count), np.int64)
            kernels.nearest_of_rows(block.distances, self._groups, chosen)
            found.days[block.targets] = self._pool[block.first + chosen]
            found.distances[block.targets] = np.take_along_axis(block.distances, chosen, axis=1)

        self._each_block(fill)
        return found

    def _each_block(self, work: Callable[[_Block], Result]) -> list[Result]:
        def run(targets: Integers) -> Result:
            spans = self._spans[targets]
            first, count = int(spans.min()), int(spans.max() - spans.min())
            distances = np.empty((len(targets), count + -count % self._groups), np.float32)
            kernels.exclude(
                self._times[targets], self._pool_times[first:], spans - first, distances
            )
            return work(_Block(targets, first, count, distances))

        return map_in_threads(run, self._blocks)


def _calendar(dates: Dates) -> tuple[Integers, Integers]:
    """The day of the year and a count of days, both as if no year were a leap year."""
    index = pd.DatetimeIndex(dates)
    day = index.day_of_year.to_numpy(np.int64)
    day = day - (index.is_leap_year & (day > 59))
    return day, 365 * index.year.to_numpy(np.int64) + day
