"""Named formats, recognised by content. Any other file is read as a plain table."""

from dataclasses import replace
from typing import Protocol

from tage.loaders.formats import (
    camels_fr,
    camels_gb,
    camels_us,
    caravan,
    grdc,
    hubeau,
    hydroportail,
    usgs,
)
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_table import read_record_table
from tage.loaders.source import Source


class Format(Protocol):
    """What a format's module provides. Write one, and list it in `FORMATS`."""

    NAME: str

    def recognises(self, source: Source) -> bool:
        """Whether the content is of this format."""

    def read(self, source: Source, options: ReadOptions) -> list[Reading]:
        """One reading per basin."""


FORMATS: tuple[Format, ...] = (
    caravan,
    hubeau,
    camels_fr,
    camels_gb,
    camels_us,
    hydroportail,
    usgs,
    grdc,
)


def read_records(source: Source, options: ReadOptions) -> list[Reading]:
    """One reading per basin in the file."""
    for named in FORMATS:
        if named.recognises(source):
            return [replace(reading, format=named.NAME) for reading in named.read(source, options)]
    return read_record_table(source, options)
