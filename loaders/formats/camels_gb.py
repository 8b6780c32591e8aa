"""CAMELS-GB daily series. The gauge's code is found only in the file's name."""

from tage.loaders.formats.preamble import capture, of_basin
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_table import read_record_table
from tage.loaders.source import Source

NAME = "CAMELS-GB"

_COLUMNS = {"discharge_spec": "flow (mm)", "discharge_vol": "flow (m3/s)"}


def recognises(source: Source) -> bool:
    return "discharge_spec" in source.head


def read(source: Source, options: ReadOptions) -> list[Reading]:
    code = capture(r"timeseries_(\d+)_", source.stem)
    return of_basin(source, read_record_table(source, options.with_columns(_COLUMNS)), code)
