"""One basin's real forecast."""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa

from tage.archive import Archive
from tage.arrays import Floats
from tage.errors import DataError
from tage.forecasting.parameters import Fit, current_fit
from tage.forecasting.weather import Futures, begin_with
from tage.lowflow.experiments import Experiment
from tage.lowflow.forecaster import Forecaster
from tage.lowflow.settings import Settings
from tage.models import Windows
from tage.monitor import Monitor
from tage.record import Record, read_record
from tage.scenarios import GENERATORS, Request
from tage.split_sample import WARM_UP_DAYS, Period

# With an error model, scenarios are repeated under other draws until there are this many members.
_SMOOTH_MEMBERS = 100
_THIS_FORECAST = "WHERE experiment = $experiment AND basin = $basin AND issue_date = $issue_date"


@dataclass(frozen=True)
class Order:
    """What is asked. `weather` is the rows of an outside ensemble, read from `weather_file`."""

    day: date | None
    recalibrate: bool
    weather: pd.DataFrame | None
    weather_file: str | None


def forecast_basin(
    archive: Archive, experiment: Experiment, basin: str, order: Order, monitor: Monitor
) -> date:
    """Store a forecast in place of any from the same day, and return that day."""
    settings = experiment.settings
    horizon = settings.leads * settings.target_period
    record = read_record(archive, basin, settings.fill, until=order.day)
    issue: date = record.dates[-1].item()
    if order.day and issue < order.day:
        ending = f"The weather of basin {basin} ends on {issue}"
        if (order.day - issue).days >= horizon:
            raise DataError(f"{ending}, too long before {order.day}. Ingest newer data.")
        monitor.warn(f"{ending}, so its forecast starts from there.")
    fitted = current_fit(archive, experiment, record, monitor, again=order.recalibrate)

    choices = settings.members, settings.seed, settings.outlook
    request = Request(record.dates, record.forcing, record.dates[-1:], horizon, *choices)
    futures = Futures.of(GENERATORS[settings.scenarios](request), horizon)
    scenarios = len(futures)
    if not scenarios:
        raise DataError(f"Basin {basin} has too few years of weather. Ingest a longer record.")
    if (outside := _outside_weather(order, basin, monitor)) is not None:
        (latitude,) = archive.column("SELECT lat FROM basin WHERE basin = $basin", basin=basin)
        futures = begin_with(futures, outside, request, latitude, str(order.weather_file))
    members, no_rain = _run(record, fitted, settings, request, futures)

    key = {"experiment": experiment.name, "basin": basin, "issue_date": issue}
    for table in "issued_forecast", "forecast_day":
        archive.execute(f"DELETE FROM {table} {_THIS_FORECAST}", **key)
    lists = pa.FixedSizeListArray.from_arrays(members.T.ravel(), len(members))
    dates = record.dates[-1] + np.arange(1, horizon + 1)
    days = pa.table({"date": dates, "members": lists, "no_rain_mm": no_rain})
    archive.append("forecast_day", days, **key)
    archive.execute(
        """
        INSERT INTO issued_forecast VALUES (
            $experiment, $basin, $issue_date, $last_flow, $calibrated, $scenarios, $outside,
            $settings, false, now() AT TIME ZONE 'UTC'
        )
        """,
        last_flow=record.dates[~np.isnan(record.flow)][-1].item(),
        calibrated=fitted.record_last_day,
        scenarios=scenarios,
        outside=None if outside is None else order.weather_file,
        settings=settings.for_step("hindcast"),
        **key,
    )
    return issue


def _outside_weather(order: Order, basin: str, monitor: Monitor) -> pd.DataFrame | None:
    if order.weather is None or "basin" not in order.weather:
        return order.weather
    own = order.weather[order.weather["basin"] == basin]
    if own.empty:
        monitor.warn(f"{order.weather_file} has nothing for basin {basin}, which does without.")
    return None if own.empty else own


def _run(
    record: Record, fitted: Fit, settings: Settings, request: Request, futures: Futures
) -> tuple[Floats, Floats]:
    """Daily members [member, day], and the lowest flow that any would have without rain."""
    if settings.error_model:
        futures = futures.repeated(math.ceil(_SMOOTH_MEMBERS / len(futures)))
    today, windows = len(record.dates) - 1, Windows(0, 1, request.horizon)
    members, driest = [], []
    for stream, (model, parameters) in enumerate(fitted.models, 1):
        periods = fitted.period, Period(WARM_UP_DAYS, today)
        forecaster = Forecaster.prepare(record, model, parameters, *periods, settings, windows)
        wet, dry = (
            forecaster.members(np.array([today]), weather.scenarios(), request.random(stream))
            for weather in (futures, futures.without_rain())
        )
        members.append(wet)
        driest.append(np.minimum(wet, dry).min(axis=0))
    return np.concatenate(members), np.min(driest, axis=0)
