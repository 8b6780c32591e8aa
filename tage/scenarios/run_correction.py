"""Correcting a weather model's run from the errors of its past runs, in one basin and season.

Daily rain is quantile-mapped. The run is then cut into spans of a few days, and in each span the
members are adjusted so that their totals have the right mean and spread. The run is used only up to
the first span in which the past runs had no skill for rain, or in which the correction would invent
rain.
"""

from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from statistics import NormalDist

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tage.core.arrays import Dates, Floats, Integers
from tage.scenarios.base import day_of_year
from tage.scenarios.runs import PET, RAIN, TEMP, Runs

# Spans lengthen with the lead, as a run knows less and less on which day the rain will fall.
_SPAN_ENDS = (0, 3, 7, 11, 15, 22, *range(30, 400, 15))
_MAPPED_DAYS = 15  # days of lead that share one quantile mapping
_LEVELS = np.linspace(0, 1, 200, endpoint=False)
_YEAR = 366
_SAME_DATE_DAYS = 15  # either side, for the basin's usual rain
_SEASON_DAYS = 45  # either side for the mapping; the standard deviation of past runs' weights
_CLOSEST_RUNS_DAYS = 3  # runs that start closer together than this add little information
_FEWEST_WEEKS = 12  # of past runs, by weight: a year of daily runs, or four of monthly ones
_PERSISTENCE = 0.5  # of a member's ε from one span to the next
_STANDARD_ERRORS = 2  # beyond which a figure is more than chance
# A correction invents rain if it gives this many times the run's own, and the basin's usual.
_TIMES_THE_RUN, _TIMES_THE_USUAL = 5, 2


@dataclass(frozen=True)
class RainMapping:
    """Quantiles of the daily rain that the source forecast (`said`) and that fell (`came`)."""

    said: Floats
    came: Floats

    def __call__(self, rain: Floats) -> Floats:
        beyond = (rain - self.said[-1]).clip(0) * (self.came[-1] + 1) / (self.said[-1] + 1)
        return np.asarray(np.interp(rain, self.said, self.came) + beyond)


@dataclass(frozen=True)
class SpanCorrection:
    """The correction of one span of days in a run.

    Let r be the square root of a member's mean rain, and r̄ the mean of r over the members. Then

    r becomes usual + shift + slope·(r̄ − usual) + keep·(r − r̄) + noise·ε

    `usual` is the basin's mean r for a span that starts on each day of the year, and
    `usual_rain` its mean rain.
    """

    days: slice
    mapping: RainMapping
    usual: Floats
    usual_rain: Floats
    shift: float
    slope: float
    keep: float
    noise: float
    pet_factor: float
    warming: float

    def apply(self, run: Floats, first_day: np.datetime64, draws: Floats) -> Floats:
        """Correct this span of `run` [variable, member, day]. `draws` holds each member's ε."""
        rain, pet, temp = run[:, :, self.days]
        rain = self.mapping(np.where(np.isnan(rain), _mean(rain.ravel()), rain))
        roots = np.sqrt(rain.mean(axis=1))
        usual = self.usual[day_of_year(np.array([first_day + self.days.start]))]
        centre = usual + self.shift + self.slope * (roots.mean() - usual)
        roots = centre + self.keep * (roots - roots.mean()) + self.noise * draws
        # A dry member that is given some rain gets it when the others do.
        timing = rain + 0.02 * rain.mean(axis=0) + 1e-6
        rain = timing * (roots.clip(0) ** 2 / timing.mean(axis=1))[:, np.newaxis]
        return np.stack([rain, pet * self.pet_factor, temp + self.warming])

    def invents_rain(self, run: Floats, first_day: np.datetime64, rain: Floats) -> bool:
        """Whether the corrected `rain` is far above both the run's own and the usual.

        In a dry season, a model's drizzle ranks as high as the rare storms, and is mapped to them.
        """
        usual = self.usual_rain[day_of_year(np.array([first_day + self.days.start]))[0]]
        given = np.nanmean(run[RAIN, :, self.days])
        return bool(rain.mean() > max(_TIMES_THE_RUN * given, _TIMES_THE_USUAL * usual))


@dataclass(frozen=True)
class _Past:
    """Runs [run, variable, member, day] beside the observed weather [run, variable, day].

    `starts` are their first days, and `weights` their closeness to the season.
    """

    said: Floats
    came: Floats
    starts: Dates
    weights: Floats


def corrected(
    run: Floats, first_day: np.datetime64, spans: list[SpanCorrection], random: np.random.Generator
) -> Floats:
    """Correct a run [variable, member, day], and drop its days after the last sound span."""
    parts, count = [run[:, :, :0]], run.shape[1]
    scores = np.array([NormalDist().inv_cdf((rank + 0.5) / count) for rank in range(count)])
    draws = random.permutation(scores)
    for span in spans:
        if np.isnan(run[RAIN, :, span.days]).all():
            break
        part = span.apply(run, first_day, draws)
        if span.invents_rain(run, first_day, part[RAIN]):
            break
        parts.append(part)
        draws = _PERSISTENCE * draws + np.sqrt(1 - _PERSISTENCE**2) * random.permutation(scores)
    return np.concatenate(parts, axis=2)


class PastRuns:
    """Past runs, and the basin's observed weather [variable, day] on `dates`.

    The weather is NaN on the days that a correction must not learn from.
    """

    def __init__(self, runs: Runs, dates: Dates, observed: Floats) -> None:
        self._runs, self._dates, self._observed = runs, dates, observed
        self._usual = cache(partial(_usual, day_of_year(dates), observed[RAIN]))

    def fit(self, season: int, length: int) -> list[SpanCorrection] | None:
        """Fit the spans with skill, for a run of `length` days from day `season` of the year.

        None means that there are too few past runs to tell.
        """
        past, corrections = self._around(season, length), list[SpanCorrection]()
        mapping_from = cache(partial(_mapping, past))
        for first, end in pairwise(np.unique(np.minimum(_SPAN_ENDS, length)).tolist()):
            days, mapping = slice(first, end), mapping_from(first - first % _MAPPED_DAYS)
            whole = _whole(past, days)
            if mapping is None or _cases(whole, 7) < _FEWEST_WEEKS:
                return corrections or None
            usual = self._usual(end - first, 0.5), self._usual(end - first, 1)
            if (correction := _fit_span(whole, days, mapping, *usual)) is None:
                break
            corrections.append(correction)
        return corrections

    def _around(self, season: int, length: int) -> _Past:
        first_days = self._runs.first_days
        starts = (first_days - self._dates[0]).astype(np.int64)
        apart = (day_of_year(first_days) - season + _YEAR // 2) % _YEAR - _YEAR // 2
        in_record = (starts >= 0) & (starts < len(self._dates))
        near = np.flatnonzero(in_record & (np.abs(apart) < 2.5 * _SEASON_DAYS))
        near = near[~np.isnan(self._observed[RAIN, starts[near]])]
        groups = first_days[near].astype(np.int64) // _CLOSEST_RUNS_DAYS
        near = near[np.unique(groups, return_index=True)[1]]
        observed = np.pad(self._observed, [(0, 0), (0, length)], constant_values=np.nan)
        return _Past(
            self._runs.weather[near, :, :, :length],
            observed[:, starts[near, np.newaxis] + np.arange(length)].swapaxes(0, 1),
            first_days[near],
            np.exp(-0.5 * (apart[near] / _SEASON_DAYS) ** 2),
        )


def _mapping(past: _Past, first: int) -> RainMapping | None:
    near, days = past.weights >= np.exp(-0.5), slice(first, first + _MAPPED_DAYS)
    said, came = past.said[near, RAIN, :, days], past.came[near, RAIN, days]
    paired = ~np.isnan(said + came[:, np.newaxis])
    if not paired.any():
        return None
    said, came = (np.sort(amounts) for amounts in (said[paired], came[paired.any(axis=1)]))
    said, came = (amounts[(_LEVELS * len(amounts)).astype(int)] for amounts in (said, came))
    # An amount that holds several ranks, such as no rain, maps to the mean rain that fell at them.
    distinct, place, ranks = np.unique(said, return_inverse=True, return_counts=True)
    return RainMapping(distinct.astype(float), np.bincount(place, came) / ranks)


def _whole(past: _Past, days: slice) -> _Past:
    """Cut the runs down to `days`. Keep those with forecast and observed rain on all of them."""
    said, came = past.said[..., days], past.came[..., days]
    kept = ~np.isnan(_mean(said[:, RAIN].sum(axis=2)) + came[:, RAIN].sum(axis=1))
    return _Past(said[kept], came[kept], past.starts[kept] + days.start, past.weights[kept])


def _cases(past: _Past, days: int) -> float:
    """The total weight of the runs, if those that start in one block of `days` count as one."""
    groups = past.starts.astype(np.int64) // days
    _, group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    return float((past.weights / sizes[group]).sum())


def _usual(dates: Integers, rain: Floats, length: int, power: float) -> Floats:
    """A power of the mean rain over `length` days, averaged around each day of the year."""
    roots = sliding_window_view(rain, length).mean(axis=1) ** power
    known, window = np.flatnonzero(~np.isnan(roots)), np.ones(2 * _SAME_DATE_DAYS + 1)
    count, total = (
        np.convolve(np.tile(np.bincount(dates[known], weights, _YEAR), 3), window, "same")
        for weights in (None, roots[known])
    )
    return np.asarray(total / np.maximum(count, 1))[_YEAR:-_YEAR]


def _fit_span(
    past: _Past, days: slice, mapping: RainMapping, usual: Floats, usual_rain: Floats
) -> SpanCorrection | None:
    """Fit one span. Return None if the runs forecast its rain no better than climatology."""

    def mean(values: Floats) -> float:
        return float(np.average(values, weights=past.weights))

    season = usual[day_of_year(past.starts)]
    members = np.sqrt(mapping(past.said[:, RAIN]).mean(axis=2)) - season[:, np.newaxis]
    said, came = _mean(members), np.sqrt(past.came[:, RAIN].mean(axis=1)) - season
    x, y = said - mean(said), came - mean(came)
    variance, cases = mean(x**2) + 1e-12, max(_cases(past, days.stop - days.start) - 2, 1)
    slope = mean(x * y) / variance
    scatter = mean((y - slope * x) ** 2) / cases
    # The first span needs a slope of two standard errors to show skill. Later spans need only one.
    if slope <= (1 if days.start else _STANDARD_ERRORS) * np.sqrt(scatter / variance):
        return None

    # The mapped run is believed as it is, unless its past departs from that by more than chance.
    slope = 1 - _beyond_chance(max(1 - slope, 0), scatter / variance)
    shift = (1 - slope) * mean(said) + _beyond_chance(mean(came - said), scatter)
    error = mean((came - shift - slope * said) ** 2)
    spread = mean(_mean((members - said[:, np.newaxis]) ** 2))
    keep = min(1, np.sqrt(error / (spread + 1e-12)))
    noise = np.sqrt(max(error - spread, 0))
    (pet_said, pet_came), (temp_said, temp_came) = _means(past, PET), _means(past, TEMP)
    # The offset keeps a frozen month, with next to no PET, from giving a wild ratio.
    pet_factor, warming = (pet_came + 0.05) / (pet_said + 0.05), temp_came - temp_said
    return SpanCorrection(
        days, mapping, usual, usual_rain, shift, slope, keep, noise, pet_factor, warming
    )


def _beyond_chance(estimate: float, variance: float) -> float:
    """Shrink an estimate: to 0 within two standard errors, and hardly at all far beyond them."""
    chance = _STANDARD_ERRORS**2 * variance
    return estimate - chance / estimate if estimate**2 > chance else 0


def _means(past: _Past, variable: int) -> tuple[float, float]:
    """A variable's means in the runs and in the record, where both have it, or else NaN."""
    said = _mean(past.said[:, variable].mean(axis=2))
    came = past.came[:, variable].mean(axis=1)
    weights = past.weights * ~np.isnan(said + came)
    total = weights.sum() or np.nan
    return float(np.nansum(weights * said) / total), float(np.nansum(weights * came) / total)


def _mean(values: Floats) -> Floats:
    """The mean along the last axis, leaving out NaN. It is NaN if all the values are."""
    count = (~np.isnan(values)).sum(axis=-1)
    return np.asarray(np.nansum(values, axis=-1) / np.where(count, count, np.nan))
