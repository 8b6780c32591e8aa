"""Choosing the gauges that best explain another."""

import numpy as np
import pandas as pd

from tage.archive import Archive
from tage.methods.gauges.settings import TWO_REFERENCES

FEWEST_VALUES = 12  # as in the view computed_gauge_fit

_LEAST_OVERLAP = 0.7  # share of the longest overlap, so that most of the record can be checked
_COPY = 0.999_999  # a correlation that only the same record, rescaled, can reach
_WORTH_A_SECOND = 0.25  # share of the unexplained variance that a second reference must explain


def best_references(archive: Archive, gauges: list[str], model: str) -> dict[str, list[str]]:
    """Choose one or two references for each gauge. A gauge that has none is left out.

    The first is the best correlated with it, and the second explains most of what the first leaves.
    """
    pairs = archive.query("FROM gauge_correlation WHERE months >= $n", n=FEWEST_VALUES)
    correlations, months = (
        pairs.pivot(index="basin", columns="other", values=name)
        for name in ("correlation", "months")
    )
    chosen = {}
    for gauge in (gauge for gauge in gauges if gauge in correlations.index):
        candidates = correlations[gauge]
        overlap = months[gauge].where(candidates.between(0, _COPY, inclusive="neither"))
        candidates = candidates[overlap >= _LEAST_OVERLAP * overlap.max()]
        if candidates.empty:
            continue
        first = str(candidates.idxmax())
        gains = _gains(candidates, correlations[first][candidates.index], candidates[first])
        wanted = {"auto": _WORTH_A_SECOND} | dict.fromkeys(TWO_REFERENCES, -np.inf)
        has_second = gains.max() > wanted.get(model, np.inf)
        chosen[gauge] = [first, str(gains.idxmax())] if has_second else [first]
    return chosen


def _gains(
    with_gauge: "pd.Series[float]", with_first: "pd.Series[float]", explained: float
) -> "pd.Series[float]":
    """The share of the unexplained variance that each gauge would explain as a second reference.

    This is its squared partial correlation given the first reference. The sign is kept, so it is
    negative for a gauge whose flow rises as the checked one's falls.
    """
    unexplained = (1 - explained**2) * (1 - with_first.where(with_first < _COPY) ** 2)
    partial = (with_gauge - explained * with_first) / unexplained**0.5
    return partial * partial.abs()
