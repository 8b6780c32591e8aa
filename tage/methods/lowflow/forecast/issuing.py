"""One basin's real forecast."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from typing import Any

import numpy as np
import pyarrow as pa

from tage.archive import Archive, experiments, results
from tage.core.arrays import Dates
from tage.core.errors import DataError
from tage.core.gaps import name_gaps
from tage.core.monitor import Monitor
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.fitting import Fit, unbelieved
from tage.methods.lowflow.forecast.latest import Latest, guesses, read_latest
from tage.methods.lowflow.forecast.members import forecast_days
from tage.methods.lowflow.forecast.outside import WeatherAsked, choose_weather, tell_weather
from tage.methods.lowflow.forecast.parameters import current_fit
from tage.methods.lowflow.inputs import modelled_inputs, screened_inputs
from tage.methods.lowflow.managed.alternatives import store_alternatives
from tage.methods.lowflow.managed.asked import Management
from tage.methods.lowflow.managed.plans import Planner
from tage.methods.lowflow.managed.support import Support
from tage.methods.lowflow.managed.telling import tell_shortfall
from tage.methods.lowflow.weather import daily_weather, generated_weather
from tage.models.record import Record
from tage.scenarios import Scenarios
from tage.scenarios.base import kind_of

# Days before the last flow believed: those set aside are kept for the chart, and named in warnings.
_KEPT_DAYS, _NAMED_DAYS = 60, 10
_THIS_FORECAST = "WHERE experiment = $experiment AND basin = $basin AND issue_date = $issue_date"


@dataclass(frozen=True)
class ForecastOptions:
    """What is asked. `fits` gives the basins' standing fits, once the experiment is stored."""

    day: date | None
    recalibrate: bool
    weather: WeatherAsked
    fits: Callable[[], dict[str, list[date]]]
    management: Management


def forecast_basin(
    archive: Archive, experiment: Experiment, basin: str, asked: ForecastOptions, monitor: Monitor
) -> date:
    """Store a forecast in place of any from the same day, and return that day."""
    settings, horizon = experiment.settings, experiment.settings.forecast_days
    latest = read_latest(archive, basin, settings.fill, asked.day)
    record, with_weather = latest.record, latest.with_weather
    issue = record.last_day
    if asked.day and issue < asked.day:
        ending = f"The record of basin {basin} ends on {issue}"
        if (asked.day - issue).days >= horizon:
            raise DataError(f"{ending}, too long before {asked.day}. Ingest newer data.")
        monitor.warn(f"{ending}, so its forecast starts from there.")
    (area,) = archive.column("SELECT area_km2 FROM basin WHERE basin = $code", code=basin)
    ahead = record.dates[-1] + np.arange(1, horizon + 1)
    plans = Planner(record, area, ahead, monitor).plans(asked.management)
    reservoir = asked.management.reservoirs.get(basin)
    experiments.save(archive, experiment)
    fit, fitted_on = current_fit(
        archive,
        experiment,
        with_weather,
        asked.fits().get(basin, []),
        monitor,
        again=asked.recalibrate,
    )

    today = record.dates[-1:]
    if not (scenarios := _count(generated_weather(record, settings, horizon)(today))):
        raise DataError(f"Basin {basin} has too few years of weather. Ingest a longer record.")
    chosen = choose_weather(archive, basin, issue, asked.weather, monitor)
    weather = daily_weather(record, chosen.runs, settings)(today)
    used = weather.runs.get(issue)
    tell_weather(basin, chosen, used, monitor)
    believed, set_aside = _screened(record, fit)
    records = guesses(replace(latest, record=believed), fit.models[0])
    days, natural = forecast_days(records, fit, weather, settings, plans.own)
    unknown = record.dates[latest.recent_unknown]
    _tell(
        latest, set_aside[set_aside > np.datetime64(believed.last_flow_day) - _NAMED_DAYS], monitor
    )

    key: dict[str, Any] = {"experiment": experiment.name, "basin": basin, "issue_date": issue}
    for table in results.TABLES["forecast"]:
        archive.execute(f"DELETE FROM {table} {_THIS_FORECAST}", **key)
    archive.append("forecast_day", days, **key)
    is_managed = plans.until or plans.alternatives or reservoir
    row = {
        "last_flow_day": believed.last_flow_day,
        "calibrated_on": fitted_on,
        "scenarios": scenarios,
        "outside_weather": used and chosen.file,
        "weather": kind_of(used),
        "weather_source": used and chosen.source,
        "weather_run": used and used.first_day,
        "weather_days": used and used.days,
        "provisional_weather": latest.provisional.tolist(),
        "settings": settings.for_step("hindcast"),
        "stale": False,
        "issued_at": datetime.now(UTC).replace(tzinfo=None),
        "set_aside": set_aside.tolist(),
        "unknown_weather": unknown.tolist(),
        "planned_until": plans.until,
        "management": asked.management.options if is_managed else None,
    }
    archive.append("issued_forecast", pa.Table.from_pylist([row]), **key)
    if plans.alternatives or reservoir:
        support = Support.of(archive, reservoir, record, key, monitor) if reservoir else None
        store_alternatives(archive, key, natural, plans, support)
    if plans.own:
        tell_shortfall(archive, key, monitor)
    results.record(
        archive,
        results.Result("forecast", experiment.name, basin, str(issue)),
        settings.for_step("hindcast"),
        modelled_inputs(basin, settings, with_weather.last_day, record.last_flow_day)
        + screened_inputs(basin, record.last_flow_day)
        + chosen.inputs(basin, issue),
    )
    results.seal(archive)
    return issue


def _count(scenarios: Scenarios) -> int:
    """How many years, or generated series, a forecast's weather comes from."""
    return len(scenarios.starts if scenarios.years is None else np.unique(scenarios.years))


def _screened(record: Record, fit: Fit) -> tuple[Record, Dates]:
    """The record with only the flows that are believed, and the recent days set aside.

    Flows are judged once, under the usual weather where it is unknown. Under each guess, a false
    spike would be believed as soon as some past storm could explain it.
    """
    doubted = unbelieved(record, fit)
    believed = replace(record.without_flows(doubted), vouched=np.ones(len(doubted), bool))
    recent = record.dates > np.datetime64(believed.last_flow_day) - _KEPT_DAYS - 1
    return believed, record.dates[doubted & recent]


def _tell(latest: Latest, set_aside: Dates, monitor: Monitor) -> None:
    basin, dates = latest.record.basin, latest.record.dates
    if len(set_aside):
        monitor.warn(
            f"Basin {basin}: the flow of {name_gaps(set_aside)} is set aside, as flagged by its "
            "producer or unexplained by the rain. Check the gauge. If the flow is right, this "
            f"forecast is not: run `tage check {shlex.quote(basin)} --trust "
            f"{set_aside[0]}/{set_aside[-1]}`, then forecast again."
        )
    recent = dates[latest.recent_unknown]
    if len(recent):
        monitor.warn(
            f"Basin {basin}: the weather of {name_gaps(recent)} is unknown, so the members take "
            "it from past years."
        )
    if len(older := np.setdiff1d(dates[latest.unknown.any(axis=0)], recent)):
        monitor.note(f"Basin {basin}: gaps in weather were filled in on {name_gaps(older)}.")
