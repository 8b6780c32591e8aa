"""The `ingest-weather` step: runs of a weather model, from files into the archive."""

from collections.abc import Collection, Iterator, Sequence
from itertools import compress

import numpy as np
import pandas as pd

from tage.archive import Archive, doubted_forecasts, staleness, weather_runs
from tage.archive.records import places, select_basins
from tage.core.errors import DataError, SettingsError
from tage.core.gaps import name_gaps
from tage.core.monitor import Monitor
from tage.ingestion.run_checks import KINDS, RunDoubt, unlike_their_basins
from tage.loaders import ReadOptions, SomeData, Source, find_data, source_of
from tage.loaders.accounting import idle_in, refuse_idle
from tage.loaders.runs import WeatherRun, read_runs

_LONGEST_RUN_DAYS = 400


def ingest_weather(
    archive: Archive,
    files: SomeData,
    *,
    source: str,
    basins: str | Sequence[str] | None = None,
    options: ReadOptions | None = None,
    replace: bool = False,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Add weather forecasts to a named source. Returns a row per file and basin.

    A DataFrame or an xarray Dataset may take the place of a file. If the data name no basin, they
    are stored for each of `basins`. Values that differ from those of a stored run are refused,
    unless `replace` is set.
    """
    options, monitor = options or ReadOptions(), monitor or Monitor()
    return load_runs(archive, files, source, basins, options, monitor, replace=replace)


def load_runs(
    archive: Archive,
    files: SomeData,
    source: str,
    basins: str | Sequence[str] | None,
    options: ReadOptions,
    monitor: Monitor,
    *,
    replace: bool,
    standing_options: bool = False,
) -> pd.DataFrame:
    """Do the work of `ingest_weather`. `standing_options` are also meant for other files."""
    loads = []
    weather_runs.check_name(source)
    chosen = select_basins(archive, basins)
    shared = bool(basins) or len(chosen) == 1
    paths, _ = find_data(files)
    if not paths:
        raise DataError("There is no table or NetCDF file among those given. Check the path.")
    for file in map(source_of, monitor.track(paths, "Loading")):
        try:
            found, doubted = read_for_basins(archive, file, options, chosen, monitor, shared=shared)
            if len(paths) == 1 and not standing_options:  # otherwise a warning has named them
                refuse_idle(idle_in(file, options), [file])
            loads += _load(archive, file, source, found, doubted, replace, monitor)
        except DataError as error:
            monitor.refuse(error)
    return pd.DataFrame(loads)


def read_for_basins(
    archive: Archive,
    file: Source,
    options: ReadOptions,
    basins: list[str],
    monitor: Monitor,
    *,
    shared: bool,
) -> tuple[dict[str, list[WeatherRun]], list[RunDoubt]]:
    """Read a file's runs for these basins, and the doubts about them.

    If `shared`, a file that names no basin serves all.
    """
    found = read_runs(file, options, places(archive, basins))
    if not found.runs:
        raise found.source.error("it has no whole day of weather. Download it again")
    for warning in found.warnings:
        monitor.warn(f"{file}: {warning}.")
    if None in found.runs and not shared:
        raise SettingsError(
            file.worded(f"{file} names no basin. Add a column for it, or give --basin.")
        )
    by_basin = {basin: found.runs.get(basin, found.runs.get(None, {})) for basin in basins}
    known = archive.column("SELECT basin FROM basin")
    if unknown := sorted(filter(None, found.runs.keys() - set(known))):
        monitor.warn(f"{file}: not in the archive, so left out: {', '.join(unknown)}.")
    runs = {
        basin: [by_day[day] for day in sorted(by_day)]
        for basin, by_day in by_basin.items()
        if by_day
    }
    try:
        doubted = list(unlike_their_basins(archive, runs))
    except DataError as error:
        raise file.error(str(error)) from None
    for doubt in doubted:
        monitor.warn(f"{file}: {doubt.warning}.")
    return runs, doubted


def _load(
    archive: Archive,
    file: Source,
    source: str,
    found: dict[str, list[WeatherRun]],
    doubted: list[RunDoubt],
    replace: bool,
    monitor: Monitor,
) -> list[dict[str, object]]:
    if not found:
        raise DataError(f"{file} has none of the basins asked for. Check its codes.")
    try:
        with archive.transaction():
            doubts = [doubt for runs in found.values() for doubt in _doubts(runs)]
            new = weather_runs.store(archive, source, found, replace)
            _keep_doubts(archive, source, found, doubted, corrected=new if replace else ())
    except DataError as error:
        raise file.error(str(error)) from None
    for doubt in dict.fromkeys(doubts):
        monitor.warn(f"{file}: {doubt}.")
    if any(new.values()):
        first = min(runs[0].first_day for runs in found.values())
        staleness.follow_change(archive, source, first, monitor)
    return [
        {
            "file": str(file),
            "basin": basin,
            "runs": len(runs),
            "new": new[basin],
            "first_run": runs[0].first_day,
            "last_run": runs[-1].first_day,
            "members": max(len(run.members) for run in runs),
            "days": max(run.weather.shape[2] for run in runs),
        }
        for basin, runs in found.items()
    ]


def _keep_doubts(
    archive: Archive,
    source: str,
    found: dict[str, list[WeatherRun]],
    doubted: list[RunDoubt],
    corrected: Collection[str],
) -> None:
    """Store the doubts. In the `corrected` basins, earlier ones end for the variables given."""
    before = archive.column(
        "SELECT DISTINCT basin FROM doubted_forecast WHERE source = $s", s=source
    )
    for basin in {doubt.basin for doubt in doubted} | {*before} & {*corrected}:
        runs = found[basin]
        given = np.any([~np.isnan(run.weather).all(axis=(1, 2)) for run in runs], axis=0)
        cleared = list(compress(KINDS, given)) if basin in corrected else []
        figures = {doubt.kind: doubt.figure for doubt in doubted if doubt.basin == basin}
        days = [run.first_day for run in runs]
        doubted_forecasts.keep(archive, "source", source, basin, days, figures, cleared)


def _doubts(runs: list[WeatherRun]) -> Iterator[str]:
    """Yield warnings about the runs, and refuse one that is too long to be a forecast."""
    rains = [run.weather[0] for run in runs]
    if (longest := max(rain.shape[1] for rain in rains)) > _LONGEST_RUN_DAYS:
        raise DataError(
            f"a run lasts {longest:,} days. Tell the runs apart by a column issue_date, or load "
            "observed weather with `tage ingest`"
        )
    rains = [rain for rain in rains if not np.isnan(rain).all()]
    if len(rains) < len(runs):
        yield "some runs have no rain, and are of no use until it is loaded too"
    days = np.array([run.first_day for run in runs], "datetime64[D]")
    sizes = np.array([len(run.members) for run in runs])
    if (fewer := sizes < np.median(sizes)).any():
        yield f"the runs of {name_gaps(days[fewer])} have fewer members than the others"
    holes = [0 < np.isnan(run.weather[0]).mean() < 1 for run in runs]
    if any(holes):
        yield f"some days' rain is lacking in the runs of {name_gaps(days[holes])}; it is filled in"
