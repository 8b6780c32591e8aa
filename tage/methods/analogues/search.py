"""Choosing predictors and windows by their leave-one-year-out RPS."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from tage.core.arrays import Dates, Floats, Integers
from tage.methods.analogues.kernels import summed_rps
from tage.methods.analogues.matching import Analogues, Matcher
from tage.methods.analogues.predictors import Describer
from tage.methods.analogues.settings import AnalogueSettings

Window = tuple[int, ...]  # first and last row, first and last column


@dataclass(frozen=True)
class Days:
    """Some days, with their maps and their rain.

    `situations` is indexed [day, map, lat, lon]. `classes` is indexed [day, basin], and numbers the
    classes of rain from 0.
    """

    dates: Dates
    situations: Floats
    classes: Integers

    def __getitem__(self, chosen: "np.ndarray | slice") -> "Days":
        return Days(self.dates[chosen], self.situations[chosen], self.classes[chosen])


def mean_rps(analogues: Analogues, targets: Days, candidates: Days) -> float:
    """The RPS of the analogues, averaged over the target days and the basins."""
    return summed_rps(targets.classes, candidates.classes, analogues.days, analogues.weights) / len(
        targets.dates
    )


class Search:
    """A search for predictors or a window, which sees only the days that it is given.

    To save time, each choice is scored on an evenly spaced sample of those days.
    """

    def __init__(self, days: Days, describer: Describer, settings: AnalogueSettings) -> None:
        self._days, self._describer, self._settings = days, describer, settings
        count = min(len(days.dates), settings.search_days)
        self._sample = np.linspace(0, len(days.dates) - 1, count).astype(int)

    def select(self, method: str) -> list[int]:
        """Add, one at a time, the predictor that lowers the RPS most."""
        values, classes = (
            self._describer.candidates(method, self._days.situations),
            self._days.classes,
        )
        varying = np.flatnonzero(np.ptp(values, axis=0) > 0)
        values, matcher = values[:, varying], self._matcher(self._sample)
        targets, kept = np.ascontiguousarray(values[self._sample]), list[int]()
        for _ in range(min(self._settings.predictors, len(varying))):
            scores = matcher.score_additions(targets, values, kept, classes[self._sample], classes)
            scores[kept] = np.inf
            kept.append(int(scores.argmin()))
        return [int(position) for position in varying[kept]]

    def best_window(self) -> list[int]:
        """Start from the best of a few windows, then move edges by ever smaller steps.

        The whole grid is kept if it does as well on all the days.
        """
        whole, score = self._describer.whole_grid, cache(self._window_score(self._sample))
        rows, columns = self._describer.mesh.shape
        window = min([whole, *_halves(rows, columns)], key=score)
        step = 1 << (max(rows, columns) // 8).bit_length()
        while step:
            best = min([window, *_neighbours(window, step, rows, columns)], key=score)
            window, step = best, step // 2 if best == window else step
        on_all_days = self._window_score(np.arange(len(self._days.dates)))
        best = min(dict.fromkeys([whole, window]), key=on_all_days)
        return list(best)

    def _window_score(self, sample: Integers) -> Callable[[Window], float]:
        matcher, targets = self._matcher(sample), self._days[sample]

        def score(window: Window) -> float:
            sides = (
                self._describer.predictors("teweles-wobus", d.situations, window)
                for d in (targets, self._days)
            )
            return mean_rps(matcher.match(*sides), targets, self._days)

        return score

    def _matcher(self, sample: Integers) -> Matcher:
        dates, settings = self._days.dates, self._settings
        return Matcher(dates[sample], dates, settings.season_days, settings.analogues)


def _halves(rows: int, columns: int) -> Iterator[Window]:
    """Windows of half the grid's height and width, in nine places."""
    places = (
        sorted(
            {
                (first, first + size // 2)
                for first in (0, size // 4, (size - 1) // 2)
                if first + size // 2 < size
            }
        )
        for size in (rows, columns)
    )
    for down, across in product(*places):
        yield *down, *across


def _neighbours(window: Window, step: int, rows: int, columns: int) -> Iterator[Window]:
    """The windows made by moving one edge, or two opposite edges together, by `step`.

    A window keeps at least two rows and two columns.
    """
    moves = np.vstack([np.eye(4, dtype=int), [1, 1, 0, 0], [0, 0, 1, 1]])
    for move in np.vstack([moves, -moves]):
        south, north, west, east = np.clip(
            window + step * move, 0, np.repeat([rows - 1, columns - 1], 2)
        ).tolist()
        if south < north and west < east:
            yield south, north, west, east
