"""One river's table, checked and converted as it would be on its way through an archive."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from tage.archive.records import FORCING, days_of_well, modelled_days, record_of, unbroken
from tage.core.errors import DataError, SettingsError, TageError
from tage.core.monitor import Monitor
from tage.ingestion.merging import OnConflict, StoredRecord, merge
from tage.loaders import Basin, Data, ReadOptions, read_records, source_of
from tage.loaders.accounting import refuse_idle
from tage.loaders.hints import Rewording, in_python, reworded
from tage.loaders.words import some
from tage.models.record import Record

_WITHOUT_ARCHIVE = (
    (r"Ingest it (again )?with (--\w+) or --basins", r"Give \2"),
    (r" under the same --basin", ""),
    (r"Ingest a file with", "Add a column of"),
    (r"\bIngest (it|them|either)\b", r"Add \1"),
    (r"\bIngest\b", "Give"),
    (r"\bingest\b", "give"),
    (r" Load a correction with --replace.*", ""),
)


def read_table(
    data: Data,
    options: ReadOptions | None,
    monitor: Monitor,
    area_km2: float | None,
    lat: float | None,
    hypsometry_m: Sequence[float] | None,
) -> StoredRecord:
    """Read one river's days. Flows go into mm and PET is computed, if area and latitude allow."""
    source = source_of(data)
    reading, *others = read_records(source, options or ReadOptions())
    refuse_idle(reading.idle_options, [source])
    if others:
        codes = some(river.basin.basin for river in (reading, *others))
        raise source.error(f"it holds several basins ({codes}). Give the rows of one")
    if reading.hourly:
        raise source.error("its rows are hours, and these models are daily. Give one row per day")
    for warning in reading.warnings:
        monitor.warn(warning)
    heights = None if hypsometry_m is None else [float(height) for height in hypsometry_m]
    if heights is not None and (len(heights) < 2 or heights != sorted(heights)):
        raise SettingsError("hypsometry_m must list elevations that rise from lowest to highest.")
    stated = Basin(reading.basin.basin, area_km2=area_km2, lat=lat, hypsometry_m=heights)
    basin = reading.basin.overridden_by(stated)
    return merge(StoredRecord.empty(basin.basin), basin, reading.days, OnConflict.REFUSE).record


def as_modelled(
    table: StoredRecord, fill: str, monitor: Monitor, *, with_flow: bool, is_well: bool = False
) -> Record:
    """Turn a table into a model's `Record`, with gaps in weather filled or refused."""
    code, days = table.basin.basin, table.days
    if with_flow and is_well != (table.basin.measures == "head"):
        has, function = ("no heads", "fit") if is_well else ("heads", "fit_well")
        raise DataError(f"The record of {code} has {has}. Is it one for tage.{function}?")
    if is_well:
        days = days_of_well(code, days.assign(flow_mm=days["head_m"]), None)
    days = modelled_days(code, days, with_flow=with_flow)
    days, filled_days = unbroken(code, days.loc[: days[FORCING].dropna().index[-1]], fill)
    if filled_days:
        monitor.warn(f"Basin {code}: rain or PET was filled in on {filled_days} days.")
    return record_of(code, days, table.basin.hypsometry_m, is_well=is_well)


@contextmanager
def without_archive(monitor: Monitor | None) -> Iterator[Monitor]:
    """Within the block, no warning or error sends the user to an archive or to a command."""
    try:
        yield Rewording(monitor or Monitor(), _wording)
    except TageError as error:
        reworded(error, _wording)
        raise


def _wording(message: str) -> str:
    for pattern, replacement in _WITHOUT_ARCHIVE:
        message = re.sub(pattern, replacement, message)
    return in_python(message)
