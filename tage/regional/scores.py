"""How well an estimate matches the flows that were hidden from it."""

from typing import NamedTuple

import numpy as np

from tage.calibration.criteria import nse
from tage.core.arrays import Floats, Mask
from tage.regional.band import LOW_SHARE, Flows


class Scores(NamedTuple):
    """The columns of the table `estimate_trial`, which explains them."""

    nse_log: float
    csi: float
    csi_same_flow: float
    q95_factor: float
    coverage: float
    low_coverage: float


def scores_of(estimate: Flows, observed: Floats) -> Scores:
    """Score the days that have an observed flow."""
    known = ~np.isnan(observed)
    flow, low, high = (series[known] for series in estimate)
    observed = np.maximum(observed[known], 0)
    offset, threshold = observed.mean() / 100, np.quantile(observed, LOW_SHARE)
    is_low, held = observed <= threshold, (low <= observed) & (observed <= high)
    ratio = (np.quantile(flow, 0.05) + offset) / (np.quantile(observed, 0.05) + offset)
    return Scores(
        float(nse(np.log(flow + offset), np.log(observed + offset))),
        _csi(is_low, flow <= np.quantile(flow, LOW_SHARE)),
        _csi(is_low, flow <= threshold),
        float(max(ratio, 1 / ratio)),
        float(held.mean()),
        float(held[is_low].mean()),
    )


def _csi(happened: Mask, said: Mask) -> float:
    return float((happened & said).sum() / (happened | said).sum())
