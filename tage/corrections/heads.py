"""The additive errors of a well's model, from its last reading however old.

Two regressions give the change since that reading: one corrects the model's members, and the other
is persistence, which knows no weather. The forecast averages their quantiles. Both are learnt for a
few `_LEADS`, which count from the reading, and are interpolated between them.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tage.core.arrays import Floats, Integers
from tage.corrections.base import Coefficients, ErrorModel, Run
from tage.corrections.head_regression import regress_change
from tage.corrections.head_terms import (
    WAVES,
    Readings,
    Terms,
    cycles_so_far,
    terms_of,
    usual_course,
    waves,
)
from tage.corrections.noise import PROBABILITIES, chosen_paths, noise_paths

LEADS, MODEL_SHARE = "leads", "model share"
USUAL_SHARE = 0.5  # of the model, where it is of use. Neither part alone does as well

_LEADS = 1, 2, 4, 7, 14, 30, 60, 90, 135, 183, 270, 365, 730
_FEWEST_PAIRS, _MOST_PAIRS = 15, 2500
_LEEWAY = 0.25  # of a lead, by which the gap between two readings may differ from it
_TRUST = 0.8  # the share of a simulated change that is expected before any is seen
_COURSE = np.array([0.0, 0.99])  # the noise wanders much as a random walk does
_SETTLED_DAYS = 128  # of that walk, after which the age of the reading no longer matters

# A regression's row has the shift's coefficients, the spread's, its cap, and the quantiles. The
# first two of the shift and the last two of the spread are for terms that depend on the lead.
_SHIFTS, _SPREADS = 10, 8
_ROW = np.cumsum([2, _SHIFTS, _SPREADS, 2, 1])
# A day's conditions: the last reading's age, day, head and simulation, the cycles, and the terms.
_CONDITIONS = np.cumsum([4, 2 * WAVES, _SHIFTS, _SPREADS, _SHIFTS])


class _Ahead(NamedTuple):
    """A regression's coefficients, as [lead, coefficient]."""

    gains: Floats
    shift: Floats
    spread: Floats
    widening: Floats
    cap: Floats
    quantiles: Floats


class HeadErrors(ErrorModel):
    """Starts members of head from the last reading, and blends them with persistence.

    Without keys it gives the model's corrected members alone, to show what their weather does.
    """

    def __init__(self) -> None:
        super().__init__(updating=True, noise=True)

    def fit(self, run: Run, first: int, horizon: int) -> Coefficients | None:
        """Learn every lead that the readings allow, as an old reading makes any horizon longer."""
        readings = Readings.of(run, first)
        if len(readings.days) <= _FEWEST_PAIRS or not np.ptp(readings.head):
            return None
        usual = usual_course(readings)
        terms = terms_of(readings, usual)
        fitted = {lead: _fit_lead(readings, usual, terms, lead) for lead in _LEADS}
        rows = {lead: own for lead, own in fitted.items() if own is not None}
        if not rows:
            return None
        sizes, model, persistence = map(np.concatenate, zip(*rows.values(), strict=True))
        return {
            LEADS: np.array(list(rows), float),
            MODEL_SHARE: np.full(len(rows), USUAL_SHARE),
            "usual course": usual.ravel(),
            "usual change": sizes,
            "model": model,
            "persistence": persistence,
        }

    def conditions(self, coefficients: Coefficients, run: Run) -> Floats:
        """A day before the first reading has no head to start from, so its members are NaN."""
        readings, usual = Readings.of(run), coefficients["usual course"].reshape(2, -1)
        cycles = cycles_so_far(readings, usual).reshape(-1, 2 * WAVES)
        model, persistence = terms_of(readings, usual)
        known = np.column_stack([0 * readings.days, *readings[:3], cycles, *model, *persistence])
        unread = np.zeros(known.shape[1])
        unread[2] = np.nan
        days = run.dates.astype(np.int64)
        conditions = np.vstack([unread, known])[np.searchsorted(readings.days, days, "right")]
        conditions[:, 0] = np.maximum(days - conditions[:, 1], 0)
        return conditions

    def apply(
        self,
        coefficients: Coefficients,
        flows: Floats,
        sizes: Integers,
        conditions: Floats,
        keys: Integers | None,
    ) -> Floats:
        heads, ends = np.empty(flows.shape, np.float32), np.cumsum(sizes)
        for age in np.unique(conditions[:, 0]):
            forecaster = _Forecaster(coefficients, int(age), flows.shape[1])
            for row in np.flatnonzero(conditions[:, 0] == age):
                own = slice(ends[row] - sizes[row], ends[row])
                key = None if keys is None else keys[row : row + 1]
                heads[own] = forecaster.members(flows[own], conditions[row], key)
        return heads


def model_share(coefficients: Coefficients, leads: Integers) -> Floats:
    """The model's weight so many days after the last reading. At 0 the forecast is persistence."""
    return np.asarray(np.interp(leads, coefficients[LEADS], coefficients[MODEL_SHARE]))


def _fit_lead(
    readings: Readings, usual: Floats, terms: tuple[Terms, Terms], lead: int
) -> tuple[Floats, Floats, Floats] | None:
    """The usual simulated change, and both regressions' rows. None if too few pairs span a lead."""
    days = readings.days
    after = np.searchsorted(days, days + lead).clip(1, len(days) - 1)
    later = after - (days + lead - days[after - 1] < days[after] - days - lead)
    earlier = np.flatnonzero(np.abs(days[later] - days - lead) <= _LEEWAY * lead)
    if len(earlier) < _FEWEST_PAIRS:
        return None
    earlier = earlier[:: -(-len(earlier) // _MOST_PAIRS)]
    later = later[earlier]
    season, simulated_season = (
        usual[:, 1 : 1 + WAVES] @ (waves(days[later]) - waves(days[earlier])).T
    )
    change = readings.head[later] - readings.head[earlier] - season
    simulated = readings.simulated[later] - readings.simulated[earlier]
    size = np.abs(simulated).mean() + 1e-9
    cases = len(np.unique(days[earlier] // (lead + 10)))

    def row(own: Terms, gains: list[Floats], widening: list[Floats], trust: float) -> Floats:
        shift = np.column_stack([*gains, own.shift[earlier]])
        spread = np.column_stack([own.spread[earlier], *widening])
        prior = np.append(trust, np.zeros(shift.shape[1] - 1))
        return regress_change(Terms(shift, spread), change, prior, cases)

    gains, none = [simulated - simulated_season, simulated_season - season], 0 * change
    return (
        np.array([size]),
        row(terms[0], gains, _widening(simulated / size), _TRUST),
        row(terms[1], [none, season], [none, none], 0),
    )


def _widening(change: Floats) -> list[Floats]:
    """A member that moves much is less sure, and more so if it rises."""
    return [np.log(np.abs(change) + 0.5), np.log(np.maximum(change, 0) + 0.5)]


class _Forecaster:
    """Makes the members of forecasts whose last reading is `age` days old."""

    def __init__(self, coefficients: Coefficients, age: int, days: int) -> None:
        self.leads = age + np.arange(1, days + 1)
        self.model = _ahead(coefficients, "model", self.leads, _TRUST)
        self.persistence = _ahead(coefficients, "persistence", self.leads, 0)
        self.share = model_share(coefficients, self.leads)
        self.size = np.interp(self.leads, coefficients[LEADS], coefficients["usual change"])
        self.places = _noise_places(days + _SETTLED_DAYS)[:, min(age, _SETTLED_DAYS) :][:, :days]

    def members(self, simulated: Floats, conditions: Floats, key: Integers | None) -> Floats:
        """One forecast's heads [member, day]."""
        (_, day, head, start), cycles, *terms = np.split(conditions, _CONDITIONS)
        turn = waves(day + self.leads) - waves(day)
        season, simulated_season = cycles.reshape(2, WAVES) @ turn.T
        model, persistence, change = self.model, self.persistence, simulated - start

        shift = model.gains[:, 1] * (simulated_season - season) + model.shift @ terms[0]
        modelled = model.gains[:, 0] * (change - simulated_season) + shift
        if key is None:
            return np.asarray(head + season + modelled)
        moving, rising = _widening((change / self.size).astype(np.float32))
        spread = (
            model.spread @ terms[1] + model.widening[:, 0] * moving + model.widening[:, 1] * rising
        )
        noise = _at(model.quantiles, self.places[chosen_paths(key, len(simulated))[0]])
        modelled += np.exp(np.minimum(spread, model.cap[:, 0])) * noise

        # Each member takes the quantile of persistence at its own rank, and so keeps its weather.
        ranks = (np.arange(len(simulated)) + 0.5) / len(simulated)
        places = np.interp(ranks, PROBABILITIES, np.arange(len(PROBABILITIES)))[:, np.newaxis]
        spread = np.minimum(persistence.spread @ terms[3], persistence.cap[:, 0])
        ranked = persistence.gains[:, 1] * season + persistence.shift @ terms[2]
        ranked = ranked + np.exp(spread) * _at(persistence.quantiles, places)
        persisted = np.empty_like(modelled)
        np.put_along_axis(persisted, modelled.argsort(axis=0), ranked, axis=0)
        return np.asarray(head + season + persisted + self.share * (modelled - persisted))


def _ahead(coefficients: Coefficients, name: str, leads: Integers, trust: float) -> _Ahead:
    """A regression at any leads. Past the last that was learnt, it stays as it is there.

    Short of the first, as in a well that is read monthly, it shrinks to the reading itself.
    """
    learnt = coefficients[LEADS]
    rows = coefficients[name].reshape(len(learnt), -1)
    weights = np.array([np.interp(leads, learnt, own) for own in np.eye(len(learnt))])
    ahead = _Ahead(*np.split(weights.T @ rows, _ROW, axis=1))
    part = np.minimum(leads / learnt[0], 1)[:, np.newaxis]
    return ahead._replace(
        gains=part * ahead.gains + (1 - part) * np.array([trust, 0]),
        shift=part * ahead.shift,
        quantiles=np.sqrt(part) * ahead.quantiles,
    )


@lru_cache(maxsize=4)
def _noise_places(days: int) -> Floats:
    """Paths of noise [path, day], as places in a table of quantiles."""
    places = np.tile(np.arange(len(PROBABILITIES), dtype=float), (days, 1))
    return np.ascontiguousarray(noise_paths(_COURSE, places, updating=True))


def _at(quantiles: Floats, places: Floats) -> Floats:
    """The values [member, day] of `quantiles` [day, probability], at places between the columns."""
    days, columns = quantiles.shape
    before = np.minimum(places.astype(np.int64), columns - 2)
    flat = before + columns * np.arange(days)
    low = quantiles.take(flat)
    return np.asarray(low + (places - before) * (quantiles.take(flat + 1) - low))
