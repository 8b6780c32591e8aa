"""The predictors that each method derives from the fields.

A day's situation is an array [map, lat, lon], with a map of each field on that day and on the next.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from tage.core.arrays import Floats
from tage.loaders.grids import Mesh
from tage.methods.analogues.kernels import UNROLLED
from tage.methods.analogues.matching import Predictors

SELECTING = ("selected-pcs", "selected-points")

_COMPONENTS = 12  # per map
_REFERENCE_COMPONENTS = 6


@dataclass(frozen=True)
class Describer:
    """Turns situations into predictors.

    The principal components are those of `history`, which is indexed [day, map, lat, lon]. Its maps
    are the `fields`, highest level first, on the day and then on the next day.
    """

    history: Floats
    fields: tuple[str, ...]
    mesh: Mesh

    @property
    def whole_grid(self) -> tuple[int, int, int, int]:
        """The window of all the points, as its first and last row and first and last column."""
        return 0, len(self.mesh.lat) - 1, 0, len(self.mesh.lon) - 1

    def predictors(self, method: str, situations: Floats, choice: Sequence[int]) -> Predictors:
        """A method's predictors. `choice` is its window, or the positions of those it selected.

        Situations that lack the next day's maps are described by their own day's maps alone.
        """
        if method == "teweles-wobus":
            return Predictors(_gradients(situations, *choice), fields=situations.shape[1])
        if method == "reference":
            return Predictors(
                self._scores(situations, 0, area=False)[:, :_REFERENCE_COMPONENTS].copy()
            )
        values = self.candidates(method, situations)
        if method in SELECTING:
            kept = [position for position in choice if position < values.shape[1]]
            return Predictors(np.ascontiguousarray(values[:, kept]), weighted=True)
        return Predictors(values)

    def candidates(self, method: str, situations: Floats) -> Floats:
        """All the predictors that a method may select from, indexed [day, predictor]."""
        if method != "selected-pcs":
            return np.ascontiguousarray(situations.reshape(len(situations), -1))
        maps = range(situations.shape[1])
        return np.hstack([self._scores(situations, number, area=True) for number in maps])

    def describe(self, method: str, choice: Sequence[int]) -> list[str]:
        """The selected predictors in words, such as `z500 D+1 PC3`."""
        if method not in SELECTING:
            return []
        maps = [f"{field} {day}" for day in ("D", "D+1") for field in self.fields]
        if method == "selected-pcs":
            count = min(_COMPONENTS, int(np.prod(self.mesh.shape)))
            parts = [f"PC{number + 1}" for number in range(count)]
        else:
            parts = [f"{lat:g}°N {lon:g}°E" for lat, lon in product(self.mesh.lat, self.mesh.lon)]
        names = [" ".join(pair) for pair in product(maps, parts)]
        return [names[position] for position in choice]

    def _scores(self, situations: Floats, number: int, *, area: bool) -> Floats:
        """One map's leading components, each with unit variance."""
        if (number, area) not in self._projections:
            self._projections[number, area] = self._projection(number, area=area)
        mean, projection = self._projections[number, area]
        points = situations[:, number].reshape(len(situations), -1)
        return np.asarray((points - mean) @ projection, np.float32)

    @cached_property
    def _projections(self) -> dict[tuple[int, bool], tuple[Floats, Floats]]:
        return {}

    def _projection(self, number: int, *, area: bool) -> tuple[Floats, Floats]:
        points = self.history[:, number].reshape(len(self.history), -1).astype(float)
        cosines = np.cos(np.radians(self.mesh.lat)).clip(0) if area else np.ones(len(self.mesh.lat))
        weights = np.repeat(np.sqrt(cosines), len(self.mesh.lon))
        variances, vectors = np.linalg.eigh(np.atleast_2d(np.cov((points * weights).T)))
        variances, vectors = variances[::-1][:_COMPONENTS], vectors[:, ::-1][:, :_COMPONENTS]
        # A component that is only rounding error must not be scaled up to the size of the others.
        spread = np.where(variances > 1e-10 * variances[0], np.sqrt(np.abs(variances)), np.inf)
        return points.mean(axis=0), weights[:, np.newaxis] * vectors / spread


def _gradients(situations: Floats, south: int, north: int, west: int, east: int) -> Floats:
    window = situations[:, :, south : north + 1, west : east + 1]
    parts = [np.diff(window, axis=axis).reshape(*window.shape[:2], -1) for axis in (2, 3)]
    padding = np.zeros((*window.shape[:2], -sum(p.shape[2] for p in parts) % UNROLLED), np.float32)
    return np.concatenate([*parts, padding], axis=2).reshape(len(window), -1)
