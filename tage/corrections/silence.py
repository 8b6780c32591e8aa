"""What a gauge that has fallen silent would probably read, from its model and its neighbours.

An error is the log of a flow over its model's. Nearby models err together, as they miss the same
storms, so a river's errors are regressed on its neighbours'. What they leave unexplained goes on
from its last values, and fades as it has in the past. Both are learnt on the river's own record.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tage.core.arrays import Floats, Mask

NEIGHBOURS = 8
FEWEST_DAYS = 365  # of errors to learn from
_RIDGE = 0.05  # of each term's variance, since neighbours say much the same
_MEANS = 1, 7, 60  # days over which the last errors are averaged
_LAGS = np.array([1, 2, 4, 8, 15, 30, 60, 120, 240, 480])


def log_errors(flow: Floats, simulated: Floats) -> Floats:
    """Each day's error, or NaN without a flow."""
    offset = _offset(simulated)
    return np.asarray(np.log((np.maximum(flow, 0) + offset) / (simulated + offset)))


def suggested(flow: Floats, simulated: Floats, neighbours: Sequence[Floats] = ()) -> Floats:
    """The flows of the days after the last that has one. `neighbours` are errors on all days."""
    errors = log_errors(flow, simulated)
    last = int(np.flatnonzero(~np.isnan(errors))[-1])
    # Levels are decided at low flows, where a model errs in other ways than in floods.
    is_low = simulated <= np.median(simulated)
    shared = np.full(len(errors), np.nanmean(errors))
    if len(neighbours):
        terms = np.column_stack([_unbroken(neighbour) for neighbour in neighbours])
        terms = np.column_stack([terms, pd.DataFrame(terms).ewm(span=_MEANS[1]).mean()])
        shared = _regressed(np.where(is_low, errors, np.nan), terms, terms)
    lasting = _faded((errors - shared)[: last + 1], is_low[: last + 1], len(errors) - last - 1)
    offset, silent = _offset(simulated), slice(last + 1, None)
    flows: Floats = (simulated[silent] + offset) * np.exp(shared[silent] + lasting) - offset
    return flows.clip(0)


def _offset(simulated: Floats) -> float:
    return max(float(simulated.mean()) / 100, 1e-6)


def _unbroken(errors: Floats) -> Floats:
    """Gaps are bridged, and the last error stands. Before the first, the usual one serves."""
    known = np.flatnonzero(~np.isnan(errors))
    days, usual = np.arange(len(errors)), errors[known].mean()
    return np.asarray(np.interp(days, known, errors[known], left=usual))


def _faded(errors: Floats, is_low: Mask, days: int) -> Floats:
    """The errors to expect on so many days after the last."""
    series, target = pd.Series(errors), np.where(is_low, errors, np.nan)
    terms = np.column_stack([series.rolling(span, min_periods=1).mean() for span in _MEANS])
    lags = _LAGS[: np.searchsorted(_LAGS, days) + 1]
    expected = [_regressed(target[lag:], terms[:-lag], terms[-1:])[0] for lag in lags]
    return np.asarray(np.interp(np.arange(1, days + 1), lags, expected))


def _regressed(target: Floats, terms: Floats, asked: Floats) -> Floats:
    """A ridge regression's values at `asked`, or 0 if there is too little to learn from."""
    known = ~np.isnan(target + terms.sum(axis=1))
    if known.sum() < FEWEST_DAYS // 4:
        return np.zeros(len(asked))
    centre, mean = terms[known].mean(axis=0), target[known].mean()
    centred = terms[known] - centre
    products = centred.T @ centred
    products += np.diag(_RIDGE * products.diagonal() + 1e-9)
    slopes = np.linalg.solve(products, centred.T @ (target[known] - mean))
    return np.asarray(mean + (asked - centre) @ slopes)
