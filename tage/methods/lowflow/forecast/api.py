"""The `forecast` step."""

from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any

import pandas as pd

from tage.archive import Archive
from tage.archive.records import modelled_basins, require_basin_column
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Monitor
from tage.loaders import ReadOptions, Source
from tage.loaders.ensembles import read_ensembles
from tage.methods.lowflow.experiments import plan_last_used
from tage.methods.lowflow.forecast.issuing import ForecastOptions, forecast_basin

_SUMMARY = """
    SELECT
        basin, issue_date, threshold, probability AS within_30_days, likely_crossing, useful_days
    FROM forecast_risk
    LEFT JOIN (FROM forecast_horizon WHERE experiment = $experiment)
        USING (experiment, basin, issue_date)
    WHERE experiment = $experiment AND issue_date IN $days
        AND issue_date = CAST($days AS DATE[])[list_position($basins, basin)]
    ORDER BY risk DESC, basin
"""


def forecast(
    archive: Archive,
    *,
    basins: str | Sequence[str] | None = None,
    date: date | str | None = None,
    experiment: str | None = None,
    preset: str | None = None,
    config: str | Path | None = None,
    weather: str | Path | None = None,
    options: ReadOptions | None = None,
    recalibrate: bool = False,
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Forecast from each basin's last flow or weather, or from `date`, using nothing later.

    The experiment defaults to the last used. `weather` is a file with a weather ensemble for the
    first days. Returns a row per basin, the most at risk first.
    """
    monitor = monitor or Monitor()
    planned = plan_last_used(archive, experiment, preset, config, settings, replace=None)
    chosen = modelled_basins(archive, basins, monitor)
    rows = _read_weather(weather, options or ReadOptions(), chosen) if weather else None
    asked = ForecastOptions(_as_day(date), recalibrate, rows, str(weather) if weather else None)
    monitor.note(str(planned))
    issued = {}
    for basin in monitor.track(chosen, "Forecasting"):
        try:
            with archive.transaction():
                issued[basin] = forecast_basin(archive, planned, basin, asked, monitor)
        except DataError as error:
            monitor.refuse(error)
    return archive.query(
        _SUMMARY, experiment=planned.name, basins=[*issued], days=[*issued.values()]
    )


def _as_day(value: date | str | None) -> date | None:
    if isinstance(value, str):
        try:
            return date.fromisoformat(value)
        except ValueError:
            raise SettingsError(f"'{value}' is not a day. Write it as 2011-06-01.") from None
    return value.date() if isinstance(value, datetime) else value


def _read_weather(file: str | Path, options: ReadOptions, basins: list[str]) -> pd.DataFrame:
    rows = read_ensembles(Source(file), options)
    if "precip_mm" not in rows:
        raise DataError(f"{file} has no rain. Give a weather ensemble with a column precip_mm.")
    if "issue_date" in rows and rows["issue_date"].nunique() > 1:
        raise DataError(f"{file} holds forecasts of several days. Keep only the one to use.")
    require_basin_column(file, rows, basins)
    return rows
