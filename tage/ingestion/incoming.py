"""A folder that new files keep arriving in. Each is loaded once, the oldest first."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from tage.archive import Archive
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Item, Monitor, Relay
from tage.ingestion.from_files import ingest, load_files
from tage.ingestion.loading import Loader
from tage.ingestion.weather import ingest_weather
from tage.loaders import Data, ReadOptions, Source, find_files
from tage.loaders.in_memory import Gridded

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
            Path(own).name for own in ([incoming] if isinstance(incoming, str | Path) else incoming)
        ]
    loaded, failed = dict(archive.rows("SELECT path, sha256 FROM incoming_file")), []
    loader = Loader(archive, _Strict(monitor))
    with loader.together():
        for path in monitor.track(
            sorted(paths, key=lambda own: (own.stat().st_mtime, own)), "Loading"
        ):
            try:
                if loaded.get(str(path)) != (digest := Source(path).digest()):
                    _load(archive, loader, path, options)
                    archive.execute(
                        "INSERT OR REPLACE INTO incoming_file VALUES ($path, $digest)",
                        path=str(path),
                        digest=digest,
                    )
            except (DataError, SettingsError, OSError) as error:
                failed.append(path.name)
                named = str(error) if str(path) in str(error) else f"{path}: {error}"
                monitor.refuse(DataError(named))
    loader.finish()
    return failed


def _load_frame(
    archive: Archive, frame: Data, options: ReadOptions | None, monitor: Monitor
) -> list[str]:
    """Load data from memory, which always count as new. Returns their name if they failed."""
    try:
        ingest(archive, frame, options=options, replace=True, monitor=_Strict(monitor))
    except (DataError, SettingsError) as error:
        monitor.refuse(DataError(str(error)))
        return [type(frame).__name__]
    return []


def _load(archive: Archive, loader: Loader, path: Path, options: ReadOptions | None) -> None:
    if path.parent.parent.name == RUNS_FOLDER:
        source, monitor = path.parent.name, loader.monitor
        ingest_weather(archive, path, source=source, options=options, replace=True, monitor=monitor)
    else:
        load_files(loader, path, options=options, replace=True)
