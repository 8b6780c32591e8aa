"""One basin's real forecast."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa

from tage.archive import Archive, experiments, results
from tage.archive.connection import as_lists
from tage.archive.records import read_record
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.methods.lowflow.engine import daily_windows, issue_ensembles
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.forecast.parameters import current_fit
from tage.methods.lowflow.inputs import modelled_inputs
from tage.methods.lowflow.weather import generated_weather
from tage.scenarios.outside import begun_with
from tage.scenarios.sources import repeated, without_rain

# With an error model, scenarios are repeated under other draws until there are this many members.
_SMOOTH_MEMBERS = 100
_THIS_FORECAST = "WHERE experiment = $experiment AND basin = $basin AND issue_date = $issue_date"


@dataclass(frozen=True)
class ForecastOptions:
    """What is asked. `weather` is the rows of an outside ensemble, read from `weather_file`."""

    day: date | None
    recalibrate: bool
    weather: pd.DataFrame | None
    weather_file: str | None


def forecast_basin(
    archive: Archive, experiment: Experiment, basin: str, asked: ForecastOptions, monitor: Monitor
) -> date:
    """Store a forecast in place of any from the same day, and return that day."""
    settings = experiment.settings
    horizon = settings.leads * settings.target_period
    record = read_record(archive, basin, settings.fill, until=asked.day)
    issue = record.last_day
    if asked.day and issue < asked.day:
        ending = f"The weather of basin {basin} ends on {issue}"
        if (asked.day - issue).days >= horizon:
            raise DataError(f"{ending}, too long before {asked.day}. Ingest newer data.")
        monitor.warn(f"{ending}, so its forecast starts from there.")
    experiments.save(archive, experiment)
    fit, fitted_on = current_fit(archive, experiment, record, monitor, again=asked.recalibrate)

    weather = generated_weather(record, settings, horizon)
    if not (scenarios := int(weather(record.dates[-1:]).sizes[0])):
        raise DataError(f"Basin {basin} has too few years of weather. Ingest a longer record.")
    if (outside := _outside_weather(asked, basin, monitor)) is not None:
        (latitude,) = archive.column("SELECT lat FROM basin WHERE basin = $basin", basin=basin)
        weather = begun_with({issue: outside}, weather, horizon, latitude, str(asked.weather_file))
    if settings.error_model:
        weather = repeated(weather, _SMOOTH_MEMBERS)
    today, days = np.array([len(record.dates) - 1]), daily_windows(horizon)
    (members,) = issue_ensembles(record, fit, weather, today, days, seed=settings.seed)
    (dry,) = issue_ensembles(record, fit, without_rain(weather, horizon), today, days, seed=None)

    key = {"experiment": experiment.name, "basin": basin, "issue_date": issue}
    for table in results.TABLES["forecast"]:
        archive.execute(f"DELETE FROM {table} {_THIS_FORECAST}", **key)
    rows = {
        "date": record.dates[-1] + np.arange(1, horizon + 1),
        "members": as_lists(members.flows.reshape(-1, horizon).T),
        "no_rain_mm": dry.flows.min(axis=(0, 1)),
    }
    archive.append("forecast_day", pa.table(rows), **key)
    archive.execute(
        """
        INSERT INTO issued_forecast VALUES (
            $experiment, $basin, $issue_date, $last_flow, $calibrated, $scenarios, $outside,
            $settings, false, now() AT TIME ZONE 'UTC'
        )
        """,
        last_flow=record.last_flow_day,
        calibrated=fitted_on,
        scenarios=scenarios,
        outside=None if outside is None else asked.weather_file,
        settings=settings.for_step("hindcast"),
        **key,
    )
    results.record(
        archive,
        results.Result("forecast", experiment.name, basin, str(issue)),
        settings.for_step("hindcast"),
        modelled_inputs(basin, settings, issue, issue),
    )
    results.seal(archive)
    return issue


def _outside_weather(asked: ForecastOptions, basin: str, monitor: Monitor) -> pd.DataFrame | None:
    if asked.weather is None or "basin" not in asked.weather:
        return asked.weather
    own = asked.weather[asked.weather["basin"] == basin]
    if own.empty:
        monitor.warn(f"{asked.weather_file} has nothing for basin {basin}, which does without.")
    return None if own.empty else own
