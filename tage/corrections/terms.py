"""The terms of the daily regressions: a condition of the issue date times a member's response.

Flows are taken as levels: log(flow + offset), less the simulation's mean, over its deviation.
"""

from typing import NamedTuple

import numpy as np

from tage.core.arrays import Floats, Integers, Mask
from tage.core.jit import inlined, kernel
from tage.core.simd import Operand, Vector, maximum, minimum
from tage.corrections.base import PairedRun
from tage.scenarios.base import day_of_year

# Columns of the conditions. AGE is the number of days since the day that the others describe.
ONE, SINE, COSINE, PRODUCTION, ROUTING, START, AGE, SURPRISE, MISFIT = range(9)
LAST_ERROR = 9
_SEASON, _STORES, _ERRORS = [ONE, SINE, COSINE], [PRODUCTION, ROUTING], [*range(LAST_ERROR, 14)]
CONSTANT, LEVEL, UNDISTURBED, CHANGE = range(4)  # the responses

OLDEST = 60  # days for which a forecast can start from the last observed flow
_CALM = 0.02  # a daily change in log flow below which a day counts as fully calm


class Scale(NamedTuple):
    """The scale of the flows that a model was fitted on. `step` is the gauge's resolution."""

    offset: float
    centre: float
    deviation: float
    step: float
    highest: float

    @classmethod
    def of(cls, simulated: Floats, observed: Floats) -> "Scale":
        """Measure the scale on the flows of a fit, in mm/day."""
        offset = max(float(np.nanmean(observed)) / 100, 1e-6)
        log_flow = np.log(simulated + offset)
        gaps = np.diff(np.unique(observed[~np.isnan(observed)]))
        # Not the smallest gap, which one value from another source would set.
        step = float(np.quantile(gaps, 0.1, method="lower")) if len(gaps) else 0.0
        deviation = max(float(log_flow.std()), 0.01)
        highest = float(np.nanmax(observed))
        return cls(offset, float(log_flow.mean()), deviation, max(step, 1e-7), highest)

    def level(self, flow: Floats) -> Floats:
        """Turn a flow in mm/day into a level, which is a standardised logarithm."""
        return np.asarray((np.log(flow + self.offset) - self.centre) / self.deviation)


def shift_terms(*, updating: bool, noise: bool) -> Integers:
    """The terms of the error's mean: [term, (condition, response)]."""
    terms = []
    if updating:
        terms += [(error, response) for response in (CONSTANT, UNDISTURBED) for error in _ERRORS]
    if noise:
        terms += [(season, response) for response in (CONSTANT, LEVEL) for season in _SEASON]
        terms += [(store, response) for response in (CONSTANT, UNDISTURBED) for store in _STORES]
        terms += [(ONE, UNDISTURBED), (ONE, CHANGE)]
    return np.array(terms, np.int64).reshape(-1, 2)


def spread_terms(*, updating: bool) -> Integers:
    """The terms of the logarithm of the error's size. The first is the constant."""
    terms = [(season, response) for response in (CONSTANT, LEVEL) for season in _SEASON]
    terms += [(ONE, UNDISTURBED), (START, CONSTANT), (PRODUCTION, CONSTANT)]
    if updating:
        terms += [(SURPRISE, CONSTANT), (MISFIT, CONSTANT)]
    return np.array(terms, np.int64)


@inlined
def responses(level: Vector, start: Operand) -> tuple[Vector, Vector, Vector]:
    """A member's level, how little rain has raised it, and its change, within familiar bounds."""
    change = level - start
    raised = 1.0 + 0.75 * maximum(change, 0.0)
    return (
        minimum(maximum(level, -2.5), 3.0),
        1.0 / (raised * raised),
        minimum(maximum(change, -3.0), 3.0),
    )


def design(terms: Integers, conditions: Floats, levels: Floats) -> Floats:
    """The matrix [forecast, term] of a regression, for members that have reached `levels`."""
    varying = responses(levels.astype(np.float32), conditions[:, START].astype(np.float32))
    factors = np.stack([np.ones(len(levels)), *varying])
    return np.asarray((conditions.T[terms[:, 0]] * factors[terms[:, 1]]).T)


def conditions_of(run: PairedRun, scale: Scale, *, updating: bool) -> Floats:
    """What is known at the end of each day, and nothing later: [day, condition]."""
    days = np.arange(len(run.dates))
    known = np.zeros((len(days), _ERRORS[-1] + 1))
    angle = 2 * np.pi * day_of_year(run.dates) / 365.25
    known[:, ONE], known[:, SINE], known[:, COSINE] = 1, np.sin(angle), np.cos(angle)
    known[:, PRODUCTION] = run.filling.get("production", 0)
    known[:, ROUTING] = run.filling.get("routing", 0)
    known[:, START] = scale.level(run.simulated)
    if not updating:
        return known

    errors = _recent_errors(run, scale)
    last_seen = np.maximum.accumulate(np.where(np.isnan(run.observed), -OLDEST, days))
    silence = days - last_seen
    known[:, _ERRORS] = np.nan_to_num(errors[np.maximum(last_seen, 0)]) * 0.5 ** (
        silence[:, np.newaxis] / 20
    )
    last, recent = known[:, _ERRORS[:2]].T
    known[:, SURPRISE] = np.log(np.abs(last - recent) + 0.02)
    known[:, MISFIT] = np.log(np.abs(last) + 0.05)
    # Without today's flow, the forecast is the one from the last observed day, further ahead.
    age = np.minimum(silence, OLDEST)
    known = known[np.maximum(days - age, 0)]
    known[:, AGE] = age
    return known


def _recent_errors(run: PairedRun, scale: Scale) -> Floats:
    """The last error in level, and fading means of the earlier ones: [day, error]."""
    observed, simulated = scale.level(run.observed), scale.level(run.simulated)
    error = observed - simulated
    # On the day of a flood the error is mostly one of timing, which says little about next month.
    moves = (np.abs(np.diff(levels, prepend=np.nan)) for levels in (observed, simulated))
    motion = sum(_fading(move, 1) for move in moves)
    calm = np.where(np.isnan(error), np.nan, 1 / (motion * scale.deviation + _CALM) ** 2)
    when_calm = _fading(error * calm, 3) / _fading(calm, 3)
    alongside = np.where(np.isnan(run.observed), np.nan, run.simulated)
    errors = [
        error,
        _fading(error, 3),
        _fading(error, 20),
        np.where(np.isnan(when_calm), error, when_calm),
        scale.level(_fading(run.observed, 15)) - scale.level(_fading(alongside, 15)),
    ]
    return np.column_stack(errors)


def _fading(series: Floats, half_life: float) -> Floats:
    """The mean so far, with weights that halve with age. It is NaN before the first value."""
    means = np.full(len(series), np.nan)
    _weigh(series, ~np.isnan(series), 0.5 ** (1 / half_life), means)
    return means


@kernel
def _weigh(series: Floats, known: Mask, decay: float, means: Floats) -> None:
    mean, weight, has_begun = 0.0, 0.0, False
    for day in range(len(series)):
        weight *= decay
        if known[day]:
            mean = (weight * mean + series[day]) / (weight + 1)
            weight, has_begun = weight + 1, True
        if has_begun:
            means[day] = mean
