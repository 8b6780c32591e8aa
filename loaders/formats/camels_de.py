"""CAMELS-DE daily series. Of the simulated file, only the PET is taken."""

from tage.loaders.formats.columns import names, read_columns, table_headed
from tage.loaders.formats.preamble import capture, of_basin
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.source import Source

NAME = "CAMELS-DE"

_COLUMNS = {
    "date": "date",
    "discharge_vol_obs": "flow (m3/s)",
    "discharge_spec_obs": "flow (mm)",
    "precipitation_mean": "precip",
    "temperature_mean": "temp",
    "pet_hargreaves": "pet",
}


def recognises(source: Source) -> bool:
    return names(source, "discharge_spec_obs|discharge_spec_sim_hbv|discharge_spec_sim_lstm")


def read(source: Source, options: ReadOptions) -> list[Reading]:
    readings = read_columns(table_headed(source, options, "date"), options, _COLUMNS)
    return of_basin(source, readings, capture(r"_(DE[A-Z\d]\d{5})", source.stem))
