"""Reading basins' rows from the archive, and writing back what merges changed."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from datetime import UTC, date, datetime
from typing import Protocol

import pandas as pd
import pyarrow as pa

from tage.archive.connection import Connection
from tage.archive.many import of_basins
from tage.ingestion.merging import VALUES, StoredRecord, first_difference
from tage.loaders import Basin, Reading

_FIRSTS = "SELECT unnest($basins) AS basin, unnest($firsts) AS first"


@dataclass(frozen=True)
class Origin:
    """A file's path and digest, or a service's address."""

    source: str
    sha256: str | None = None


class Counts(Protocol):
    """How many values a merge changed."""

    @property
    def added(self) -> int:
        """Those that were new."""

    @property
    def replaced(self) -> int:
        """Those that were changed or erased."""


def read_basins(archive: Connection, codes: Collection[str]) -> dict[str, Basin]:
    """The rows of those basins that the archive has."""
    columns = ", ".join(field.name for field in fields(Basin))
    rows = archive.rows(f"SELECT {columns} FROM basin WHERE {of_basins(codes)}") if codes else []
    return {row[0]: Basin(*row) for row in rows}


def read_basin(archive: Connection, code: str) -> Basin | None:
    """A basin's row."""
    return read_basins(archive, [code]).get(code)


def read_stored(archive: Connection, firsts: Mapping[str, date]) -> dict[str, StoredRecord]:
    """What the archive has of each of those basins that it knows, from a day on."""
    if not (basins := read_basins(archive, firsts)):
        return {}
    rows = archive.query(
        f"""
        SELECT observation.* FROM observation JOIN ({_FIRSTS}) USING (basin)
        WHERE {of_basins(basins)} AND date >= first AND date >= $earliest ORDER BY basin, date
        """,
        **_firsts(firsts),
    )
    places, days = rows.groupby("basin").indices, rows.drop(columns="basin").set_index("date")
    spans = {code: slice(rows[0], rows[-1] + 1) for code, rows in places.items()}
    return {
        code: StoredRecord(basin, days.iloc[spans.get(code, slice(0))])
        for code, basin in basins.items()
    }


def write_stored(
    archive: Connection, before: Mapping[str, StoredRecord], after: Mapping[str, StoredRecord]
) -> dict[str, date]:
    """Store what merges changed, and return the first day that changed in each known basin.

    That is `date.max` if only the basin's facts changed.
    """
    firsts, rows = dict[str, date](), []
    for code, new in after.items():
        old = before.get(code)
        if old is None or old.basin != new.basin:
            _write_basin(archive, new.basin, is_new=old is None)
            firsts |= {code: date.max} if old else {}
        if old is None:
            rows.append(new.days.assign(basin=code))
        elif (first := first_difference(old, new, list(new.days.columns))) is not None:
            firsts[code] = first.date()
            rows.append(new.days.loc[first:].assign(basin=code))
    if changed := {code: day for code, day in firsts.items() if day < date.max}:
        archive.execute(
            f"DELETE FROM observation USING ({_FIRSTS}) AS changed "
            "WHERE observation.basin = changed.basin AND date >= first AND date >= $earliest",
            **_firsts(changed),
        )
    if rows := [row for row in rows if len(row)]:
        days = pd.concat(rows).reset_index(names="date")
        archive.append("observation", pa.Table.from_pandas(days, preserve_index=False))
    return firsts


def log_loads(archive: Connection, loads: Iterable[tuple[Origin, Reading, Counts]]) -> None:
    """Record where the values of those merges came from, if they changed any."""
    rows = [
        asdict(origin)
        | {"basin": reading.basin.basin, "format": reading.format}
        | {"variables": [name for name in VALUES if name in days and days[name].count()]}
        | {"first_day": days.index[0].date(), "last_day": days.index[-1].date()}
        | {"added": merge.added, "replaced": merge.replaced}
        | ({"variables": ["storage_m3"]} if reading.of_reservoir else {})
        for origin, reading, merge in loads
        if merge.added or merge.replaced
        for days in [reading.days]
    ]
    if rows:
        now = datetime.now(UTC).replace(tzinfo=None)
        archive.append("ingestion", pa.Table.from_pylist(rows), loaded_at=now)


def _firsts(days: Mapping[str, date]) -> dict[str, object]:
    return {"basins": [*days], "firsts": [*days.values()], "earliest": min(days.values())}


def _write_basin(archive: Connection, basin: Basin, *, is_new: bool) -> None:
    row = asdict(basin)
    values = ", ".join(f"${name} AS {name}" for name in row)
    insert = "INSERT" if is_new else "INSERT OR REPLACE"  # a plain one is several times faster
    archive.execute(f"{insert} INTO basin BY NAME SELECT {values}", **row)
