"""Named formats, recognised by content. Any other file is read as a plain table."""

from dataclasses import replace
from typing import Protocol

from tage.loaders.accounting import accounted
from tage.loaders.formats import (
    ades,
    australia,
    camels_ch,
    camels_de,
    camels_fr,
    camels_gb,
    camels_us,
    canada,
    caravan,
    dwd,
    ecad,
    england,
    fews,
    ghcn,
    grdc,
    hidroweb,
    hubeau,
    hydroportail,
    meteofrance,
    mopex,
    netcdf_series,
    nrfa,
    open_meteo,
    sim2_series,
    usgs,
    usgs_api,
)
from tage.loaders.ledger import clear_ledger
from tage.loaders.management.storage import names_storage, read_storage, storage_left_out
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_table import NoRecordError, read_record_table
from tage.loaders.source import Source


class Format(Protocol):
    """What a format's module provides. Write one, and list it in `FORMATS`."""

    NAME: str

    def recognises(self, source: Source) -> bool:
        """Whether the content is of this format."""

    def read(self, source: Source, options: ReadOptions) -> list[Reading]:
        """One reading per basin."""


# The first that recognises a file reads it.
FORMATS: tuple[Format, ...] = (
    caravan,
    netcdf_series,
    fews,
    hubeau,
    ades,
    camels_fr,
    camels_ch,
    camels_de,
    camels_gb,
    camels_us,
    hydroportail,
    usgs,
    usgs_api,
    grdc,
    meteofrance,
    sim2_series,
    nrfa,
    england,
    canada,
    australia,
    hidroweb,
    dwd,
    ecad,
    ghcn,
    mopex,
    open_meteo,
)


def read_records(source: Source, options: ReadOptions) -> list[Reading]:
    """Read a file in whichever format it has, and return one reading per basin."""
    clear_ledger(source)
    return accounted(source, options, _read(source, options))


def read_records_and_storage(source: Source, options: ReadOptions) -> list[Reading]:
    """Like `read_records`, with a reading for each reservoir too.

    Storage beside a river's record is read only if the options name its column.
    """
    clear_ledger(source)
    try:
        readings = _read(source, options)
    except NoRecordError:
        if not (readings := read_storage(source, options)):
            raise
        return accounted(source, options, readings)
    if readings and (first := readings[0]).format == "table":
        if names_storage(options):
            readings += read_storage(source, options)
        elif left_out := storage_left_out(source, options):
            readings[0] = replace(first, warnings=[*first.warnings, *left_out])
    return accounted(source, options, readings)


def _read(source: Source, options: ReadOptions) -> list[Reading]:
    for named in () if options.header or options.stations else FORMATS:
        if named.recognises(source):
            return [replace(reading, format=named.NAME) for reading in named.read(source, options)]
    return read_record_table(source, options)
