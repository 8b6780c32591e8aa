"""Readers of files and web services. Each returns checked frames, and knows no model."""

from tage.loaders.basins import is_basins_table, read_basins
from tage.loaders.formats import read_records
from tage.loaders.reading import Basin, Reading, ReadOptions
from tage.loaders.record_table import NoRecordError
from tage.loaders.source import Source, find_files

__all__ = [
    "Basin",
    "NoRecordError",
    "ReadOptions",
    "Reading",
    "Source",
    "find_files",
    "is_basins_table",
    "read_basins",
    "read_records",
]
