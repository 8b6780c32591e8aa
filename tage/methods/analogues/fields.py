"""Storing gridded fields, and reading them back as each day's maps (its situation)."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
import pandas as pd
import pyarrow as pa

from tage.archive import Archive, staleness
from tage.archive.connection import as_lists
from tage.core.arrays import Dates, Floats
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.loaders import SomeData, Source, find_data, source_of
from tage.loaders.fields import Field, read_fields
from tage.loaders.grids import Mesh

_SAME_VALUE = 0.05  # m or hPa, to allow for rounding in a field converted from another unit


def ingest_fields(
    archive: Archive,
    files: SomeData,
    *,
    variable: str | None = None,
    hour: int | None = None,
    replace: bool = False,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Load geopotential heights or sea-level pressure from CF NetCDF or an xarray Dataset.

    If there are several times a day, only `hour` (UTC) is kept. It defaults to the hour of the
    field already stored, or else to noon. Returns a row per file and field.
    """
    monitor, loads = monitor or Monitor(), []
    paths, _ = find_data(files)
    for source in map(source_of, monitor.track(paths, "Loading")):
        hours = dict(archive.rows("SELECT field, hour FROM field")) if hour is None else hour
        try:
            with archive.transaction():
                fields = read_fields(source, variable, hours)
                loads += [_store(archive, source, field, replace=replace) for field in fields]
            for field in fields:
                staleness.follow_change(archive, field.name, field.dates[0].item(), monitor)
        except DataError as error:
            monitor.refuse(error)
    return pd.DataFrame(loads)


def stored_fields(archive: Archive, names: Sequence[str]) -> list[Field]:
    """Read the fields named, or else all of them, highest level first. They must share a grid."""
    known = archive.column("SELECT field FROM field ORDER BY level_hpa NULLS LAST, field")
    if not known:
        raise DataError("The archive has no field. Load some with `tage analogues ingest FILE.nc`.")
    if unknown := set(names) - set(known):
        name = min(unknown)
        raise DataError(f"Unknown field '{name}'. Choose from {', '.join(known)}.")
    first, *others = [_read(archive, name) for name in known if name in names or not names]
    for other in others:
        if not other.mesh.matches(first.mesh):
            raise DataError(
                f"Field {other.name} is on a different grid ({other.mesh}) than {first.name} "
                f"({first.mesh}). Regrid one, or choose with --field-names."
            )
    return [first, *others]


def require_same_grid(source: Source, field: Field, stored: Field) -> None:
    """Refuse a field that cannot be compared with the archive's."""
    if not field.mesh.matches(stored.mesh):
        raise source.error(
            f"{field.name} is on a different grid ({field.mesh}) than the archive's "
            f"({stored.mesh}). Regrid it, or `tage remove --field {field.name}`"
        )
    if field.unit != stored.unit:
        raise source.error(f"{field.name} is in {field.unit}, and the archive's in {stored.unit}")


def complete_days(fields: Sequence[Field]) -> Dates:
    """The days on which no field lacks a point."""
    return reduce(np.intersect1d, (field.dates[_is_complete(field)] for field in fields))


def situations_on(fields: Sequence[Field], dates: Dates, *, next_day: bool = True) -> Floats:
    """The maps of those days, indexed [day, map, lat, lon].

    A day's maps are each field on that day and then, with `next_day`, each field on the next.
    """
    maps = [
        field.values[np.searchsorted(field.dates, dates + lag)]
        for lag in range(1 + next_day)
        for field in fields
    ]
    return np.stack(maps, axis=1)


def _is_complete(field: Field) -> np.ndarray:
    return np.asarray(~np.isnan(field.values).any(axis=(1, 2)))


def _read(archive: Archive, name: str) -> Field:
    ((unit, level, hour, lat, lon),) = archive.rows(
        "SELECT unit, level_hpa, hour, lat, lon FROM field WHERE field = $name", name=name
    )
    days = archive.arrow(
        "SELECT date, points FROM field_day WHERE field = $name ORDER BY date", name=name
    )
    values = days["points"].combine_chunks().flatten().to_numpy().reshape(-1, len(lat), len(lon))
    return Field(
        name, unit, level, hour, Mesh(np.array(lat), np.array(lon)), days["date"].to_numpy(), values
    )


def _store(archive: Archive, source: Source, field: Field, *, replace: bool) -> dict[str, object]:
    complete = _is_complete(field)
    if not complete.any():
        raise source.error(f"{field.name} lacks points on every day. Cut out a complete region")
    dates, values = field.dates[complete], field.values[complete]
    fresh = np.ones(len(dates), bool)
    if archive.rows("FROM field WHERE field = $name", name=field.name):
        stored = _read(archive, field.name)
        require_same_grid(source, field, stored)
        if field.hour != stored.hour:
            raise source.error(
                f"{field.name} is at {field.hour} UTC, and the archive's at {stored.hour}. "
                "Give that hour"
            )
        _, ours, theirs = np.intersect1d(dates, stored.dates, return_indices=True)
        fresh[ours] = np.abs(values[ours] - stored.values[theirs]).max(axis=(1, 2)) > _SAME_VALUE
        changed = dates[ours][fresh[ours]]
        if len(changed) and not replace:
            raise source.error(
                f"{field.name} on {changed[0]} differs from the stored one. "
                "Use --replace to take it"
            )
        archive.execute(
            "DELETE FROM field_day WHERE field = $name AND date IN $days",
            name=field.name,
            days=changed.tolist(),
        )
    else:
        row = {
            "field": field.name,
            "unit": field.unit,
            "level_hpa": field.level,
            "hour": field.hour,
        }
        archive.append("field", pa.Table.from_pylist([row | vars(field.mesh)]))
    rows = {"date": dates[fresh], "points": as_lists(values[fresh])}
    archive.append("field_day", pa.table(rows), field=field.name)
    return {
        "field": field.name,
        "unit": field.unit,
        "hour": field.hour,
        "grid": str(field.mesh),
        "first_day": dates[0].item(),
        "last_day": dates[-1].item(),
        "stored": int(fresh.sum()),
        "skipped": int((~complete).sum()),
    }
