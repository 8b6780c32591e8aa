"""Signs of unrecorded withdrawals or releases: model errors that last, or return every summer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tage.calibration.split_sample import WARM_UP_DAYS
from tage.core.arrays import Floats, Integers
from tage.core.monitor import Monitor
from tage.models import Model
from tage.models.record import Record

_LEAST_LOG = 0.25  # about a quarter, which a model of a natural river seldom misses by
# In standard errors. A break is the best of many, so it must stand out more.
_LEAST_BREAK, _LEAST_BIAS = 4.0, 3.0
_FEWEST_YEARS, _FEWEST_DAYS = 4, 60
_SUMMER_MONTHS = 3


class Signs(NamedTuple):
    """Shares by which the flow departs from the model's; None where that may be chance."""

    drift: float | None = None
    drift_year: int | None = None
    summer_bias: float | None = None


def signs_of(record: Record, model: Model, parameters: Floats) -> Signs:
    """Look for signs in one run over the whole record, unless it has withdrawals or releases."""
    if record.influence:
        return Signs()
    simulated = model.simulate(record.forcing, parameters).flow
    days = WARM_UP_DAYS + np.flatnonzero(~np.isnan(record.flow[WARM_UP_DAYS:]))
    flow, offset = record.flow[days], record.flow[days].mean() / 100
    errors = np.log((flow + offset) / (simulated[days] + offset))
    year, month = np.divmod(record.dates[days].astype("datetime64[M]").astype(int), 12)
    first_year, year = 1970 + int(year[0]), year - year[0]

    # Summer is the lowest of the warm months, so that a frozen river's winter is not taken for it.
    warm = np.argsort(-_means(month, record.forcing.pet[days], 12))[:6]
    lowest = warm[np.argsort(_means(month, np.log(flow + offset), 12)[warm])[:_SUMMER_MONTHS]]
    in_summer, years = np.isin(month, lowest), int(year[-1]) + 1
    summer, others = (
        _means(year[season], errors[season], years) for season in (in_summer, ~in_summer)
    )
    whole = np.flatnonzero(~np.isnan(summer - others))
    if len(whole) < 2 * _FEWEST_YEARS:
        return Signs()
    bias = (summer - others)[whole]
    summer_bias = _share(bias.mean(), bias.std(ddof=1) / len(bias) ** 0.5, _LEAST_BIAS)
    start, drift = _sharpest_break(_means(year, errors, years)[whole])
    return Signs(drift, first_year + int(whole[start]) if drift else None, summer_bias)


def tell_signs(basin: str, found: Sequence[Signs], monitor: Monitor) -> None:
    """Warn of what every one of a basin's fits shows, as the view `influence_sign` does."""
    causes = []
    if len(drifts := [signs.drift for signs in found if signs.drift]) == len(found):
        since = min(signs.drift_year for signs in found if signs.drift_year)
        causes.append(f"since {since}, its flow has moved by {np.mean(drifts):+.0%}")
    if len(biases := [signs.summer_bias for signs in found if signs.summer_bias]) == len(found):
        causes.append(f"its summer flows differ by {np.mean(biases):+.0%}")
    if causes:
        monitor.warn(
            f"Basin {basin} may be pumped or supported: against the model, {' and '.join(causes)}. "
            "If so, ingest withdrawal_m3s or release_m3s. Snow or a change of gauge can look alike."
        )


def _means(groups: Integers, values: Floats, count: int) -> Floats:
    days = np.bincount(groups, minlength=count)
    return np.bincount(groups, values, count) / np.where(days >= _FEWEST_DAYS, days, np.nan)


def _sharpest_break(yearly: Floats) -> tuple[int, float | None]:
    """The first year after the step that best explains the errors, and the size of that step."""
    count, anomalies = len(yearly), yearly - yearly.mean()
    before = np.arange(_FEWEST_YEARS, count - _FEWEST_YEARS + 1)
    weights = before * (count - before) / count
    steps = -np.cumsum(anomalies)[before - 1] / weights
    best = int(np.argmax(weights * steps**2))
    left = max(anomalies @ anomalies - weights[best] * steps[best] ** 2, 0) / (count - 2)
    return int(before[best]), _share(steps[best], (left / weights[best]) ** 0.5, _LEAST_BREAK)


def _share(log_ratio: float, standard_error: float, least: float) -> float | None:
    stands_out = abs(log_ratio) > max(_LEAST_LOG, least * standard_error)
    return float(np.expm1(log_ratio)) if stands_out else None
