"""Caravan daily series, as NetCDF or CSV."""

from dataclasses import replace

import pyarrow as pa

from tage.loaders.formats.preamble import capture, of_basin
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_table import read_record_table, readings_of
from tage.loaders.source import Source
from tage.loaders.tables.columnar import from_arrow
from tage.loaders.tables.netcdf import is_netcdf, open_netcdf, times_of

NAME = "Caravan"

_COLUMNS = {
    "total_precipitation_sum": "precip",
    "temperature_2m_mean": "temp",
    "streamflow": "flow (mm)",
}
_PET_WARNING = "Caravan's own PET is far too high, so it is left out in favour of Oudin's formula."


def recognises(source: Source) -> bool:
    return is_netcdf(source) or all(name in source.head for name in _COLUMNS)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    options = options.with_columns(_COLUMNS)
    if is_netcdf(source):
        readings = readings_of(source, from_arrow(source, _netcdf_columns(source)), options)
    else:
        readings = read_record_table(source, options)
    readings = of_basin(source, readings, capture(r"^(.+)_\d{4}-\d{4}$", source.stem))
    return [replace(r, warnings=[] if "pet_mm" in r.days else [_PET_WARNING]) for r in readings]


def _netcdf_columns(source: Source) -> pa.Table:
    with open_netcdf(source) as variables:
        needed = "date", *_COLUMNS
        if not all(
            name in variables and variables[name].dimensions == ("date",) for name in needed
        ):
            raise source.error("it is NetCDF, but not one Caravan basin. Export it as CSV")
        source.check_rows(len(variables["date"]))
        columns = {name: pa.array(variables[name][:]) for name in _COLUMNS}
        return pa.table({"date": times_of(variables["date"]), **columns})
