"""A real flood forecast, from the latest observation under scenarios of rain."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tage.archive import Archive, experiments, results
from tage.archive.experiments import Experiment
from tage.archive.records import area_km2, require_basin_column, select_basins
from tage.core.errors import DataError, SettingsError
from tage.core.gaps import moment
from tage.core.monitor import Monitor
from tage.loaders import Data, ReadOptions, Source, source_of
from tage.loaders.accounting import not_used
from tage.loaders.rain import read_rain
from tage.methods.flood.calibration import fit, model_of, usable_span
from tage.methods.flood.record import Hours, read_hours
from tage.methods.flood.settings import MAX_HORIZON_HOURS, STUDY_PREFIX, FloodSettings

_MM_KM2_PER_M3S = 3.6  # 1 m³/s for an hour is 3.6 mm over 1 km²

_THIS_FORECAST = "WHERE experiment = $experiment AND basin = $basin AND issue_time = $issue_time"
_LAST_HINDCAST = f"""
    SELECT experiment FROM flood_calibration JOIN experiment USING (experiment)
    WHERE basin IN $basins AND experiment NOT LIKE '{STUDY_PREFIX}%'
        AND (settings ->> 'horizon') <> '0'
    ORDER BY used_at DESC LIMIT 1
"""


@dataclass(frozen=True)
class _Options:
    rain: pd.DataFrame
    source: Source
    time: datetime | None
    warning: float | None
    warning_unit: str


def flood_forecast(
    archive: Archive,
    rain: Data,
    *,
    basins: str | Sequence[str] | None = None,
    time: datetime | str | None = None,
    warning: float | None = None,
    warning_unit: str = "m3s",
    experiment: str | None = None,
    config: str | Path | None = None,
    options: ReadOptions | None = None,
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Forecast hourly flows under scenarios of rain, and return a row per basin.

    `rain` is a file or a DataFrame of the scenarios. The forecast starts from the last hour of rain
    on record, or from `time`. GRP is fitted on the whole record up to then, by default with the
    settings of the last hindcast.

    `warning` is the flow to watch for, in m³/s, or in mm an hour if `warning_unit` is `mm`. It
    defaults to the 99 % quantile of the observed flows.
    """
    monitor, chosen = monitor or Monitor(), select_basins(archive, basins, "hourly_observation")
    if warning_unit not in ("m3s", "mm") or not (warning is None or 0 < warning < np.inf):
        raise SettingsError("The warning must be a positive flow, and its unit m3s or mm.")
    if not (experiment or config or settings):
        experiment = next(iter(archive.column(_LAST_HINDCAST, basins=chosen)), None)
    planned = experiments.plan(archive, FloodSettings, experiment, config, settings, replace=None)
    source = source_of(rain, "rain")
    scenarios = read_rain(source, options or ReadOptions())
    for unused in not_used(source, options or ReadOptions()):
        monitor.warn(source.worded(f"{source}: {unused}."))
    require_basin_column(source, scenarios, chosen)
    asked, outlooks = _Options(scenarios, source, _as_utc(time), warning, warning_unit), []
    monitor.note(str(planned))
    for basin in monitor.track(chosen, "Forecasting"):
        try:
            with archive.transaction():
                outlooks.append(_forecast_basin(archive, planned, basin, asked, monitor))
        except DataError as error:
            monitor.refuse(error)
    return pd.concat(outlooks, ignore_index=True) if outlooks else pd.DataFrame()


def _forecast_basin(
    archive: Archive,
    planned: Experiment[FloodSettings],
    basin: str,
    asked: _Options,
    monitor: Monitor,
) -> pd.DataFrame:
    settings, model = planned.settings, model_of(planned.settings)
    hours = read_hours(archive, basin, settings, monitor, asked.time)
    issue_time, now = hours.times[-1].item(), len(hours.times) - 1
    futures, warning = _future_rain(asked, basin, issue_time), _warning_mm(archive, asked, hours)
    if np.isnan(hours.flow[now]):
        monitor.warn(f"Basin {basin} has no flow at {moment(issue_time)}, so GRP is not updated.")
    parameters, _ = fit(
        hours, model.produce(hours.precip, hours.pet)[1], usable_span(hours), settings
    )

    key = {"experiment": planned.name, "basin": basin, "issue_time": issue_time}
    experiments.save(archive, planned)
    for table in results.TABLES["flood forecast"]:
        archive.execute(f"DELETE FROM {table} {_THIS_FORECAST}", **key)
    issue = {
        "parameters": parameters,
        "observed_mm": None if np.isnan(hours.flow[now]) else hours.flow[now],
        "warning_mm": warning,
        "warning_given": asked.warning is not None,
        "rain_source": asked.source.origin,
    }
    archive.append("flood_issue", pa.Table.from_pylist([issue]), **key)
    pet = np.append(hours.pet, np.resize(hours.pet[-24:], len(futures)))  # as on the last day
    flow = np.append(hours.flow, np.full(len(futures), np.nan))
    for scenario, future in futures.items():
        _, outflow = model.produce(np.append(hours.precip, future), pet)
        run = model.run(outflow, flow, parameters).since(now)
        member = {
            "time": futures.index,
            "precip_mm": future.to_numpy(),
            "flow_mm": run.forecasts(len(future))[:, 0],
        }
        archive.append("flood_member", pa.table(member), scenario=scenario, **key)
    through_area = asked.warning is not None and asked.warning_unit == "m3s"
    results.record(
        archive,
        results.Result("flood forecast", planned.name, basin, str(issue_time)),
        settings.model_dump_json(),
        hours.inputs() + [results.Input("area", basin)] * through_area,
    )
    results.seal(archive)
    outlook = archive.query(f"FROM flood_outlook {_THIS_FORECAST}", **key)
    if outlook["still_rising"].any():
        monitor.warn(
            f"Basin {basin} is still rising where the rain ends, so the peak may be later and "
            "higher. Add hours to the scenarios, dry ones if need be."
        )
    return outlook


def _future_rain(asked: _Options, basin: str, issue_time: datetime) -> pd.DataFrame:
    """The scenarios' rain, indexed [hour, scenario], from the hour after the issue time."""
    rows = asked.rain[asked.rain["basin"] == basin] if "basin" in asked.rain else asked.rain
    rows = rows[rows["time"] > issue_time]
    if rows["precip_mm"].isna().all():
        raise DataError(
            f"{asked.source} has no rain for basin {basin} after its last observation, at "
            f"{moment(issue_time)} UTC. Give a later forecast, or an earlier --time."
        )
    hours = pd.date_range(issue_time, rows.dropna()["time"].max(), freq="h")[
        1 : 1 + MAX_HORIZON_HOURS
    ]
    rain = rows.pivot(index="time", columns="scenario", values="precip_mm")
    rain = rain.reindex(hours if len(hours) else [issue_time + pd.Timedelta(hours=1)])
    if len(gaps := np.argwhere(rain.isna())):
        hour, scenario = gaps[0]
        raise DataError(
            f"{asked.source}: scenario {rain.columns[scenario]} has no rain at "
            f"{moment(rain.index[hour])} UTC. Each must start an hour after the last observation, "
            f"at {moment(issue_time)}, and cover the same hours without a gap."
        )
    return rain


def _warning_mm(archive: Archive, asked: _Options, hours: Hours) -> float:
    if asked.warning is None:
        return float(np.nanquantile(hours.flow, 0.99))
    if asked.warning_unit == "mm":
        return asked.warning
    return asked.warning * _MM_KM2_PER_M3S / area_km2(archive, hours.basin)


def _as_utc(time: datetime | str | None) -> datetime | None:
    if isinstance(time, str):
        try:
            time = datetime.fromisoformat(time)
        except ValueError:
            raise SettingsError(f"'{time}' is not a time. Write it as 2014-11-04T06:00.") from None
    return time.astimezone(UTC).replace(tzinfo=None) if time and time.tzinfo else time
