"""Named formats, recognised by content. Any other file is read as a plain table."""

from dataclasses import replace
from functools import cache
from typing import Protocol, runtime_checkable

from tage.core import plugins
from tage.core.errors import SettingsError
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


@runtime_checkable
class Format(Protocol):
    """What a format's module provides. One of TAGE's is listed in `FORMATS`."""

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
_added: dict[str, Format] = {}


def register_format(reader: Format) -> None:
    """Let TAGE read a format of your own, for as long as the Python session lasts.

    `reader` is a module or an object with a `NAME`, `recognises(source)` and
    `read(source, options)`. It is tried before TAGE's own formats. For the commands, give it an
    entry point in the group `tage.formats` instead.
    """
    reader = _checked(reader)
    _added[reader.NAME] = reader


@cache
def _installed() -> list[Format]:
    return [_checked(plugins.loaded(point)) for point in plugins.offered("tage.formats").values()]


def _checked(reader: object) -> Format:
    reader = reader() if isinstance(reader, type) else reader
    if not isinstance(reader, Format):
        raise SettingsError(f"{reader} is no format. It needs a NAME, recognises and read.")
    return reader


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
    known = *_added.values(), *_installed(), *FORMATS
    for named in () if options.header or options.stations else known:
        if named.recognises(source):
            readings = named.read(source, options)
            if not isinstance(readings, list) or not all(isinstance(r, Reading) for r in readings):
                raise source.error(
                    f"its format {named.NAME} gave no list of readings. Have its `read` return "
                    "what read_record_table does"
                )
            return [replace(reading, format=named.NAME) for reading in readings]
    return read_record_table(source, options)
