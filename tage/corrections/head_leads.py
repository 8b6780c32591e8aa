"""A well's past changes over one lead: what the regressions learn, and how they have fared."""

from typing import NamedTuple

import numpy as np

from tage.core.arrays import Floats, Integers
from tage.corrections.head_regression import regress_change
from tage.corrections.head_terms import (
    SHIFTS,
    SPREADS,
    Readings,
    Terms,
    days_stood_for,
    faded_sum,
)
from tage.corrections.noise import PROBABILITIES

FEWEST_PAIRS = 15
TRUST = 0.8  # the share of a simulated change that is expected before any is seen

_MOST_PAIRS = 2500
_LEEWAY = 0.25  # of a lead, by which the gap between two readings may differ from it
# In days: how long a miss is remembered, and how many the fit's own mean and spread count for.
_MEMORY, _BIAS_PRIOR, _SPREAD_PRIOR = 1000, 1500, 300
_WORST_MISS = 4  # spreads, beyond which a miss counts no more
_EVEN = np.linspace(0.005, 0.995, 100)


class Row(NamedTuple):
    """A regression's coefficients, along a last axis. Stored, they are laid end to end.

    `gains` and `widening` are for the terms that depend on the lead or on the member.
    """

    gains: Floats
    shift: Floats
    spread: Floats
    widening: Floats
    cap: Floats
    quantiles: Floats

    @classmethod
    def of(cls, rows: Floats) -> "Row":
        """The parts of stored rows."""
        return cls(*np.split(rows, np.cumsum([2, SHIFTS, SPREADS, 2, 1]), axis=-1))


class Pairs(NamedTuple):
    """Readings a lead apart. `change` is the head's, beyond the season's usual one.

    `terms` are the model's and those of persistence, with the terms of `gains` and `widening`.
    """

    later: Integers
    change: Floats
    terms: tuple[Terms, Terms]
    size: float  # of a usual simulated change


def pairs_of(
    readings: Readings,
    cycles: Floats,
    terms: tuple[Terms, Terms],
    lead: int,
    size: float | None = None,
) -> Pairs:
    """Pair each reading with the one nearest to a lead before it, if that is near enough."""
    days = readings.days
    after = np.searchsorted(days, days - lead)
    before = np.maximum(after - 1, 0)
    earlier = np.where(days - lead - days[before] < days[after] - days + lead, before, after)
    later = np.flatnonzero(np.abs(days - days[earlier] - lead) <= _LEEWAY * lead)
    earlier, harmonics = earlier[later], readings.waves
    turn = harmonics[later] - harmonics[earlier]
    season, simulated_season = np.einsum("psw,pw->sp", cycles[earlier], turn)
    simulated, none = readings.simulated[later] - readings.simulated[earlier], 0 * season
    size = size or float(np.abs(simulated).sum()) / max(len(later), 1) + 1e-9

    def whole(terms: Terms, gains: list[Floats], widened: list[Floats]) -> Terms:
        shift = np.column_stack([*gains, terms.shift[earlier]])
        return Terms(shift, np.column_stack([terms.spread[earlier], *widened]))

    gains = [simulated - simulated_season, simulated_season - season]
    model = whole(terms[0], gains, widening(simulated / size))
    persistence = whole(terms[1], [none, season], [none, none])
    change = readings.head[later] - readings.head[earlier] - season
    return Pairs(later, change, (model, persistence), size)


def widening(change: Floats) -> list[Floats]:
    """A member that moves much is less sure, and more so if it rises."""
    return [np.log(np.abs(change) + 0.5), np.log(np.maximum(change, 0) + 0.5)]


def fit_lead(readings: Readings, pairs: Pairs, lead: int) -> Floats:
    """The stored rows of the model's regression and of persistence."""
    cases = len(np.unique(readings.days[pairs.later] // (lead + 10)))
    some, rows = slice(None, None, -(-len(pairs.later) // _MOST_PAIRS)), []
    for (shift, spread), trust in zip(pairs.terms, (TRUST, 0), strict=True):
        prior = np.append(trust, np.zeros(shift.shape[1] - 1))
        terms = Terms(shift[some], spread[some])
        rows.append(regress_change(terms, pairs.change[some], prior, cases))
    return np.stack(rows)


def track_record(readings: Readings, pairs: Pairs, rows: Floats) -> Floats:
    """What the misses up to each reading call for: [reading, regression, bias or factor].

    Both are in spreads. A well may be calmer or wilder than it was in the years of the fit.
    """
    days, record = readings.days, np.empty((len(readings.days), 2, 2))
    weights = days_stood_for(days)[pairs.later]

    def remembered(values: Floats) -> Floats:
        return faded_sum(np.bincount(pairs.later, weights * values, len(days)) + 0.0, days, _MEMORY)

    seen = remembered(np.ones(len(weights)))
    for place, ((shift, spread), row) in enumerate(
        zip(pairs.terms, map(Row.of, rows), strict=True)
    ):
        size = np.exp(np.minimum(spread @ np.append(row.spread, row.widening), row.cap))
        misses = (pairs.change - shift @ np.append(row.gains, row.shift)) / size
        usual = np.interp(_EVEN, PROBABILITIES, row.quantiles)
        misses, usual = (errors.clip(-_WORST_MISS, _WORST_MISS) for errors in (misses, usual))
        record[:, place, 0] = remembered(misses - usual.mean()) / (seen + _BIAS_PRIOR)
        wider = np.abs(misses) / (np.abs(usual).mean() + 1e-9) - 1
        record[:, place, 1] = 1 + remembered(wider) / (seen + _SPREAD_PRIOR)
    return record
