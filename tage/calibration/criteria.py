"""Calibration criteria, and the flow transforms they are computed on.

`simulated` is [day] or [day, candidate]; `observed` is [day], without missing values.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tage.core.arrays import Floats, Integers
from tage.core.jit import kernel
from tage.core.simd import LANES, load, spread, square, store

POOR_FIT = 0.5  # an efficiency under this earns a warning


def nse(simulated: Floats, observed: Floats) -> Floats:
    """Nash-Sutcliffe efficiency, 1 − Σ(sim−obs)² / Σ(obs−mean obs)² (Nash and Sutcliffe 1970)."""
    return persistence(simulated, observed, float(observed.mean()))


def kge(simulated: Floats, observed: Floats) -> Floats:
    """Kling-Gupta efficiency, 1 − √((r−1)² + (α−1)² + (β−1)²) (Gupta et al. 2009).

    r is the correlation, α the ratio of standard deviations and β the ratio of means.
    """
    mean = np.einsum("d...->...", simulated) / len(observed)
    anomaly, observed_anomaly = simulated - mean, observed - observed.mean()
    spread = np.sqrt(_sum_of_squares(anomaly))
    observed_spread = np.sqrt(_sum_of_squares(observed_anomaly))
    r = np.einsum("d...,d->...", anomaly, observed_anomaly) / (spread * observed_spread)
    alpha, beta = spread / observed_spread, mean / observed.mean()
    return np.asarray(1 - np.sqrt((r - 1) ** 2 + (alpha - 1) ** 2 + (beta - 1) ** 2))


def persistence(simulated: Floats, observed: Floats, earlier: Floats | float) -> Floats:
    """1 − Σ(sim−obs)² / Σ(earlier−obs)²: the gain on no change (Kitanidis and Bras 1980)."""
    error = (simulated.T - observed).T
    return np.asarray(1 - _sum_of_squares(error) / _sum_of_squares(observed - earlier))


def _sum_of_squares(values: Floats) -> Floats:
    return np.asarray(np.einsum("d...,d...->...", values, values))


CRITERIA: dict[str, Callable[[Floats, Floats], Floats]] = {"nse": nse, "kge": kge}

# Each function, and whether a small offset must be added first to keep zero flows finite.
TRANSFORMS: dict[str, tuple[np.ufunc, bool]] = {
    "none": (np.positive, False),
    "sqrt": (np.sqrt, False),
    "log": (np.log, True),
    "inverse": (np.reciprocal, True),
}


@dataclass(frozen=True)
class Objective:
    """A criterion on transformed flows. 1 is a perfect fit."""

    criterion: str
    transform: str = "none"

    @property
    def name(self) -> str:
        """For example `nse` or `nse_log`."""
        return self.criterion if self.transform == "none" else f"{self.criterion}_{self.transform}"

    def __call__(self, simulated: Floats, observed: Floats) -> Floats:
        """Score the days with an observation; NaN or −∞ where the score is undefined."""
        present = ~np.isnan(observed)
        if not present.all():
            simulated, observed = simulated[present], observed[present]
        offset = float(observed.mean()) / 100
        with np.errstate(all="ignore"):
            target = transformed(observed, self.transform, offset).astype(simulated.dtype)
            return CRITERIA[self.criterion](transformed(simulated, self.transform, offset), target)

    def against(self, observed: Floats) -> Callable[[Floats], Floats]:
        """This objective for a search, which scores up to `LANES` candidates time after time.

        NSE, the usual criterion, prepares the observations once and reuses its memory. It rounds
        as a call does, because the last digit of a score can change the course of a search.
        """
        if self.criterion != "nse":
            return lambda simulated: self(_not_alone(simulated), observed)[: simulated.shape[1]]
        days = np.flatnonzero(~np.isnan(observed))
        offset = float(observed[days].mean()) / 100
        with np.errstate(all="ignore"):
            target = transformed(observed[days], self.transform, offset).astype(np.float32)
        variation = _sum_of_squares(target - float(target.mean()))
        memory = np.zeros((len(observed) + 1) * LANES, np.float32)

        def score(simulated: Floats) -> Floats:
            count, errors = simulated.shape[1], np.empty(LANES, np.float32)
            buffer = memory[: simulated.size].reshape(len(observed), count)
            with np.errstate(all="ignore"):
                transformed(simulated, self.transform, offset, buffer)
                _squared_errors(memory, count, days, target, errors)
                return np.asarray(1 - errors[:count] / variation)

        return score

    def value(self, simulated: Floats, observed: Floats) -> float | None:
        """The score of one series, or None where it is undefined."""
        if np.isnan(observed).all():
            return None
        score = float(self(simulated, observed))
        return score if np.isfinite(score) else None


def transformed(flow: Floats, transform: str, offset: float, out: Floats | None = None) -> Floats:
    """Flows after one of the `TRANSFORMS`, with the `offset` if that one needs it."""
    function, needs_offset = TRANSFORMS[transform]
    return np.asarray(function(np.add(flow, offset, out=out) if needs_offset else flow, out=out))


def _not_alone(candidates: Floats) -> Floats:
    """NumPy adds up a lone column in another order, so that one is doubled."""
    return candidates.repeat(2, axis=1) if candidates.shape[1] == 1 else candidates


@kernel
def _squared_errors(
    simulated: Floats, count: int, days: Integers, target: Floats, totals: Floats
) -> None:
    """Sum over some `days` of a flat [day, candidate]. Lanes beyond `count` mean nothing."""
    total = spread(np.float32(0))
    for position in range(len(days)):
        total += square(load(simulated, days[position] * count) - target[position])
    store(totals, 0, total)
