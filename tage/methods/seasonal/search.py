"""The search for the best zone and model, and the two tests of whether it found anything."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tage.core.arrays import Floats, Integers
from tage.core.errors import DataError
from tage.core.threads import map_in_threads
from tage.methods.seasonal.regression import UNUSABLE, nested_fits, rate_candidates

FEWEST_YEARS = 12


def balanced_samples(values: Floats) -> tuple[Integers, NDArray[np.bool_]]:
    """Split the years into two samples, A and B, that have a similar range of values.

    The years are dealt to A and B in turn, from the lowest (A) up and from the highest (B) down.
    Returns each year's rank from the lowest, with ties in order of year, and whether it is in A.
    """
    ranks = np.argsort(np.argsort(values, kind="stable")) + 1
    low = ranks <= len(ranks) // 2
    return ranks, np.where(low, ranks % 2 == 1, (len(ranks) - ranks) % 2 == 1)


@dataclass(frozen=True)
class Candidate:
    """A zone's model. Its regressors are (predictors − centre) / scale × loadings."""

    zone: int
    model: str
    centre: Floats
    scale: Floats
    loadings: Floats

    @property
    def uses_components(self) -> bool:
        """Whether the regressors are principal components, and not the zone's monthly means."""
        return self.model.startswith("components")

    def regressors(self, predictors: Floats) -> Floats:
        """Turn predictors [year, month, block] into regressors [year, regressor]."""
        flat = predictors.reshape(len(predictors), -1)
        return np.asarray((flat - self.centre) / self.scale @ self.loadings)


class Fit(NamedTuple):
    """A regression on a candidate's first regressors."""

    slopes: Floats
    intercept: float

    def predict(self, regressors: Floats) -> Floats:
        """The predicted value of each year."""
        return np.asarray(self.intercept + regressors[:, : len(self.slopes)] @ self.slopes)


class Search:
    """Every candidate, made from the predictors [year, month, block] of each zone.

    Candidates do not depend on the predictand, so one search serves every permutation.
    """

    def __init__(self, zones: Sequence[Floats], components: int) -> None:
        # A fit on half the years must also find an intercept, and keep one degree of freedom.
        most = len(zones[0]) // 2 - 2
        self.candidates = [
            candidate
            for number, predictors in enumerate(zones)
            for candidate in _candidates(number, predictors, min(components, most))
            if 0 < candidate.loadings.shape[1] <= most
        ]
        count, width = len(self.candidates), max(c.loadings.shape[1] for c in self.candidates)
        self.regressors = np.zeros((count, len(zones[0]), width))
        self._means, self._sizes = np.zeros((count, width)), np.zeros((count, 3), np.int64)
        for row, candidate in enumerate(self.candidates):
            predictors, directions = candidate.loadings.shape
            self.regressors[row, :, :directions] = candidate.regressors(zones[candidate.zone])
            if candidate.uses_components:
                self._means[row, :directions] = candidate.loadings.mean(axis=0)
                self._sizes[row] = 1, directions, predictors
            else:
                self._means[row, :directions], self._sizes[row] = 1 / directions, directions

    def rate(self, y: Floats) -> tuple[Floats, Integers]:
        """Each candidate's NSEg, and how many regressors it keeps (0 if it cannot be fitted)."""
        ratings, counts = np.empty(len(self.candidates)), np.empty(len(self.candidates), np.int64)
        in_a = balanced_samples(y)[1]
        rate_candidates(self.regressors, self._means, self._sizes, y, in_a, ratings, counts)
        if ratings.max() == UNUSABLE:
            raise DataError("No model can be fitted: the forecasts barely vary. Check the file.")
        return ratings.round(10), counts  # so that twin candidates tie, and the first wins

    def fit(self, row: int, count: int, y: Floats, years: NDArray[np.bool_] | None = None) -> Fit:
        """Fit a candidate on its first `count` regressors, over `years` or else over all."""
        fits = np.zeros((count, count + 1))
        nested_fits(
            self.regressors[row], y, np.ones(len(y), bool) if years is None else years, count, fits
        )
        return Fit(fits[-1, :-1], float(fits[-1, -1]))

    def permuted_winners(self, y: Floats, permutations: int, seed: int) -> Floats:
        """The best NSEg for each of `permutations` shuffles of y. Each has its own A and B."""
        shuffled = np.random.default_rng(seed).permuted(np.tile(y, (permutations, 1)), axis=1)
        return np.array(
            map_in_threads(lambda candidate: self.rate(candidate)[0].max(), shuffled), float
        )


def nested_predictions(zones: Sequence[Floats], y: Floats, components: int) -> Floats:
    """Predict each year with the winner of a search that saw neither its rain nor its value."""
    predictions = np.empty(len(y))
    for year in range(len(y)):
        others = np.arange(len(y)) != year
        search = Search([predictors[others] for predictors in zones], components)
        ratings, counts = search.rate(y[others])
        row = int(ratings.argmax())
        winner, fit = search.candidates[row], search.fit(row, int(counts[row]), y[others])
        predictions[year] = fit.predict(winner.regressors(zones[winner.zone][[year]]))[0]
    return predictions


def _candidates(zone: int, predictors: Floats, components: int) -> Iterator[Candidate]:
    _, months, blocks = predictors.shape
    flat = predictors.reshape(len(predictors), -1)
    centre, spread = flat.mean(axis=0), flat.std(axis=0)
    # The spread of a constant predictor is only rounding error, so it is scaled to zero instead.
    spread = np.where(np.ptp(flat, axis=0) > 0, spread, np.inf)
    monthly_means = np.repeat(np.eye(months), blocks, axis=0) / blocks
    for name, scale in ("raw", np.ones_like(spread)), ("standardised", spread):
        anomalies = (flat - centre) / scale
        variances, by_year = np.linalg.eigh(anomalies @ anomalies.T)
        leading = np.flatnonzero(variances > 1e-10 * variances[-1])[::-1][:components]
        loadings = anomalies.T @ by_year[:, leading] / np.sqrt(variances[leading])
        yield Candidate(zone, f"components-{name}", centre, scale, loadings)
        yield Candidate(zone, f"mean-{name}", centre, scale, monthly_means)
