"""Calibration criteria, and the flow transforms they are computed on.

`simulated` is [day] or [day, candidate]; `observed` is [day], without missing values.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tage.core.arrays import Floats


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

# The second argument is a small offset that keeps zero flows finite.
TRANSFORMS: dict[str, Callable[[Floats, float], Floats]] = {
    "none": lambda flow, _: flow,
    "sqrt": lambda flow, _: np.sqrt(flow),
    "log": lambda flow, offset: np.log(flow + offset),
    "inverse": lambda flow, offset: 1 / (flow + offset),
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
        transform = TRANSFORMS[self.transform]
        with np.errstate(all="ignore"):
            target = transform(observed, offset).astype(simulated.dtype)
            return CRITERIA[self.criterion](transform(simulated, offset), target)

    def value(self, simulated: Floats, observed: Floats) -> float | None:
        """The score of one series, or None where it is undefined."""
        if np.isnan(observed).all():
            return None
        score = float(self(simulated, observed))
        return score if np.isfinite(score) else None
