"""Reading a basin's rows from the archive, and writing back what a merge changed."""

from dataclasses import asdict, dataclass, fields
from datetime import date

import pandas as pd
import pyarrow as pa

from tage.archive import Archive
from tage.archive.connection import Connection
from tage.ingestion.merging import VALUES, Merge, StoredRecord, first_difference
from tage.loaders import Basin, Reading


@dataclass(frozen=True)
class Origin:
    """A file's path and digest, or a service's address."""

    source: str
    sha256: str | None = None


def read_basin(archive: Archive, code: str) -> Basin | None:
    """A basin's row."""
    columns = ", ".join(field.name for field in fields(Basin))
    rows = archive.rows(f"SELECT {columns} FROM basin WHERE basin = $code", code=code)
    return Basin(*rows[0]) if rows else None


def read_stored(archive: Archive, code: str, since: date = date.min) -> StoredRecord | None:
    """What the archive has of a basin, from a day on."""
    if (basin := read_basin(archive, code)) is None:
        return None
    days = archive.query(
        "SELECT * EXCLUDE (basin) FROM observation WHERE basin = $code AND date >= $since "
        "ORDER BY date",
        code=code,
        since=since,
    )
    return StoredRecord(basin, days.set_index("date"))


def write_stored(
    archive: Connection, before: StoredRecord | None, after: StoredRecord
) -> date | None:
    """Store what a merge changed, and return the first day that changed.

    That is `date.max` if only the basin's facts changed, and None if nothing did.
    """
    code = after.basin.basin
    if before is None or before.basin != after.basin:
        row = asdict(after.basin)
        values = ", ".join(f"${name} AS {name}" for name in row)
        # A plain INSERT is several times faster.
        insert = "INSERT" if before is None else "INSERT OR REPLACE"
        archive.execute(f"{insert} INTO basin BY NAME SELECT {values}", **row)
    if before is None:
        _append(archive, code, after.days)
        return date.min
    if (first := first_difference(before, after, list(after.days.columns))) is None:
        return date.max if before.basin != after.basin else None
    archive.execute(
        "DELETE FROM observation WHERE basin = $code AND date >= $first", code=code, first=first
    )
    _append(archive, code, after.days[after.days.index >= first])
    return first.date()


def log_load(archive: Archive, origin: Origin, reading: Reading, merge: Merge) -> None:
    """Record where the values of a merge came from."""
    days = reading.days
    archive.execute(
        """
        INSERT INTO ingestion VALUES (
            $basin, $source, $sha256, $format, $variables, $first, $last, $added, $replaced,
            now() AT TIME ZONE 'UTC'
        )
        """,
        **asdict(origin),
        basin=merge.record.basin.basin,
        format=reading.format,
        variables=[name for name in VALUES if name in days and days[name].notna().any()],
        first=days.index[0],
        last=days.index[-1],
        added=merge.added,
        replaced=merge.replaced,
    )


def _append(archive: Connection, code: str, days: pd.DataFrame) -> None:
    rows = pa.Table.from_pandas(days.reset_index(names="date"), preserve_index=False)
    archive.append("observation", rows, basin=code)
