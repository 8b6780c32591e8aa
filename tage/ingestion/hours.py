"""Merging an hourly reading into the archive.

Only given values are stored. The view `hourly_record` converts flows and spreads daily PET.
"""

import pandas as pd
import pyarrow as pa

from tage.archive import Archive
from tage.ingestion.merging import COMPUTABLE, MEASURED, Merge, OnConflict, StoredRecord, merge
from tage.loaders import Basin, Reading

_STORED = [*MEASURED, "flow_quality"]


def stored_hours(archive: Archive, code: str) -> StoredRecord:
    """A basin's hourly rows."""
    query = "SELECT * EXCLUDE (basin) FROM hourly_observation WHERE basin = $code ORDER BY time"
    hours = archive.query(query, code=code).set_index("time")
    return StoredRecord(
        Basin(code), hours.assign(**{f"{name}_computed": False for name in COMPUTABLE})
    )


def merge_hours(stored: StoredRecord, reading: Reading, on_conflict: OnConflict) -> Merge:
    """Lay a reading over the stored hours. With no area or latitude, nothing is computed."""
    return merge(stored, Basin(reading.basin.basin), reading.days, on_conflict)


def write_hours(archive: Archive, merged: StoredRecord, first: pd.Timestamp) -> None:
    """Store the hours from `first` on."""
    code, hours = merged.basin.basin, merged.days[merged.days.index >= first][_STORED]
    archive.execute(
        "DELETE FROM hourly_observation WHERE basin = $code AND time >= $first",
        code=code,
        first=first,
    )
    rows = pa.Table.from_pandas(hours.reset_index(names="time"), preserve_index=False)
    archive.append("hourly_observation", rows, basin=code)
