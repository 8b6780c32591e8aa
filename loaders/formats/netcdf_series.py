"""Series in NetCDF, for one basin or several, with variables named as by CF, ECMWF or GloFAS."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tage.loaders.netcdf_table import Series, as_table, find_series
from tage.loaders.reading import Basin, Reading, ReadOptions
from tage.loaders.record_table import readings_of
from tage.loaders.source import Source
from tage.loaders.steps import HOUR
from tage.loaders.tables.netcdf import is_netcdf, open_netcdf
from tage.loaders.timing import Clock, is_from_ecmwf
from tage.loaders.variables import weather_variables, worth_reading
from tage.loaders.vocabulary import FLOWING
from tage.loaders.weather_days import of_place, weather_days

NAME = "NetCDF"


def recognises(source: Source) -> bool:
    return is_netcdf(source)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read days or hours as they are, and gather weather at any other step into days.

    ERA5's hours are both kept and gathered, so that a point gives the same days as a grid.
    """
    with open_netcdf(source, observed=True) as variables:
        series = find_series(source, variables, options)
        if "issue" in series.axes or len(np.unique(series.axes.get("member", ()))) > 1:
            raise source.error(
                "it is a forecast. Load it with `tage import-ensembles` or `tage ingest-weather`"
            )
        if "date" not in series.axes:
            raise source.error(
                "it has no time with a unit such as 'days since 1900-01-01'. Add one"
            )
        is_gathered = is_hourly = False
        if series.time is not None and not any(
            variable.role in FLOWING for variable in series.variables
        ):
            clock, _ = Clock.of(variables, series.time)
            is_hourly = bool(clock.spacing == HOUR)
            is_reanalysis = any(map(is_from_ecmwf, series.variables))
            is_gathered = clock.is_sub_daily and (is_reanalysis or not is_hourly)
        readings = _gathered(source, variables, series, options) if is_gathered else []
        if is_hourly or not is_gathered:
            zoned = replace(options, timezone=None) if is_gathered else options
            readings += readings_of(source, *as_table(source, variables, series, zoned))
        warnings = [f"{remark}." for remark in worth_reading(variables, series.variables, options)]
    return [replace(reading, warnings=[*reading.warnings, *warnings]) for reading in readings]


def _gathered(
    source: Source, variables: Any, series: Series, options: ReadOptions
) -> list[Reading]:
    clock, order = Clock.of(variables, series.time)
    arranged = {
        term.name: term.data
        for variable in series.variables
        for term in (variable, *variable.others)
    }
    weather = weather_variables(source, arranged, options)
    found = {
        name: weather_days(
            source, variable, clock, series.along_time(variable.read())[:, order], options
        )
        for name, variable in weather.items()
    }
    columns = [daily_series.described for daily_series in found.values()]
    warnings = [
        f"{daily_series.warning}." for daily_series in found.values() if daily_series.warning
    ]
    codes, readings = series.along_time(series.axes.get("basin", np.array(source.stem)))[:, 0], []
    for number, code in enumerate(codes):
        days, parts = of_place(found, number)
        days = days.dropna(how="all").round(4)
        days = days.set_axis(pd.DatetimeIndex(days.index, name="date").as_unit("s")).sort_index()
        if len(days) or parts is not None:
            basin = Basin(str(code))
            readings.append(
                Reading(basin, days.assign(line=0), NAME, columns, warnings, parts=parts)
            )
    if not readings:
        raise source.error("every value is missing. Download it again")
    return readings
