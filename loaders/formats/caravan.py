"""Caravan daily series, as NetCDF or CSV."""

from dataclasses import replace

import pyarrow as pa

from tage.loaders.formats.columns import names, read_columns, table_headed
from tage.loaders.formats.preamble import capture, of_basin
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.source import Source
from tage.loaders.tables.columnar import from_arrow
from tage.loaders.tables.netcdf import is_netcdf, open_netcdf, times_of
from tage.loaders.tables.table import Table

NAME = "Caravan"

_COLUMNS = {
    "total_precipitation_sum": "precip",
    "temperature_2m_mean": "temp",
    "streamflow": "flow (mm)",
}
_FAO_PET = "potential_evaporation_sum_FAO_PENMAN_MONTEITH"
_PET_WARNING = "This Caravan file has only ERA5-Land's PET, which is far too high. Oudin's is used."


def recognises(source: Source) -> bool:
    if not is_netcdf(source):
        return names(source, *_COLUMNS)
    with open_netcdf(source) as variables:
        return all(name in variables and variables[name].dims == ("date",) for name in _COLUMNS)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    table = (
        _from_netcdf(source) if is_netcdf(source) else table_headed(source, options, "streamflow")
    )
    readings = read_columns(
        table, options, _COLUMNS | {"date": "date", "gauge_id": "basin", _FAO_PET: "pet"}
    )
    readings = of_basin(source, readings, capture(r"^(.+)_\d{4}-\d{4}$", source.stem))
    return [
        replace(
            reading, warnings=[*reading.warnings, *[_PET_WARNING] * ("pet_mm" not in reading.days)]
        )
        for reading in readings
    ]


def _from_netcdf(source: Source) -> Table:
    with open_netcdf(source) as variables:
        source.check_rows(len(variables["date"]))
        present = [
            name for name, variable in variables.items() if variable.dims == ("date",) != (name,)
        ]
        columns = {name: pa.array(variables[name].to_numpy()) for name in present}
        return from_arrow(source, pa.table({"date": times_of(variables["date"]), **columns}))
