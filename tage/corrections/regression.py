"""Updating from observed flows, and the error model. Both are one regression per lead.

The regression predicts the simulation's error in log flow over the target period. It is fitted on
a run under observed weather, in the period that the parameters were fitted on, and is applied to
each member of the other period as if that member's weather had come true.

Its terms are products of what is known on the issue date and of what a member's flow does by the
target. Updating uses the terms in the recent errors. The error model uses those in the season, the
stores and the flow, and adds a random draw of the error that remains.
"""

import numpy as np
import pandas as pd

from tage.core.arrays import Floats, Integers
from tage.corrections.base import Coefficients, ErrorModel, Run
from tage.scenarios.base import day_of_year

_CARRIED_DAYS = 10  # how long the last observed error stands in for a missing one
_CALM = 0.02  # a daily change in log flow below which a day counts as fully calm
_RIDGE = 0.01
_SPREAD_RIDGE = 0.05
_FEWEST_TARGETS = 200
_KNOTS = np.array([1, 2, 4, 8, 16, 32, 64, 128, 256])
_MOST_TARGETS = 2500  # neighbouring days err alike


class Regression(ErrorModel):
    """A ridge regression of the error at each of a few days ahead, and one draw a member."""

    def fit(self, run: Run, first: int, horizon: int) -> Coefficients | None:
        offset = float(np.nanmean(run.observed[first:])) / 100
        simulated, observed = np.log(run.simulated + offset), np.log(run.observed + offset)
        scale = np.array([offset, simulated[first:].mean(), max(simulated[first:].std(), 0.01)])
        terms, knots, fits = self._terms(scale, run), _KNOTS[2 * horizon >= _KNOTS], []
        for ahead in knots:
            issues = np.arange(first, len(observed) - ahead)
            issues = issues[~np.isnan(observed[issues + ahead])]
            if len(issues) < _FEWEST_TARGETS:
                return None
            issues = issues[:: 1 + len(issues) // _MOST_TARGETS]
            target = simulated[issues + ahead]
            responses = _responses(scale, target, simulated[issues])
            shift, spread = (
                np.hstack([t[issues] * r[:, np.newaxis] for t, r in zip(g, responses, strict=True)])
                for g in (terms[:4], terms[4:])
            )
            fits.append(_regress(shift, spread, observed[issues + ahead] - target))
        values = (np.ravel(values) for values in zip(*fits, strict=True))
        sizes = np.array([block.shape[1] for block in terms], float)
        named = dict(zip(("shift", "spread", "widest"), values, strict=True))
        return {"scale": scale, "days_ahead": knots.astype(float), "terms": sizes} | named

    def conditions(self, coefficients: Coefficients, run: Run) -> Floats:
        log_flow = np.log(run.simulated + coefficients["scale"][0])
        return np.column_stack([log_flow, *self._terms(coefficients["scale"], run)])

    def apply(
        self,
        coefficients: Coefficients,
        flows: Floats,
        sizes: Integers,
        conditions: Floats,
        keys: Integers | None,
    ) -> Floats:
        scale, knots = coefficients["scale"].astype(np.float32), coefficients["days_ahead"]
        days = np.arange(1, flows.shape[1] + 1)
        shares = np.array([np.interp(days, knots, row) for row in np.eye(len(knots))])
        shift, spread, widest = (
            coefficients[name].reshape(len(knots), -1).T @ shares
            for name in ("shift", "spread", "widest")
        )
        ends = np.cumsum(coefficients["terms"]).astype(int)[:-1]
        terms, log_flow = np.split(conditions[:, 1:], ends, axis=1), np.log(flows + scale[0])
        at_issue = np.repeat(conditions[:, :1].astype(np.float32), sizes, axis=0)
        responses = _responses(scale, log_flow, at_issue)
        log_flow += _combine(terms[:4], shift, responses, sizes)
        if self.noise and keys is not None:
            deviation = np.minimum(np.exp(_combine(terms[4:], spread, responses, sizes)), widest)
            draws = (
                np.random.default_rng(key).standard_normal(size)
                for key, size in zip(keys, sizes, strict=True)
            )
            log_flow += np.concatenate([*draws])[:, np.newaxis] * deviation
        return np.asarray(np.maximum(np.exp(log_flow) - scale[0], 0))

    def _terms(self, scale: Floats, run: Run) -> list[Floats]:
        """A matrix [day, term] for each response in the shift, then for each in the spread."""
        angle = 2 * np.pi * day_of_year(run.dates) / 365.25
        season = [np.ones(len(angle)), np.sin(angle), np.cos(angle)]
        stores, one = list(run.filling.values()), season[:1]
        errors = _recent_errors(run, scale[0]) if self.updating else []
        shift = [errors, [], errors, []]
        if self.noise:
            shift = [season + stores + errors, season, one + stores + errors, one]
        unrest = [
            np.log(np.abs(errors[0] - errors[1]) / scale[2] + 0.02),
            np.log(np.abs(errors[0]) / scale[2] + 0.05),
        ] if errors else []  # fmt: skip
        level = _standardised(scale, np.log(run.simulated + scale[0]))
        groups = [*shift, [*season, level, *unrest], one, one, []]
        return [np.reshape(terms, (len(terms), len(angle))).T for terms in groups]


def _standardised(scale: Floats, log_flow: Floats) -> Floats:
    return np.asarray(np.clip((log_flow - scale[1]) / scale[2], -2.5, 3))


def _responses(scale: Floats, target: Floats, at_issue: Floats) -> list[Floats]:
    """Of a member's log flow: 1, its level, how little rain has raised it, and its change."""
    change = (target - at_issue) / scale[2]
    undisturbed = np.exp(-1.5 * np.maximum(change, 0))
    return [np.ones_like(target), _standardised(scale, target), undisturbed, change.clip(-3, 3)]


def _recent_errors(run: Run, offset: float) -> list[Floats]:
    """The last error in log flow, and fading means of the earlier ones. 0 where none is known."""
    observed, simulated = pd.Series(run.observed), pd.Series(run.simulated)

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
