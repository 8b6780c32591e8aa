"""The additive errors of a well's model, from its last reading however old.

Two regressions give the change since that reading: one corrects the model's members, and the other
is persistence, which knows no weather. The forecast averages their quantiles. Both are learnt for a
few `_LEADS`, which count from the reading, and are interpolated between them.
"""

from functools import lru_cache

import numpy as np

from tage.core.arrays import Floats, Integers
from tage.corrections.base import Coefficients, ErrorModel, PairedRun
from tage.corrections.head_leads import (
    FEWEST_PAIRS,
    TRUST,
    Row,
    fit_lead,
    pairs_of,
    track_record,
    widening,
)
from tage.corrections.head_terms import (
    SHIFTS,
    SPREADS,
    WAVES,
    Readings,
    cycles_so_far,
    terms_of,
    usual_course,
    waves,
)
from tage.corrections.noise import PROBABILITIES, chosen_paths, noise_paths

LEADS, MODEL_SHARE = "leads", "model share"
USUAL_SHARE = 0.5  # of the model, where it is of use. Neither part alone does as well

_LEADS = 1, 2, 4, 7, 14, 30, 60, 90, 135, 183, 270, 365, 730
_COURSE = np.array([0.0, 0.99])  # the noise wanders much as a random walk does
_SETTLED_DAYS = 128  # of that walk, after which the age of the reading no longer matters

# A day's conditions: the last reading's age, day, head and simulation, then the cycles, the terms
# of both regressions, and their track records.
_CONDITIONS = np.cumsum([4, 2 * WAVES, SHIFTS, SPREADS, SHIFTS, SPREADS])


class HeadErrors(ErrorModel):
    """Starts members of head from the last reading, and blends them with persistence.

    Without keys it gives the model's corrected members alone, to show what their weather does.
    """

    def __init__(self) -> None:
        super().__init__(updating=True, noise=True)

    def fit(self, run: PairedRun, first: int, horizon: int) -> Coefficients | None:
        """Learn every lead that the readings allow, as an old reading makes any horizon longer."""
        readings = Readings.of(run, first)
        if len(readings.days) <= FEWEST_PAIRS or not np.ptp(readings.head):
            return None
        usual = usual_course(readings)
        terms = terms_of(readings, usual)
        cycles = np.broadcast_to(usual[:, 1 : 1 + WAVES], (len(readings.days), 2, WAVES))
        sizes, rows = {}, []
        for lead in _LEADS:
            pairs = pairs_of(readings, cycles, terms, lead)
            if len(pairs.later) >= FEWEST_PAIRS:
                sizes[lead] = pairs.size
                rows.append(fit_lead(readings, pairs, lead))
        if max(sizes, default=0) < horizon / 2:  # the spread of its last days would be a guess
            return None
        return {
            LEADS: np.array(list(sizes), float),
            MODEL_SHARE: np.full(len(rows), USUAL_SHARE),
            "usual course": usual.ravel(),
            "usual change": np.array(list(sizes.values())),
            "regressions": np.ravel(rows),
        }

    def conditions(self, coefficients: Coefficients, run: PairedRun) -> Floats:
        """A day before the first reading has no head to start from, so its members are NaN."""
        readings, usual = Readings.of(run), coefficients["usual course"].reshape(2, -1)
        cycles, terms = cycles_so_far(readings, usual), terms_of(readings, usual)
        learnt = coefficients[LEADS], coefficients["usual change"], _rows(coefficients)
        records = [
            track_record(readings, pairs_of(readings, cycles, terms, lead, size), rows).reshape(
                -1, 4
            )
            for lead, size, rows in zip(*learnt, strict=True)
        ]
        state = 0 * readings.days, readings.days, readings.head, readings.simulated
        known = np.column_stack(
            [*state, cycles.reshape(-1, 2 * WAVES), *terms[0], *terms[1], *records]
        )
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
                members = slice(ends[row] - sizes[row], ends[row])
                key = None if keys is None else keys[row : row + 1]
                heads[members] = forecaster.members(flows[members], conditions[row], key)
        return heads


def model_share(coefficients: Coefficients, leads: Integers) -> Floats:
    """The model's weight so many days after the last reading. At 0 the forecast is persistence."""
    return np.asarray(np.interp(leads, coefficients[LEADS], coefficients[MODEL_SHARE]))


def _rows(coefficients: Coefficients) -> Floats:
    """The regressions, as [lead, model or persistence, coefficient]."""
    return coefficients["regressions"].reshape(len(coefficients[LEADS]), 2, -1)


class _Forecaster:
    """Makes the members of forecasts whose last reading is `age` days old."""

    def __init__(self, coefficients: Coefficients, age: int, days: int) -> None:
        self.leads = age + np.arange(1, days + 1)
        learnt, rows = coefficients[LEADS], _rows(coefficients)
        # Past the last lead that was learnt, a regression stays as it is there.
        self.weights = np.array(
            [np.interp(self.leads, learnt, unit) for unit in np.eye(len(learnt))]
        )
        self.part = np.minimum(self.leads / learnt[0], 1)[:, np.newaxis]
        self.model, self.persistence = self._ahead(rows[:, 0], TRUST), self._ahead(rows[:, 1], 0)
        self.share = model_share(coefficients, self.leads)
        self.size = np.interp(self.leads, coefficients[LEADS], coefficients["usual change"])
        self.places = _noise_places(days + _SETTLED_DAYS)[:, min(age, _SETTLED_DAYS) :][:, :days]

    def members(self, simulated: Floats, conditions: Floats, key: Integers | None) -> Floats:
        """One forecast's heads [member, day]."""
        (_, day, head, start), cycles, *terms, records = np.split(conditions, _CONDITIONS)
        turn = waves(day + self.leads) - waves(day)
        season, simulated_season = cycles.reshape(2, WAVES) @ turn.T
        model, persistence, change = self.model, self.persistence, simulated - start

        shift = model.gains[:, 1] * (simulated_season - season) + model.shift @ terms[0]
        modelled = model.gains[:, 0] * (change - simulated_season) + shift
        if key is None:
            return np.asarray(head + season + modelled)
        moving, rising = widening((change / self.size).astype(np.float32))
        spread = (
            model.spread @ terms[1] + model.widening[:, 0] * moving + model.widening[:, 1] * rising
        )
        records = records.reshape(-1, 2, 2)
        noise = self._noise(model, records[:, 0], self.places[chosen_paths(key, len(simulated))[0]])
        modelled += np.exp(np.minimum(spread, model.cap[:, 0])) * noise

        # Each member takes the quantile of persistence at its own rank, and so keeps its weather.
        ranks = (np.arange(len(simulated)) + 0.5) / len(simulated)
        places = np.interp(ranks, PROBABILITIES, np.arange(len(PROBABILITIES)))[:, np.newaxis]
        spread = np.minimum(persistence.spread @ terms[3], persistence.cap[:, 0])
        ranked = persistence.gains[:, 1] * season + persistence.shift @ terms[2]
        ranked = ranked + np.exp(spread) * self._noise(persistence, records[:, 1], places)
        persisted = np.empty_like(modelled)
        np.put_along_axis(persisted, modelled.argsort(axis=0), ranked, axis=0)
        return np.asarray(head + season + persisted + self.share * (modelled - persisted))

    def _ahead(self, rows: Floats, trust: float) -> Row:
        """A regression on each day. Short of its first lead, it shrinks to the reading itself."""
        row, part = Row.of(self.weights.T @ rows), self.part
        gains = part * row.gains + (1 - part) * np.array([trust, 0])
        return row._replace(gains=gains, shift=part * row.shift)

    def _noise(self, row: Row, record: Floats, places: Floats) -> Floats:
        """The errors [member, day] at those places among the quantiles, in spreads."""
        bias, factor = (record.T @ self.weights)[..., np.newaxis]
        return _at(np.sqrt(self.part) * (bias + factor * row.quantiles), places)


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
