"""A folder that new files keep arriving in. Each is loaded once, the oldest first."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path

import pandas as pd

from tage.archive import Archive
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Item, Monitor, Relay
from tage.ingestion.from_files import load_files, parse_file, with_dates_settled
from tage.ingestion.loading import Delivery, Loader
from tage.ingestion.merging import OnConflict
from tage.ingestion.weather import load_runs
from tage.loaders import Data, ReadOptions, Source, find_files
from tage.loaders.gridded import grid_format
from tage.loaders.in_memory import Gridded
from tage.loaders.outlines import holds_outlines

RUNS_FOLDER = "forecasts"  # whose subfolders are named after sources of weather forecasts


class _Strict(Relay):
    """Stops at a refusal. Progress is not passed on, as the caller already tracks the files."""

    def track(self, items: Sequence[Item], task: str) -> Iterable[Item]:
        return items

    def refuse(self, error: DataError) -> None:
        raise error


def load_incoming(
    archive: Archive,
    incoming: Data | Iterable[str | Path],
    options: ReadOptions | None,
    monitor: Monitor,
) -> list[str]:
    """Load the files that are new or have changed. Returns the names of those that failed.

    Their values replace the stored ones. An unchanged file is skipped, because reading it again
    would undo later corrections.
    """
    if isinstance(incoming, pd.DataFrame | pd.Series | Gridded):
        return _load_frame(archive, incoming, options, monitor)
    try:
        paths = [path.resolve() for path in find_files(incoming)[0]]
    except DataError as error:
        monitor.refuse(error)
        return [
            Path(place).name
            for place in ([incoming] if isinstance(incoming, str | Path) else incoming)
        ]
    loaded, failed = dict(archive.rows("SELECT path, sha256 FROM incoming_file")), []

    def refuse(path: Path, error: Exception) -> None:
        failed.append(path.name)
        monitor.refuse(DataError(str(error) if str(path) in str(error) else f"{path}: {error}"))

    digests = {}
    for path in paths:
        try:
            digests[path] = path.stat().st_mtime, Source(path).digest()
        except OSError as error:
            refuse(path, error)
    new = [path for path, (_, digest) in digests.items() if loaded.get(str(path)) != digest]
    new.sort(key=lambda path: (digests[path][0], path))
    loader, done = Loader(archive, _Strict(monitor)), []
    try:
        outcomes = _load(archive, loader, new, options or ReadOptions())
        for path, refusal in zip(monitor.track(new, "Loading"), outcomes, strict=True):
            if refusal:
                refuse(path, refusal)
            else:
                done.append(path)
    finally:
        archive.execute(
            "INSERT OR REPLACE INTO incoming_file SELECT unnest($paths), unnest($digests)",
            paths=[str(path) for path in done],
            digests=[digests[path][1] for path in done],
        )
    loader.finish()
    return failed


def _load_frame(
    archive: Archive, frame: Data, options: ReadOptions | None, monitor: Monitor
) -> list[str]:
    """Load data from memory, which always count as new. Returns their name if they failed."""
    try:
        loader = Loader(archive, _Strict(monitor))
        load_files(loader, frame, options=options, replace=True, standing_options=True)
        loader.finish()
    except (DataError, SettingsError) as error:
        monitor.refuse(DataError(str(error)))
        return [type(frame).__name__]
    return []


def _load(
    archive: Archive, loader: Loader, paths: list[Path], options: ReadOptions
) -> Iterator[Exception | None]:
    """Yield None or the refusal of each file. Plain records that follow each other go together."""
    for is_record, group in groupby(paths, _is_record):
        if is_record:
            deliveries = (_delivery(archive, path, options) for path in group)
            yield from loader.load_each(deliveries, OnConflict.REPLACE)
            continue
        for path in group:
            try:
                if path.parent.parent.name == RUNS_FOLDER:
                    name, told = path.parent.name, loader.monitor
                    load_runs(
                        archive,
                        path,
                        name,
                        None,
                        options,
                        told,
                        replace=True,
                        standing_options=True,
                    )
                else:
                    load_files(loader, path, options=options, replace=True, standing_options=True)
                yield None
            except (DataError, SettingsError, OSError) as error:
                yield error


def _is_record(path: Path) -> bool:
    source = Source(path)
    return not (
        path.parent.parent.name == RUNS_FOLDER or holds_outlines(source) or grid_format(source)
    )


def _delivery(archive: Archive, path: Path, options: ReadOptions) -> Delivery | DataError:
    try:
        readings = with_dates_settled(archive, options, None, path, parse_file(options, None, path))
    except SettingsError as error:
        return DataError(str(error))
    if isinstance(readings, DataError):
        return readings
    if not readings:
        return DataError(
            "it is a basins table, and no record. Load it with `tage ingest --basins`."
        )
    return Delivery(readings, {})
