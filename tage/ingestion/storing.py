"""Reading a basin's holding from the archive, and writing back what a merge changed."""

from dataclasses import asdict, dataclass, fields
from datetime import date

import pandas as pd
import pyarrow as pa

from tage.archive import Archive
from tage.ingestion.merging import VALUES, Holding, Merge, first_difference
from tage.loaders import Basin, Reading
from tage.monitor import Monitor

# What a model or a threshold can read. A corrected flag or name makes no result stale.
_MODELLED = ["precip_mm", "pet_mm", "temp_c", "flow_mm"]


@dataclass(frozen=True)
class Origin:
    """A file's path and digest, or a service's address."""

    source: str
    sha256: str | None = None


def read_holding(archive: Archive, code: str) -> Holding | None:
    """What the archive has of a basin."""
    columns = ", ".join(field.name for field in fields(Basin))
    rows = archive.rows(f"SELECT {columns} FROM basin WHERE basin = $code", code=code)
    if not rows:
        return None
    days = archive.query(
        "SELECT * EXCLUDE (basin) FROM observation WHERE basin = $code ORDER BY date", code=code
    )
    return Holding(Basin(*rows[0]), days.set_index("date"))


def write_holding(archive: Archive, before: Holding | None, after: Holding) -> list[str]:
    """Store the difference, and return the experiments that it makes stale."""
    code = after.basin.basin
    if before is None or before.basin != after.basin:
        row = asdict(after.basin)
        values = ", ".join(f"${name} AS {name}" for name in row)
        archive.execute(f"INSERT OR REPLACE INTO basin BY NAME SELECT {values}", **row)
    if before is None:
        _append(archive, code, after.days)
        return []
    if (first := first_difference(before, after, list(after.days.columns))) is not None:
        archive.execute(
            "DELETE FROM observation WHERE basin = $code AND date >= $first", code=code, first=first
        )
        _append(archive, code, after.days[after.days.index >= first])
    return mark_stale(
        archive,
        code,
        first_difference(before, after, _MODELLED),
        new_area=before.basin.area_km2 != after.basin.area_km2,
        new_relief=before.basin.hypsometry_m != after.basin.hypsometry_m,
    )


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
        basin=merge.holding.basin.basin,
        format=reading.format,
        variables=[name for name in VALUES if name in days and days[name].notna().any()],
        first=days.index[0],
        last=days.index[-1],
        added=merge.added,
        replaced=merge.replaced,
    )


def _append(archive: Archive, code: str, days: pd.DataFrame) -> None:
    rows = pa.Table.from_pandas(days.reset_index(names="date"), preserve_index=False)
    archive.append("observation", rows, basin=code)


def mark_stale(
    archive: Archive,
    code: str,
    first: date | None,
    *,
    new_area: bool = False,
    new_relief: bool = False,
) -> list[str]:
    """Mark the results that could see a changed day, from `first` on. Returns their experiments."""
    archive.execute(
        "UPDATE issued_forecast SET stale = true WHERE basin = $code AND issue_date >= $first",
        code=code,
        first=first,
    )
    experiments = archive.column(
        """
        UPDATE finished_step SET stale = true
        WHERE basin = $code AND (
            record_last_day >= $first
            -- A threshold in m³/s goes through the area, even where the flows do not.
            OR ($new_area AND (settings ->> 'threshold_unit') = 'm3s')
            OR ($new_relief AND (settings ->> 'snow') <> 'off')
        )
        RETURNING experiment
        """,
        code=code,
        first=first,
        new_area=new_area,
        new_relief=new_relief,
    )
    return sorted(set(experiments))


def warn_of_stale(monitor: Monitor, code: str, experiments: list[str]) -> None:
    """Say what `mark_stale` found, if anything."""
    if experiments:
        monitor.warn(
            f"Basin {code}: its results in {', '.join(experiments)} are now stale. "
            "Run `tage hindcast` and `tage score` again."
        )
