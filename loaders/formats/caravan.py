"""Caravan daily series, as NetCDF or CSV."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from tage.loaders.formats.preamble import capture, of_basin
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_table import read_record_table, readings_of
from tage.loaders.source import Source
from tage.loaders.tables.columnar import from_arrow

NAME = "Caravan"

_COLUMNS = {
    "total_precipitation_sum": "precip",
    "temperature_2m_mean": "temp",
    "streamflow": "flow (mm)",
}
_NETCDF = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_PET_WARNING = "Caravan's own PET is far too high, so it is left out in favour of Oudin's formula."


def recognises(source: Source) -> bool:
    return source.content.startswith(_NETCDF) or all(name in source.head for name in _COLUMNS)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    options = options.with_columns(_COLUMNS)
    if source.content.startswith(_NETCDF):
        readings = readings_of(source, from_arrow(source, _netcdf_columns(source)), options)
    else:
        readings = read_record_table(source, options)
    readings = of_basin(source, readings, capture(r"^(.+)_\d{4}-\d{4}$", source.stem))
    return [replace(r, warnings=[] if "pet_mm" in r.days else [_PET_WARNING]) for r in readings]


def _netcdf_columns(source: Source) -> pa.Table:
    import netCDF4

    try:
        with netCDF4.Dataset("caravan", memory=source.content) as dataset:
            variables = dataset.variables
            if not all(
                name in variables and variables[name].dimensions == ("date",)
                for name in ("date", *_COLUMNS)
            ):
                raise source.error("it is NetCDF, but not one Caravan basin. Export it as CSV")
            time = variables["date"]
            source.check_rows(len(time))
            days = np.array(
                netCDF4.num2date(time[:], time.units, getattr(time, "calendar", "standard"))
            )
            columns = {name: pa.array(variables[name][:]) for name in _COLUMNS}
    except (OSError, RuntimeError, AttributeError, ValueError):
        raise source.error("the NetCDF data is damaged or cut short. Download it again") from None
    return pa.table({"date": [str(day) for day in days], **columns})
