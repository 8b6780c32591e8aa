"""Updating and the error model, day by day.

The simulation's error in log flow is regressed on what is known on the issue date, and on what the
simulated flow has done since. There is one regression for each of a few numbers of days ahead,
called knots. They are fitted under observed weather, and applied to each member as if its weather
had come true. The error that they do not explain is added as a path of noise.
"""

from functools import lru_cache

import numpy as np

from tage.core.arrays import Floats, Integers
from tage.core.jit import inlined, kernel
from tage.core.simd import LANES, load, maximum, minimum, rint, store
from tage.corrections.base import Coefficients, ErrorModel, PairedRun
from tage.corrections.noise import COMPARED_DAYS, chosen_paths, fit_course, noise_paths
from tage.corrections.regression import Regression, regress
from tage.corrections.simd_math import exp32, log32
from tage.corrections.terms import (
    AGE,
    CHANGE,
    CONSTANT,
    LAST_ERROR,
    LEVEL,
    OLDEST,
    START,
    UNDISTURBED,
    Scale,
    conditions_of,
    design,
    responses,
    shift_terms,
    spread_terms,
)
from tage.models.lanes import empty_lanes

_KNOTS = np.array([1, 2, 4, 8, 15, 30, 60, 90, 140, 200, 260, 320, 380, 440])
_FEWEST_TARGETS = 200
_MOST_TARGETS = 4000  # neighbouring days err alike, so a long record can be thinned
_HEADROOM = 2.0  # a member's cap, in times its raw flow or the record's highest
_HIGHEST_LOG = 20.0  # keeps the exponential finite whatever a gauge says


class DailyErrors(ErrorModel):
    """Regressions at fixed days ahead, and noise with the roughness of the basin's own errors."""

    memory_days = 1200  # sixty of the longest half-life, which leaves less than rounding does

    def __init__(self, *, updating: bool, noise: bool) -> None:
        super().__init__(updating=updating, noise=noise)
        self._shift = shift_terms(updating=updating, noise=noise)
        self._spread = spread_terms(updating=updating)

    def fit(self, run: PairedRun, first: int, horizon: int) -> dict[str, Floats] | None:
        if np.count_nonzero(~np.isnan(run.observed[first:])) < _FEWEST_TARGETS:
            return None
        scale = Scale.of(run.simulated[first:], run.observed[first:])
        known = conditions_of(run, scale, updating=self.updating)
        issues = first + np.flatnonzero(known[first:, AGE] == 0)
        beyond = np.full(_KNOTS[-1], np.nan)
        levels = np.concatenate([scale.level(run.simulated), np.zeros(len(beyond))])
        errors = np.concatenate([scale.level(run.observed), beyond]) - levels

        fits = []
        for ahead in _KNOTS[: 1 + np.searchsorted(_KNOTS, horizon + OLDEST)]:
            days = issues[~np.isnan(errors[issues + ahead])]
            if len(days) < _FEWEST_TARGETS:
                break  # further days keep the last knot
            days = days[:: 1 + len(days) // _MOST_TARGETS]
            fits.append(self._regress(known[days], levels[days + ahead], errors[days + ahead]))
        if len(fits) <= np.searchsorted(_KNOTS, COMPARED_DAYS[-1]):
            return None
        coefficients = {"scale": np.array(scale), "knots": _KNOTS[: len(fits)].astype(float)}
        for name, values in zip(Regression._fields, zip(*fits, strict=True), strict=True):
            coefficients[name] = np.concatenate(values)

        days = issues[:: 1 + len(issues) // _MOST_TARGETS]
        targets = days + COMPARED_DAYS[:, np.newaxis]
        standardised = self._standardise(
            coefficients, known[days], levels[targets], errors[targets]
        )
        # Thresholds are crossed in recessions, where the error moves less than after rain.
        receding = (levels <= np.median(known[days, START])) & (np.diff(levels, prepend=0) <= 0)
        course = fit_course(standardised, receding[targets], updating=self.updating)
        return coefficients | {"course": np.array(course)}

    def conditions(self, coefficients: dict[str, Floats], run: PairedRun) -> Floats:
        return conditions_of(run, Scale(*coefficients["scale"]), updating=self.updating)

    def apply(
        self,
        coefficients: dict[str, Floats],
        flows: Floats,
        sizes: Integers,
        conditions: Floats,
        keys: Integers | None,
    ) -> Floats:
        keys, most = keys if self.noise else None, sizes.max(initial=0)
        days = flows.shape[1]
        # Days lie along the lanes, so there must be enough to fill them.
        flows = np.pad(flows, [(0, 0), (0, LANES - days)], "edge") if days < LANES else flows
        flows = np.ascontiguousarray(flows, np.float32)
        shift, spread, limits, paths = _by_day(
            tuple((name, values.astype(float).tobytes()) for name, values in coefficients.items()),
            flows.shape[1] + OLDEST,
            updating=self.updating,
            draws=keys is not None,
        )
        chosen = np.zeros((len(sizes), most), int) if keys is None else chosen_paths(keys, most)
        known = np.ascontiguousarray(conditions, np.float32)
        scale = coefficients["scale"].astype(np.float32)
        regressions = self._shift, shift, self._spread, spread, limits
        scratch = empty_lanes(2, 4), empty_lanes(5, most)
        _correct(flows, sizes.astype(np.int64), known, scale, *regressions, paths, chosen, *scratch)
        return flows[:, :days]

    def _regress(self, known: Floats, levels: Floats, errors: Floats) -> Regression:
        prior = np.zeros(len(self._shift))
        if self.updating:
            # Shrinking towards the last error, not zero, lets members start from the last flow.
            last = known[:, LAST_ERROR]
            prior[0] = np.clip(last @ errors / (last @ last + 1e-9), 0, 1)
        shift, spread = (design(terms, known, levels) for terms in (self._shift, self._spread))
        return regress(shift, spread, errors, prior)

    def _standardise(
        self, coefficients: dict[str, Floats], known: Floats, levels: Floats, errors: Floats
    ) -> Floats:
        """The unexplained part of `errors` [compared day, forecast], over its expected size."""
        daily = _between_knots(coefficients, COMPARED_DAYS)
        standardised = [
            (error - design(self._shift, known, level) @ shift)
            / np.exp(design(self._spread, known, level) @ spread)
            for level, error, shift, spread in zip(levels, errors, *daily[:2], strict=True)
        ]
        return np.array(standardised)


def _between_knots(coefficients: dict[str, Floats], days: Integers) -> Regression:
    """The values [day, term] of some days ahead, interpolated in the logarithm of time."""
    knots = coefficients["knots"]
    position = np.interp(np.log(days), np.log(knots), np.arange(len(knots)))
    before = position.astype(np.int64)
    after, share = np.minimum(before + 1, len(knots) - 1), (position - before)[:, np.newaxis]
    tables = (
        coefficients[name].reshape(len(knots), len(coefficients[name]) // len(knots))
        for name in Regression._fields
    )
    return Regression(*(table[before] * (1 - share) + table[after] * share for table in tables))


# A hindcast corrects its members in hundreds of batches, with the same few fits.
@lru_cache(maxsize=16)
def _by_day(
    fit: tuple[tuple[str, bytes], ...], days: int, *, updating: bool, draws: bool
) -> list[Floats]:
    """A fit's shift, spread, limits and paths of noise, each [row, day ahead]."""
    coefficients: Coefficients = {name: np.frombuffer(values) for name, values in fit}
    daily = _between_knots(coefficients, np.arange(1, days + 1))
    paths: Floats = np.zeros((1, days))
    if draws:
        paths = noise_paths(coefficients["course"], daily.quantiles, updating=updating)
    tables = daily.shift.T, daily.spread.T, daily.limits.T, paths
    return [np.ascontiguousarray(table, np.float32) for table in tables]


@inlined
def _sum_terms(terms: Integers, weights: Floats, known: Floats, day: int, sums: Floats) -> None:
    """Fill `sums` [response, lane] for one forecast's days from `day`, which its members share."""
    for response in range(len(sums)):
        store(sums, response, 0.0)
    for term in range(len(terms)):
        condition, response = known[terms[term, 0]], terms[term, 1]
        store(sums, response, load(sums, response) + condition * load(weights, (term, day)))


@kernel
def _correct(
    flows: Floats,
    sizes: Integers,
    conditions: Floats,
    scale: Floats,
    shift_terms: Integers,
    shift: Floats,
    spread_terms: Integers,
    spread: Floats,
    limits: Floats,
    paths: Floats,
    chosen: Integers,
    sums: Floats,
    stages: Floats,
) -> None:
    """Correct `flows` [member, day] in place, with consecutive days in the lanes.

    The loops over members are kept short, so that the processor works on several members at once.
    """
    offset, centre, deviation, step, record = scale[0], scale[1], scale[2], scale[3], scale[4]
    per_deviation, per_step = np.float32(1) / deviation, np.float32(1) / step
    # Raised slightly, so that single precision never puts a member under the reading it ties with.
    step *= np.float32(1 + 2**-22)
    mean, size, levels, noise = sums[0], sums[1], stages[0], stages[1]
    draws, raws, last_raws = stages[2], stages[3], stages[4]
    first, last = 0, flows.shape[1] - LANES
    for forecast in range(len(sizes)):
        known, members = conditions[forecast], sizes[forecast]
        start, age = known[START], int(known[AGE])
        # The last days overlap those before them, which will have been corrected by then.
        for member in range(members):
            store(last_raws, member, load(flows, (first + member, last)))
        for unbounded in range(0, flows.shape[1], LANES):
            day = min(unbounded, last)
            _sum_terms(shift_terms, shift, known, age + day, mean)
            _sum_terms(spread_terms, spread, known, age + day, size)
            widest = load(limits, (0, age + day))
            lowest, highest = load(limits, (1, age + day)), load(limits, (2, age + day))
            for member in range(members):  # scattered reads, which wait for memory together
                raw = load(last_raws, member) if day == last else load(flows, (first + member, day))
                store(raws, member, raw)
                store(draws, member, load(paths, (chosen[forecast, member], age + day)))
            for member in range(members):
                store(levels, member, (log32(load(raws, member) + offset) - centre) * per_deviation)
            for member in range(members):
                level, undisturbed, change = responses(load(levels, member), start)
                error = load(mean, CONSTANT) + load(mean, LEVEL) * level
                error += load(mean, UNDISTURBED) * undisturbed + load(mean, CHANGE) * change
                store(levels, member, load(levels, member) + error)
                log_size = load(size, CONSTANT) + load(size, LEVEL) * level
                log_size += load(size, UNDISTURBED) * undisturbed
                store(noise, member, maximum(minimum(log_size, widest), -_HIGHEST_LOG))
            for member in range(members):
                drawn = exp32(load(noise, member)) * load(draws, member)
                drawn = minimum(maximum(drawn, lowest), highest)
                log_flow = centre + deviation * (load(levels, member) + drawn)
                store(levels, member, minimum(maximum(log_flow, -_HIGHEST_LOG), _HIGHEST_LOG))
            for member in range(members):
                ceiling = _HEADROOM * maximum(load(raws, member), record)
                corrected = minimum(maximum(exp32(load(levels, member)) - offset, 0.0), ceiling)
                # Round as the gauge does. If it reads in steps of 0.01, 0.077 is not below 0.08.
                store(flows, (first + member, day), rint(corrected * per_step) * step)
        first += members
