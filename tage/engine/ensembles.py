"""The one engine: a record, a fit, a source of weather and some issue days give members.

A hindcast and a real forecast differ only in what they pass to `issue_ensembles`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from tage.core.arrays import Dates, Floats, Integers
from tage.core.jit import kernel
from tage.core.simd import LANES, load, store
from tage.core.threads import map_in_threads
from tage.engine.fit import LIMITS, Fit, FittedModel, run_of
from tage.models import Simulation, Traces, Windows
from tage.models.influence import Plan
from tage.models.lanes import empty_lanes, gather
from tage.models.record import Record
from tage.scenarios import Scenarios, Weather
from tage.scenarios.base import RunUsed

_MEMBERS_AT_ONCE = 16_384  # enough to repay the preparing of a run, with daily flows of a few MB


def target_windows(target_period: int, leads: int) -> Windows:
    """Lead n is centred n target periods after the issue date."""
    return Windows(skipped=target_period // 2, length=target_period, count=leads)


def daily_windows(days: int) -> Windows:
    """One window for each day after the issue date."""
    return Windows(skipped=0, length=1, count=days)


@dataclass(frozen=True)
class Ensembles:
    """The forecasts of one year. Forecast i has `sizes[i]` scenarios, which each model runs.

    `flows` is [model, forecast and scenario, window]. `years` and `runs` are as in `Scenarios`.
    """

    issue_dates: Dates
    sizes: Integers
    years: Integers | None
    flows: Floats
    runs: Mapping[date, RunUsed]


@dataclass(frozen=True)
class _ReadyModel:
    """A fitted model that has been run up to the last issue day."""

    fitted: FittedModel
    simulation: Simulation
    conditions: Floats | None
    first_day: int = 0  # of the conditions


def issue_ensembles(
    record: Record,
    fit: Fit,
    weather: Weather,
    issues: Integers,
    windows: Windows,
    *,
    seed: int | None,
    threads: int = 1,
    natural: bool = False,
) -> list[Ensembles]:
    """The members of the forecasts issued on those days of the record, averaged over `windows`.

    A forecast reads nothing of the record after its own day, and its members do not depend on
    which other days are asked for. Without a `seed`, the error model draws nothing.
    On a managed river, the members are of the flow at the gauge unless `natural` is set.
    """
    influence = None if natural else record.influence
    known = record[fit.first_day : int(issues[-1]) + 1]
    models = [_ready(known, fit, fitted, int(issues[0]) - fit.first_day) for fitted in fit.models]
    years = record.dates[issues].astype("datetime64[Y]")
    by_year = np.split(issues, np.flatnonzero(years[1:] != years[:-1]) + 1)

    def one_year(year_issues: Integers) -> Ensembles:
        dates = record.dates[year_issues]
        scenarios = weather(dates)
        # A river runs dry day by day, so the water is taken before the days are averaged.
        steps = daily_windows(windows.horizon) if influence else windows
        members = partial(_members, fit, scenarios, year_issues - fit.first_day, steps)
        flows = [members(model, _keys(seed, place, dates)) for place, model in enumerate(models)]
        if influence:
            plans = influence.ahead(year_issues, windows.horizon, foreseen=fit.foresees_influence)
            plans = plans.after(influence.losses_ahead(record.gauged, year_issues, windows.horizon))
            flows = [_at_gauge(daily, scenarios.sizes, plans, windows) for daily in flows]
        issued = scenarios.sizes > 0
        sizes = scenarios.sizes[issued]
        pooled = np.stack(flows) if len(flows) > 1 else flows[0][np.newaxis]
        return Ensembles(dates[issued], sizes, scenarios.years, pooled, scenarios.runs)

    return map_in_threads(one_year, by_year, threads)


def _at_gauge(natural: Floats, sizes: Integers, plans: Plan, windows: Windows) -> Floats:
    """Mean flows [member, window], from daily natural ones and each forecast's plan."""
    forecasts = np.split(natural, np.cumsum(sizes)[:-1])
    for members, withdrawal, release in zip(forecasts, *plans, strict=True):
        members[:] = Plan(withdrawal, release).at_gauge(members)
    days = natural[:, windows.skipped :].reshape(len(natural), windows.count, windows.length)
    return np.asarray(days.mean(axis=2))


def _ready(record: Record, fit: Fit, fitted: FittedModel, first_issue: int) -> _ReadyModel:
    simulation = fitted.simulate(record.forcing)
    if fit.error_model is None:
        return _ReadyModel(fitted, simulation, None)
    run = run_of(fitted.model, simulation, record, fitted.coefficients[LIMITS])
    first = max(first_issue - (fit.error_model.memory_days or first_issue), 0)
    conditions = fit.error_model.conditions(fitted.coefficients, run.since(first))
    return _ReadyModel(fitted, simulation, conditions, first)


def _keys(seed: int | None, model: int, dates: Dates) -> Integers | None:
    """The keys of the error model's draws: a distinct one for each seed, model and issue date."""
    if seed is None:
        return None
    return np.asarray((seed * 64 + model) * 2**22 + dates.astype(np.int64) + 2**20)


def _members(
    fit: Fit,
    scenarios: Scenarios,
    origins: Integers,
    windows: Windows,
    ready: _ReadyModel,
    keys: Integers | None,
) -> Floats:
    """One model's mean flows [member, window]."""
    sizes, forecast = scenarios.sizes, partial(ready.fitted.model.forecast, ready.simulation)
    each_origin = np.repeat(origins, sizes)
    if fit.error_model is None or ready.conditions is None:
        return forecast(Traces(scenarios.weather, each_origin, scenarios.starts), windows)

    means = np.empty((len(each_origin), windows.count), np.float32)
    firsts = np.concatenate([[0], np.cumsum(sizes)])
    step = max(1, _MEMBERS_AT_ONCE // max(1, int(sizes.max())))
    for first in range(0, len(sizes), step):
        batch = np.arange(first, min(first + step, len(sizes)))
        rows = slice(firsts[batch[0]], firsts[batch[-1] + 1])
        if len(batch := batch[sizes[batch] > 0]):
            traces = _traces(scenarios, rows, each_origin, windows.horizon)
            daily = fit.error_model.apply(
                ready.fitted.coefficients,
                forecast(traces, daily_windows(windows.horizon)),
                sizes[batch],
                ready.conditions[origins[batch] - ready.first_day],
                None if keys is None else keys[batch],
            )
            _average(daily, windows, means[rows])
    return means


def _traces(scenarios: Scenarios, rows: slice, origins: Integers, horizon: int) -> Traces:
    """The traces of some members, with only their weather, as a model prepares all it is given."""
    weather, starts = scenarios.weather, scenarios.starts[rows]
    if len(weather) > len(starts) * horizon:
        weather = weather[(starts[:, np.newaxis] + np.arange(horizon)).ravel()]
        starts = horizon * np.arange(len(starts))
    return Traces(weather, origins[rows], starts)


def _average(daily: Floats, windows: Windows, means: Floats) -> None:
    """Fill `means` [member, window] from `daily` [member, day]."""
    if windows.length == 1:
        means[:] = daily[:, windows.skipped :]
        return
    days, sums = empty_lanes(windows.count * windows.length), empty_lanes(windows.count).ravel()
    days[:] = 0  # lanes without a member are summed too
    starts = windows.skipped + daily.shape[1] * np.arange(len(daily))
    series = np.ascontiguousarray(daily, np.float32).ravel()
    _average_in_lanes(series, starts, days, sums, LANES * np.arange(windows.count), means)


@kernel
def _average_in_lanes(
    series: Floats, starts: Integers, days: Floats, sums: Floats, places: Integers, means: Floats
) -> None:
    length = len(days) // len(places)
    for first in range(0, len(starts), LANES):
        gather(series, starts[first : first + LANES], days)
        for window in range(len(places)):
            total = load(days, window * length)
            for day in range(1, length):
                total += load(days, window * length + day)
            store(sums, places[window], total / length)
        gather(sums, places, means[first : first + LANES])
