"""CAMELS-CH daily series. Of the simulated file, only the PET is taken."""

from tage.loaders.formats.columns import names, read_columns, table_headed
from tage.loaders.formats.preamble import capture, of_basin
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.source import Source

NAME = "CAMELS-CH"

_COLUMNS = {
    "date": "date",
    "discharge_vol(m3/s)": "flow",
    "discharge_spec(mm/d)": "flow",
    "precipitation(mm/d)": "precip",
    "temperature_mean(°C)": "temp",
    "temperature_mean(degC)": "temp",
    "pet_sim(mm/d)": "pet",
}


def recognises(source: Source) -> bool:
    return names(source, "discharge_vol(m3/s)|discharge_vol_sim(m3/s)")


def read(source: Source, options: ReadOptions) -> list[Reading]:
    readings = read_columns(table_headed(source, options, "date"), options, _COLUMNS)
    return of_basin(source, readings, capture(r"_based_(\w+)", source.stem))
