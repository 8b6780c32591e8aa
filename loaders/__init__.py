"""Readers of files and web services. Each returns checked frames, and knows no model."""

from tage.loaders.basins import is_basins_table, read_basins
from tage.loaders.formats import read_records
from tage.loaders.given import Data, SomeData, find_data, is_given, source_of
from tage.loaders.reading import Basin, Reading, ReadOptions
from tage.loaders.record_table import NoRecordError
from tage.loaders.source import Source, find_files

__all__ = [
    "Basin",
    "Data",
    "NoRecordError",
    "ReadOptions",
    "Reading",
    "SomeData",
    "Source",
    "find_data",
    "find_files",
    "is_basins_table",
    "is_given",
    "read_basins",
    "read_records",
    "source_of",
]
