"""Updating from observed flows, and the error model. Both are one regression per lead.

The regression predicts the simulation's error in log flow over the target period. It is fitted on
a run under observed weather, in the period that the parameters were fitted on, and is applied to
each member of the other period as if that member's weather had come true.

Its terms are products of what is known on the issue date and of what a member's flow does by the
target. Updating uses the terms in the recent errors. The error model uses those in the season, the
stores and the flow, and adds a random draw of the error that remains.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tage.arrays import Dates, Floats, Integers
from tage.models import Simulation, Windows
from tage.scenarios.base import day_of_year

_CARRIED_DAYS = 10  # how long the last observed error stands in for a missing one
_CALM = 0.02  # a daily change in log flow below which a day counts as fully calm
_RIDGE = 0.01
_SPREAD_RIDGE = 0.05
_FEWEST_TARGETS = 200
# A daily forecast has too many leads to fit each. A few knots are fitted, on a thinned sample since
# neighbouring days err alike, and the leads between them are interpolated.
_MOST_FITTED_LEADS, _KNOTS, _MOST_KNOT_TARGETS = 24, 8, 2500


@dataclass(frozen=True)
class Run:
    """A simulation beside the flows observed on its days."""

    dates: Dates
    simulation: Simulation
    observed: Floats


@dataclass(frozen=True)
class Conditions:
    """What is known at the end of each day, and nothing later.

    `shift` and `spread` hold a matrix [day, term] for each response of `_responses`.
    """

    log_flow: Floats
    shift: list[Floats]
    spread: list[Floats]

    def on(self, days: Integers) -> "Conditions":
        """The rows of some days."""
        shift, spread = ([terms[days] for terms in group] for group in (self.shift, self.spread))
        return Conditions(self.log_flow[days], shift, spread)


@dataclass(frozen=True)
class Correction:
    """Coefficients [term, lead], and the scale of flows on which they were fitted."""

    updating: bool
    error_model: bool
    offset: float
    centre: float
    scale: float
    shift: Floats
    spread: Floats
    widest: Floats  # [lead], the largest standard deviation met in fitting

    def conditions(self, run: Run) -> Conditions:
        """The terms of each day of a run."""
        simulation = run.simulation
        log_flow = np.log(simulation.flow + self.offset)
        angle = 2 * np.pi * day_of_year(run.dates) / 365.25
        season = [np.ones(len(angle)), np.sin(angle), np.cos(angle)]
        stores = [
            simulation.production / simulation.parameters[0],
            simulation.routing / simulation.parameters[2],
        ]
        errors = _recent_errors(run, self.offset) if self.updating else []
        one = season[:1]
        shift = [errors, [], errors, []]
        if self.error_model:
            shift = [season + stores + errors, season, one + stores + errors, one]
        unrest = [
            np.log(np.abs(errors[0] - errors[1]) / self.scale + 0.02),
            np.log(np.abs(errors[0]) / self.scale + 0.05),
        ] if errors else []  # fmt: skip
        spread = [[*season, self._standardised(log_flow), *unrest], one, one, []]
        shift_terms, spread_terms = (
            [np.reshape(terms, (len(terms), len(angle))).T for terms in group]
            for group in (shift, spread)
        )
        return Conditions(log_flow, shift_terms, spread_terms)

    def apply(
        self, flows: Floats, sizes: Integers, conditions: Conditions, random: np.random.Generator
    ) -> Floats:
        """Correct members [member, lead] of forecasts that have `sizes` members each."""
        log_flow = np.log(flows + self.offset)
        at_issue = np.repeat(conditions.log_flow.astype(flows.dtype), sizes)[:, np.newaxis]
        responses = self._responses(log_flow, at_issue)
        log_flow += _combine(conditions.shift, self.shift, responses, sizes)
        if self.error_model:
            deviation = np.exp(_combine(conditions.spread, self.spread, responses, sizes))
            # A member keeps its draw through the leads, so that it stays one coherent future.
            draws = random.standard_normal((len(flows), 1), np.float32)
            log_flow += draws * np.minimum(deviation, self.widest.astype(flows.dtype))
        return np.asarray(np.maximum(np.exp(log_flow) - self.offset, 0))

    def _standardised(self, log_flow: Floats) -> Floats:
        return np.clip((log_flow - self.centre) / self.scale, -2.5, 3)

    def _responses(self, target: Floats, at_issue: Floats) -> list[Floats]:
        """Of a member's log flow: 1, its level, how little rain has raised it, and its change."""
        change = (target - at_issue) / self.scale
        undisturbed = np.exp(-1.5 * np.maximum(change, 0))
        return [np.ones_like(target), self._standardised(target), undisturbed, change.clip(-3, 3)]


def fit_correction(
    run: Run, first: int, windows: Windows, *, updating: bool, error_model: bool
) -> Correction | None:
    """Fit on the forecasts that a run would give from day `first` on; None if they are too few."""
    offset = float(np.nanmean(run.observed[first:])) / 100
    log_flow, nothing = np.log(run.simulation.flow[first:] + offset), np.empty(0)
    scale = max(float(log_flow.std()), 0.01)
    blank = Correction(updating, error_model, offset, float(log_flow.mean()), scale, *[nothing] * 3)
    conditions = blank.conditions(run)
    simulated, observed = (
        np.log(np.convolve(flow, np.full(windows.length, 1 / windows.length), "valid") + offset)
        for flow in (run.simulation.flow, run.observed)
    )
    leads, fits = np.arange(windows.count), []
    knots = leads
    if windows.count > _MOST_FITTED_LEADS:
        knots = np.unique(np.geomspace(1, windows.count, _KNOTS).round().astype(int)) - 1
    for lead in knots:
        ahead = 1 + windows.skipped + lead * windows.length
        issues = np.arange(first, len(observed) - ahead)
        issues = issues[~np.isnan(observed[issues + ahead])]
        if len(issues) < _FEWEST_TARGETS:
            return None
        if len(knots) < len(leads):
            issues = issues[:: 1 + len(issues) // _MOST_KNOT_TARGETS]
        known, target = conditions.on(issues), simulated[issues + ahead]
        responses = blank._responses(target, known.log_flow)
        designs = (
            np.hstack([t * r[:, np.newaxis] for t, r in zip(group, responses, strict=True)])
            for group in (known.shift, known.spread)
        )
        fits.append(_regress(next(designs), next(designs), observed[issues + ahead] - target))
    shift, spread, widest = (np.array(values).T for values in zip(*fits, strict=True))
    # Each lead's share of each knot: just its own, unless leads lie between knots.
    shares = np.array([np.interp(leads, knots, row) for row in np.eye(len(knots))])
    return replace(blank, shift=shift @ shares, spread=spread @ shares, widest=widest @ shares)


def _recent_errors(run: Run, offset: float) -> list[Floats]:
    """The last error in log flow, and fading means of the earlier ones. 0 where none is known."""
    observed, simulated = pd.Series(run.observed), pd.Series(run.simulation.flow)

    def log(flow: "pd.Series[float]") -> "pd.Series[float]":
        return pd.Series(np.log(flow + offset))

    def fading(series: "pd.Series[float]", half_life: float) -> "pd.Series[float]":
        return series.ewm(halflife=half_life).mean()

    error = log(observed) - log(simulated)
    # On the day of a flood the error is mostly one of timing, which says little about next month.
    motion = fading(log(observed).diff().abs(), 1) + fading(log(simulated).diff().abs(), 1)
    calm = (1 / (motion + _CALM) ** 2).where(error.notna())
    errors = [
        error.ffill(limit=_CARRIED_DAYS),
        fading(error, 3),
        fading(error, 20),
        fading(error * calm, 3) / fading(calm, 3),
        log(fading(observed, 15)) - log(fading(simulated.where(observed.notna()), 15)),
    ]
    # Without news from the gauge, what was known of the error fades away.
    days = pd.Series(np.arange(len(error)), dtype=float)
    silence = (days - days.where(error.notna()).ffill() - _CARRIED_DAYS).clip(lower=0)
    return [
        (values.fillna(errors[1]) * 0.5 ** (silence / 20)).fillna(0).to_numpy() for values in errors
    ]


def _regress(shift: Floats, spread: Floats, error: Floats) -> tuple[Floats, Floats, float]:
    """Ridge regression of the mean, then of the log of the spread, each reweighted once."""
    weights = np.ones(len(error))
    ridge, penalty = _penalty(shift, _RIDGE), _penalty(spread, _SPREAD_RIDGE * len(error))
    information = spread.T @ spread + penalty
    for _ in range(2):
        weighted = shift.T * weights
        normal = weighted @ shift + ridge * weights.sum()
        mean = np.linalg.solve(normal, weighted @ error)
        remainder = np.abs(error - shift @ mean) + 1e-6

        # Fisher scoring of a gamma regression with a log link, on the size of what remains.
        size = np.zeros(spread.shape[1])
        size[0] = np.log(remainder.mean())
        for _ in range(5):
            surprise = np.minimum(remainder / np.exp(spread @ size) - 1, 10)
            size += np.linalg.solve(information, spread.T @ surprise - penalty @ size)
        weights = np.exp(-2 * spread @ size)
    size[0] += np.log(np.mean(remainder**2 * weights)) / 2  # from a mean size to a deviation
    return mean, size, float(np.exp(spread @ size).max())


def _penalty(design: Floats, strength: float) -> Floats:
    """In proportion to each term's variance, so that a constant is free."""
    return np.diag(strength * (design.var(axis=0) + 1e-8))


def _combine(
    terms: list[Floats], coefficients: Floats, responses: list[Floats], sizes: Integers
) -> Floats:
    """The regression's value [member, lead]. Sums over terms are taken per forecast, not member."""
    blocks = np.split(coefficients, np.cumsum([block.shape[1] for block in terms])[:-1])
    total = np.zeros_like(responses[0])
    for matrix, block, response in zip(terms, blocks, responses, strict=True):
        total += np.repeat((matrix @ block).astype(total.dtype), sizes, axis=0) * response
    return total
