"""The `forecast` step."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tage.archive import Archive, levels, weather_runs
from tage.archive.kinds import streams_among
from tage.archive.records import modelled_basins
from tage.core.clock import as_day, reading_day
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.core.settings import NO_SOURCE
from tage.ingestion.weather import read_for_basins
from tage.loaders import Data, ReadOptions, Source, is_given, source_of
from tage.loaders.runs import WeatherRun
from tage.loaders.words import some
from tage.methods.lowflow.experiments import Experiment, plan_last_used, stored_experiments
from tage.methods.lowflow.forecast.batch import forecast_basins
from tage.methods.lowflow.forecast.issuing import ForecastOptions
from tage.methods.lowflow.forecast.outside import WeatherAsked
from tage.methods.lowflow.forecast.parameters import standing_fits
from tage.methods.lowflow.forecast.summary import summary
from tage.methods.lowflow.managed.asked import Alternatives, Files, Management
from tage.methods.lowflow.managed.telling import last_management
from tage.methods.lowflow.settings import changed
from tage.scenarios.runs import RAIN


def forecast(
    archive: Archive,
    *,
    basins: str | Sequence[str] | None = None,
    date: date | str | None = None,
    experiment: str | None = None,
    preset: str | None = None,
    config: str | Path | None = None,
    weather: Data | None = None,
    options: ReadOptions | None = None,
    recalibrate: bool = False,
    plan: Data | None = None,
    alternatives: Alternatives = (),
    reservoirs: Files = (),
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Forecast from each basin's last flow or weather, or from `date`, using nothing later.

    The experiment defaults to the last used. The members begin with the run in the file `weather`,
    or else with one of `weather_source`, or else with any stored run that is under a week old.

    `plan` is a table of the coming withdrawals and releases. Each of the `alternatives` is another
    such table or a change, as "withdrawals down 30 % from 1 July". `reservoirs` are TOML files.
    A DataFrame serves for any of the tables; as an alternative, it goes in a dict under its name.
    Returns a row per basin, the most at risk first.
    """
    monitor = monitor or Monitor()
    planned, source = _plan(archive, experiment, preset, config, settings)
    chosen = modelled_basins(archive, basins, monitor, estimates=True)
    outside = WeatherAsked(source)
    if is_given(weather):
        file = source_of(weather, "weather")
        given = _read_weather(archive, file, options or ReadOptions(), chosen, monitor)
        outside = WeatherAsked(source, str(file), given)
    management = Management.read(
        archive, chosen, plan, alternatives, reservoirs, options or ReadOptions(), monitor
    )
    day = as_day(date)
    chosen = _without_stale_streams(archive, chosen, day, monitor)
    monitor.note(str(planned))
    issued = issue_forecasts(
        archive, planned, chosen, day, management, monitor, outside, recalibrate=recalibrate
    )
    read_on = day or (reading_day(max(issued.values())) if issued else None)
    return summary(archive, planned.name, issued, read_on=read_on, last_day=day)


def issue_forecasts(
    archive: Archive,
    experiment: Experiment,
    basins: list[str],
    day: date | None,
    management: Management,
    monitor: Monitor,
    weather: WeatherAsked | None = None,
    *,
    recalibrate: bool = False,
) -> dict[str, date]:
    """Store the forecasts, and return each one's issue date. The weather is the experiment's."""
    weather = weather or WeatherAsked(experiment.settings.weather_source)
    levels.follow_rules(archive)
    fits = standing_fits(archive, experiment, basins)
    asked = ForecastOptions(day, recalibrate, weather, fits, management)
    dropped = {} if management.options else last_management(archive, experiment.name, day)
    issued = forecast_basins(archive, experiment, basins, asked, monitor)
    for basin in sorted(dropped.keys() & issued):
        monitor.warn(
            f"Basin {basin} was last forecast with {dropped[basin]}, and now without. "
            "Give that again if it still holds."
        )
    return issued


def _without_stale_streams(
    archive: Archive, basins: list[str], day: date | None, monitor: Monitor
) -> list[str]:
    """A new gauging may overturn an estimate, so a forecast must not start from the old one."""
    if not (streams := streams_among(archive, basins)):
        return basins
    stale = set(archive.column("SELECT basin FROM estimated_basin WHERE stale")) & {*streams}
    for code in sorted(stale):
        monitor.refuse(
            DataError(
                f"The estimate of {code} is stale, as its data or its donors' have changed. "
                "Run `tage estimate`, then forecast again."
            )
        )
    if day and archive.rows("FROM estimate_day WHERE date > $day LIMIT 1", day=day):
        monitor.warn(
            f"The estimates of {some(streams)} rest on the whole archive, with any gaugings after "
            f"{day}. So their forecasts are no fair test of what was known then."
        )
    return [code for code in basins if code not in stale]


def _plan(
    archive: Archive,
    name: str | None,
    preset: str | None,
    config: str | Path | None,
    settings: dict[str, Any],
) -> tuple[Experiment, str | None]:
    """The experiment, and the source of weather for this forecast.

    Asking for another source does not change the settings of a stored experiment.
    """
    asked = settings.get("weather_source")
    others = {key: value for key, value in settings.items() if key != "weather_source"}
    planned = plan_last_used(archive, name, preset, config, others, replace=None)
    if asked is None:
        source = planned.settings.weather_source
    else:
        with_source = replace(
            planned, settings=changed(planned.settings, {"weather_source": asked})
        )
        source = with_source.settings.weather_source
        planned = planned if planned.name in stored_experiments(archive) else with_source
    if source:
        weather_runs.require_source(archive, source)
    return planned, source or (asked and NO_SOURCE)


def _read_weather(
    archive: Archive, file: Source, options: ReadOptions, basins: list[str], monitor: Monitor
) -> dict[str, WeatherRun]:
    found, _ = read_for_basins(archive, file, options, basins, monitor, shared=len(basins) == 1)
    for runs in found.values():
        if len(runs) > 1:
            raise DataError(
                f"{file} holds forecasts of several days. Keep only the one to use, or load them "
                "all with `tage ingest-weather`."
            )
        if np.isnan(runs[0].weather[RAIN]).all():
            raise DataError(f"{file} has no rain. Give a weather ensemble with a column precip_mm.")
    return {basin: runs[0] for basin, runs in found.items()}
