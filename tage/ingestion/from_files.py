"""The `ingest` step."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace as with_fields
from functools import cache, partial
from itertools import chain, islice
from pathlib import Path

import pandas as pd

from tage.archive import Archive
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Monitor
from tage.core.runner import for_each
from tage.ingestion.date_order import Parsed, following_on
from tage.ingestion.descriptions import store_descriptions
from tage.ingestion.from_maps import load_grid, load_outlines
from tage.ingestion.loading import Delivery, Loader
from tage.ingestion.merging import OnConflict, StoredRecord
from tage.ingestion.reservoirs import no_readings
from tage.ingestion.storing import Origin
from tage.loaders import (
    Basin,
    Data,
    NoRecordError,
    Reading,
    ReadOptions,
    SomeData,
    Source,
    find_data,
    is_basins_table,
    is_given,
    read_basins,
    source_of,
)
from tage.loaders.accounting import every_option, idle_on_basins, idle_on_grid, refuse_idle
from tage.loaders.basins import read_capacities
from tage.loaders.descriptors import read_descriptions
from tage.loaders.formats import read_records_and_storage
from tage.loaders.given import Found
from tage.loaders.gridded import grid_format
from tage.loaders.hints import Rewording
from tage.loaders.outlines import holds_outlines
from tage.loaders.reading import STORAGE
from tage.loaders.tables.dates import DateOrderError
from tage.loaders.words import some


def ingest(
    archive: Archive | None,
    files: SomeData = (),
    *,
    basin: str | None = None,
    basins: Data | None = None,
    area_km2: float | None = None,
    lat: float | None = None,
    options: ReadOptions | None = None,
    replace: bool = False,
    add: bool = False,
    dry_run: bool = False,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Load files, folders, patterns or DataFrames. Returns a row per file and basin.

    `basin` is the code to store them under, or the one to pick from a table of many. `basins` is a
    table of names, areas and positions; given alone, it updates the archive's basins. For a single
    basin, `area_km2` and `lat` can be given directly. A value that differs from the stored one is
    refused, unless `replace` is set. A dry run writes nothing, and needs no archive. An option
    that none of the files can use is refused before anything is stored.

    A column `river` of `basins`, and its further columns of numbers, are kept for `estimate`.

    A DataFrame has the columns that a file would have, with the dates in its index or in a column,
    and NaN where a value is missing. Without `basin` or a column of codes, its code is `river`.

    With `add`, the basins of `basins` that have no record are stored too, so that a grid or `fetch`
    can give them weather.

    A well's table has `head_m`, or depths to the water, on the days when it was read. `basins` may
    give the height of its ground as `ground_m`.

    A table of a reservoir's storage is loaded in the same way, and `basins` may give its capacity.
    Reservoirs have no row in what is returned.

    Outlines are stored with their basins. Gridded weather, from a file or an xarray Dataset, is
    averaged over them.
    """
    loader = Loader(archive, monitor or Monitor(), dry_run=dry_run or archive is None)
    load_files(
        loader,
        files,
        basin=basin,
        basins=basins,
        area_km2=area_km2,
        lat=lat,
        options=options,
        replace=replace,
        add=add,
    )
    return loader.finish()


def load_files(
    loader: Loader,
    files: SomeData,
    *,
    basin: str | None = None,
    basins: Data | None = None,
    area_km2: float | None = None,
    lat: float | None = None,
    options: ReadOptions | None,
    replace: bool,
    add: bool = False,
    standing_options: bool = False,
) -> None:
    """Do the work of `ingest` with the caller's loader, which may then go on to other files.

    `standing_options` are also meant for files that come on other days, so they may go unused.
    """
    paths, unknown = find_data(files)
    if not all(isinstance(path, Path) for path in paths):
        loader.monitor = Rewording(loader.monitor)
    monitor, options = loader.monitor, options or ReadOptions()
    listing = source_of(basins, "basins") if is_given(basins) else None
    table = read_basins(listing, options) if listing else {}
    on_conflict = OnConflict.REPLACE if replace else OnConflict.REFUSE
    # Read only for reservoirs, so that a table of rivers is not refused for this column.
    capacities = cache(lambda: read_capacities(listing, options) if listing else {})

    def describe() -> None:
        if listing and loader.archive and not loader.dry_run:
            store_descriptions(loader.archive, read_descriptions(listing, options), monitor)

    if add and not listing:
        raise SettingsError("--add stores the basins of a table. Give it with --basins TABLE.")
    if not is_given(files):
        refuse_idle(idle_on_basins(options) if listing else [], [listing] if listing else [])
        added = _add_basins(loader, listing, table, capacities) if add else []
        _apply_table(loader, listing, table, capacities, on_conflict, added)
        describe()
        return

    def stated(codes: list[str]) -> dict[str, Basin]:
        given = [Basin(code, area_km2=area_km2, lat=lat) for code in codes]
        return {
            described.basin: table.get(described.basin, described).overridden_by(described)
            for described in given
        }

    if unknown:
        monitor.note(f"Skipped for their extension: {', '.join(path.name for path in unknown)}.")

    outlines = [path for path in paths if holds_outlines(source_of(path))]
    grids = {path: kind for path in paths if (kind := grid_format(source_of(path)))}
    paths = [path for path in paths if path not in grids and path not in outlines]
    records, codes = len(outlines) + len(grids), set[str]()
    parse = partial(parse_file, options, basin)

    def deliveries() -> Iterator[Delivery | DataError]:
        nonlocal records
        parsed = chain(first, files_read)
        for path, found in zip(paths and monitor.track(paths, "Loading"), parsed, strict=True):
            readings = with_dates_settled(loader.archive, options, basin, path, found)
            if readings == []:
                if not listing or not _is_same_file(path, listing):
                    monitor.note(f"Skipped {path}, a basins table. To use it, give --basins.")
                continue
            records += 1
            if isinstance(readings, DataError):
                yield readings
                continue
            named = sorted({reading.basin.basin for _, reading in readings})
            codes.update(named)
            if len(codes) > 1 and (area_km2, lat) != (None, None):
                advice = (
                    f"--area and --lat describe one basin, and {path} brings another. "
                    "Use --basins TABLE, or --basin CODE if the files belong together."
                )
                raise SettingsError(source_of(path).worded(advice))
            if table and (absent := [code for code in named if code not in table]):
                monitor.warn(f"{listing} does not list {', '.join(absent)}. Check the codes.")
            has_storage = any(reading.of_reservoir for _, reading in readings)
            yield Delivery(readings, stated(named), capacities() if has_storage else {})

    # The next file is parsed while this one is merged.
    with closing(for_each(paths, parse, read=list, size=1, on=1)) as files_read:
        first = list(islice(files_read, 1))
        if not standing_options:
            # The first file mostly uses every option, and then no other is read ahead.
            ahead = chain(first, map(parse, paths[1:]))
            _require_use(options, ahead, paths, [*grids, *outlines], has_basins=bool(listing))
        for refusal in filter(None, loader.load_each(deliveries(), on_conflict)):
            monitor.refuse(refusal)
    if add:
        _add_basins(loader, listing, table, capacities)
    # Maps come last, as they serve the basins that the other files bring.
    facts = table | stated([basin] if basin else [])
    for path in (maps := [*outlines, *grids]) and monitor.track(maps, "Mapping"):
        try:
            if path in grids:
                load_grid(loader, source_of(path), grids[path], options, facts, basin, on_conflict)
            else:
                load_outlines(loader, source_of(path), facts, basin, on_conflict)
        except DataError as error:
            monitor.refuse(error)
    describe()
    if not records:
        raise DataError("No record is among these files. Give a file of dates and values.")


def _require_use(
    options: ReadOptions,
    parsed: Iterable[Parsed],
    records: list[Found],
    maps: list[Found],
    *,
    has_basins: bool,
) -> None:
    """Refuse an option that no file uses, unless a file is refused that might have used it."""
    idle = idle_on_basins(options) if has_basins else every_option(options)
    for readings in parsed if idle else ():
        if isinstance(readings, DataError):
            return
        for _, reading in readings[:1]:
            idle = [option for option in idle if option in reading.idle_options]
        if not idle:
            return
    sources = [source_of(path) for path in (*records, *maps) if idle]
    for source in sources[len(records) :]:
        if idle and grid_format(source):
            idle = [option for option in idle if option in idle_on_grid(source, options)]
    if idle and len(records) == len(sources) == 1:
        parse_file(options, None, sources[0])  # so that the refusal can list its columns
    refuse_idle(idle if sources else [], sources)


def with_dates_settled(
    archive: Archive | None, options: ReadOptions, code: str | None, path: Found, parsed: Parsed
) -> Parsed:
    """Read a file again if it was refused for an order of dates that the archive can tell."""
    if archive is None or not isinstance(parsed, DateOrderError):
        return parsed
    return following_on(archive, lambda file: parse_file(file, code, path), options) or parsed


def _is_same_file(found: Found, listing: Source) -> bool:
    return isinstance(found, Path) and listing.on_disk and found.samefile(listing.path)


def parse_file(options: ReadOptions, code: str | None, path: Found | Source) -> Parsed:
    """A file's readings. A refusal is returned, as raising it would stop the other files."""
    source = source_of(path)
    try:
        readings = _read(source, options, code)
    except DataError as error:
        return error
    origin = Origin(source.origin, hashlib.sha256(source.content).hexdigest())
    return [(origin, reading) for reading in readings]


def _read(source: Source, options: ReadOptions, code: str | None) -> list[Reading]:
    """The file's readings, under `code` if one is given; none for a basins table."""
    try:
        readings = read_records_and_storage(source, options)
    except NoRecordError:
        if is_basins_table(source):
            return []
        raise
    if code is None:
        return readings
    if len({reading.basin.basin for reading in readings}) > 1:
        readings = [reading for reading in readings if reading.basin.basin == code]
    if not readings:
        raise source.error(f"none of its basins is {code}. Check --basin, or leave it out")
    return [with_fields(r, basin=with_fields(r.basin, basin=code)) for r in readings]


def _add_basins(
    loader: Loader,
    path: Source | None,
    table: dict[str, Basin],
    capacities: Callable[[], dict[str, float]],
) -> list[str]:
    """Store the table's basins that the archive lacks, reservoirs apart, and return their codes."""
    query = "SELECT basin FROM basin UNION SELECT basin FROM reservoir"
    stored = loader.archive.column(query) if loader.archive else []
    if codes := sorted(table.keys() - {*stored, *capacities()}):
        batch = [(Origin(str(path)), Reading(Basin(c), StoredRecord.empty(c).days)) for c in codes]
        loader.load(batch, table, OnConflict.REFUSE)
        loader.monitor.summarise(f"{path} adds, without a record: {some(codes)}.")
    return codes


def _apply_table(
    loader: Loader,
    path: Source | None,
    table: dict[str, Basin],
    capacities: Callable[[], dict[str, float]],
    on_conflict: OnConflict,
    added: list[str],
) -> None:
    if path is None:
        raise SettingsError("There is nothing to load. Give a file or a folder, or --basins TABLE.")
    stored = loader.archive.column("SELECT basin FROM basin") if loader.archive else []
    codes = sorted((table.keys() & stored) - {*added})
    stored = loader.archive.column("SELECT basin FROM reservoir") if loader.archive else []
    dams = sorted(table.keys() & stored)
    if not (codes or dams or added):
        raise DataError(
            f"No basin of {path} is in the archive. Give their records too, or --add if they have "
            "none."
        )
    batch = [
        (Origin(str(path)), Reading(Basin(code), StoredRecord.empty(code).days)) for code in codes
    ]
    batch += [(Origin(str(path)), Reading(Basin(code), no_readings(), STORAGE)) for code in dams]
    loader.load(batch, table, on_conflict, capacities() if dams else {})
    for kind, listed in ("basins", codes), ("reservoirs", dams):
        if listed:
            loader.monitor.summarise(f"{path} describes {len(listed)} of the archive's {kind}.")
