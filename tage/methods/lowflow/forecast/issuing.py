"""One basin's real forecast, from what was read for it to the rows to store."""

import shlex
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from tage.archive.kinds import DRY_WELL
from tage.archive.records import Stored, required_area
from tage.core.arrays import Floats
from tage.core.errors import DataError
from tage.core.gaps import name_gaps
from tage.core.monitor import Monitor
from tage.engine.believing import FALLEN, FLAGGED, RISEN, STUCK, GaugeDoubt, Verdict
from tage.engine.fit import Fit, judged
from tage.methods.lowflow.forecast.estimate_errors import lasting_errors
from tage.methods.lowflow.forecast.latest import Latest, guesses, latest_of
from tage.methods.lowflow.forecast.members import forecast_days, with_errors
from tage.methods.lowflow.forecast.outside import (
    RunsAtHand,
    WeatherAsked,
    WeatherChosen,
    choose_weather,
    tell_weather,
)
from tage.methods.lowflow.forecast.parameters import FitRows, NewFit, current_fit, fit_afresh
from tage.methods.lowflow.managed.asked import Management
from tage.methods.lowflow.managed.plans import Planner, Plans
from tage.methods.lowflow.settings import Settings
from tage.methods.lowflow.weather import daily_weather, days_ahead, generated_weather
from tage.methods.lowflow.wells import fallen_back
from tage.models.record import Record
from tage.scenarios import Scenarios
from tage.scenarios.base import kind_of

# Flows that are set aside are stored for the chart if they lie within the first number of days
# before the last believed flow, and named in a warning if they lie within the second.
_KEPT_DAYS, _NAMED_DAYS = 60, 10
_GAUGE_DOUBTS = {
    STUCK: "the gauge seems stuck, as its flow has hardly moved from {since} on. The forecast "
    "starts from the last flow that moved",
    RISEN: "since {since} the flow has been far higher than the rain explains. The forecast "
    "follows it, and may be too high",
    FALLEN: "since {since} the head has been far lower than the weather explains. The forecast "
    "follows it, and may be too low",
    FLAGGED: "the flows since {since} are flagged by their producer. The forecast follows them, "
    "having nothing better",
}


@dataclass(frozen=True)
class ForecastOptions:
    """What the user asked for. `fits` has the last days of each basin's fits that still hold."""

    day: date | None
    recalibrate: bool
    weather: WeatherAsked
    fits: dict[str, list[date]]
    management: Management


@dataclass(frozen=True)
class ForecastInputs:
    """All that a forecast needs from the archive. `fit` is a stored fit, or a record to fit on."""

    latest: Latest
    fit: Fit | Record
    fitted_on: date
    weather: WeatherChosen
    plans: Plans


@dataclass(frozen=True)
class Issued:
    """A forecast's rows of `issued_forecast` and `forecast_day`, and its natural members."""

    inputs: ForecastInputs
    row: dict[str, Any]
    days: pa.Table
    natural: Floats
    new_fit: NewFit | None

    @property
    def record(self) -> Record:
        """The record that it starts from."""
        return self.inputs.latest.record


def latest_for(stored: Stored, settings: Settings, day: date | None, monitor: Monitor) -> Latest:
    """The record that a forecast from that day starts from."""
    latest = latest_of(stored, settings.fill)
    if day and (last := latest.record.last_day) < day:
        ending = f"The record of basin {stored.basin} ends on {last}"
        if (day - last).days >= days_ahead(latest.record, settings):
            raise DataError(f"{ending}, too long before {day}. Ingest newer data.")
        monitor.warn(f"{ending}, so its forecast starts from there.")
    return latest


def inputs_of(
    latest: Latest,
    stored: Stored,
    fits: dict[date, FitRows],
    runs: RunsAtHand,
    settings: Settings,
    asked: ForecastOptions,
    monitor: Monitor,
) -> ForecastInputs:
    """Choose a basin's plans, fit and weather run among what was read for it."""
    record = latest.record
    area = partial(required_area, stored.basin, stored.area_km2)
    ahead = record.dates[-1] + np.arange(1, settings.forecast_days + 1)
    planner = Planner(record, area, ahead, monitor)
    plans = Plans() if record.is_well else planner.plans(asked.management)
    fit = current_fit(stored, settings, latest.with_weather, fits, again=asked.recalibrate)
    weather = choose_weather(stored, record.last_day, runs, asked.weather, monitor)
    return ForecastInputs(latest, *fit, weather, plans)


def issue(inputs: ForecastInputs, settings: Settings, monitor: Monitor) -> Issued:
    """Compute a forecast. This needs no archive, so several basins can be forecast side by side."""
    latest, chosen, record = inputs.latest, inputs.weather, inputs.latest.record
    fit, new_fit = inputs.fit, None
    if isinstance(fit, Record):
        new_fit = fit_afresh(fit, settings, monitor)
        fit = new_fit.fit
    fit = fit.begun_on(record.forcing[: latest.recent_unknown.min(initial=len(record.dates))])
    today, horizon = record.dates[-1:], days_ahead(record, settings)
    scenarios = _count(generated_weather(record, settings, horizon)(today))
    if not scenarios:
        raise DataError(
            f"Basin {record.basin} has too few years of weather. Ingest a longer record."
        )
    weather = daily_weather(record, chosen.runs, settings)(today)
    used = weather.runs.get(record.last_day)
    tell_weather(record.basin, chosen, used, monitor)
    # Flows are judged once, under the usual weather where it is unknown. If they were judged under
    # each guess of that weather, a false spike would be believed if any past storm explained it.
    verdict, everything = judged(record, fit.models[0]), np.ones(len(record.dates), bool)
    believed = replace(record.without_flows(verdict.set_aside), vouched=everything)
    recent = record.dates >= np.datetime64(believed.last_flow_day) - _KEPT_DAYS
    records = guesses(replace(latest, record=believed), fit.models[0])
    days, natural, years = forecast_days(records, fit, weather, settings, inputs.plans.main)
    if latest.dry_since:
        verdict = verdict._replace(doubt=GaugeDoubt(DRY_WELL, latest.dry_since))
    errors = lasting_errors(record.basin, latest.band, len(natural)) if latest.band else None
    if errors is not None:
        days, natural = with_errors(days, natural, errors, inputs.plans.main)
    _tell_doubts(record, verdict, believed.last_flow_day, monitor)
    _tell_gaps(latest, monitor)
    row = {
        "last_flow_day": believed.last_flow_day,
        "calibrated_on": inputs.fitted_on,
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
        "set_aside": record.dates[verdict.set_aside & recent].tolist(),
        "gauge_doubt": verdict.doubt and verdict.doubt.kind,
        "gauge_doubt_since": verdict.doubt and verdict.doubt.since,
        "unknown_weather": record.dates[latest.recent_unknown].tolist(),
        "planned_until": inputs.plans.until,
        "member_years": None if years is None else years.tolist(),
        "persistence_from": _persistence_from(believed, fit, horizon, monitor),
        "estimated": errors is not None,
        "member_errors": None if errors is None else errors.tolist(),
    }
    return Issued(inputs, row, days, natural, new_fit)


def _count(scenarios: Scenarios) -> int:
    """How many years, or generated series, a forecast's weather comes from."""
    return len(scenarios.starts if scenarios.years is None else np.unique(scenarios.years))


def _persistence_from(record: Record, fit: Fit, horizon: int, monitor: Monitor) -> int | None:
    """The first day ahead from which a well's forecast stays persistence. A note says so."""
    if not record.is_well:
        return None
    age = (record.last_day - record.last_flow_day).days
    fallen = fallen_back(fit, age + horizon)[age:]
    if fallen.any():
        days = record.dates[-1] + 1 + np.flatnonzero(fallen)
        monitor.note(
            f"Well {record.basin}: for {name_gaps(days)}, the forecast falls back to persistence, "
            "which the model did not beat in past years. It goes on from the last reading as other "
            "years did."
        )
    last_days = int(np.logical_and.accumulate(fallen[::-1]).sum())
    return horizon + 1 - last_days if last_days else None


def _tell_doubts(record: Record, verdict: Verdict, last_believed: date, monitor: Monitor) -> None:
    basin, trust = record.basin, f"tage check {shlex.quote(record.basin)} --trust"
    station, what = f"{'Well' if record.is_well else 'Basin'} {basin}", record.measures
    named = verdict.set_aside & (record.dates > np.datetime64(last_believed) - _NAMED_DAYS)
    if len(days := record.dates[named & ~verdict.stuck]):
        monitor.warn(
            f"{station}: the {what} of {name_gaps(days)} is set aside, as flagged by its "
            f"producer or unexplained by the rain. Check the gauge. If the {what} is right, this "
            f"forecast is not: run `{trust} {days[0]}/{days[-1]}`, then forecast again."
        )
    if (doubt := verdict.doubt) and doubt.kind == DRY_WELL:
        monitor.warn(
            f"{station} has been dry since {doubt.since}, so its level may be worse than shown. "
            f"The forecast starts from the reading of {last_believed}, and is too high."
        )
    elif doubt:
        cause = _GAUGE_DOUBTS[doubt.kind].format(since=doubt.since).replace("flow", what)
        monitor.warn(
            f"{station}: {cause}. Check the "
            f"gauge. If it is right, run `{trust} {doubt.since}/{record.last_flow_day}`, then "
            "forecast again."
        )


def _tell_gaps(latest: Latest, monitor: Monitor) -> None:
    basin, dates = latest.record.basin, latest.record.dates
    recent = dates[latest.recent_unknown]
    if len(recent):
        monitor.warn(
            f"Basin {basin}: the weather of {name_gaps(recent)} is unknown, so the members take "
            "it from past years."
        )
    if len(older := np.setdiff1d(dates[latest.unknown.any(axis=0)], recent)):
        monitor.note(f"Basin {basin}: gaps in weather were filled in on {name_gaps(older)}.")


Grounds = ForecastInputs  # its released name
