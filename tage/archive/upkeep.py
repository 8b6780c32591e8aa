"""Giving back the space that many small writes take."""

import duckdb

from tage.archive.archive import Archive
from tage.core.monitor import Monitor

_WRITTEN_DAILY = "observation", "ingestion", "weather_run", "forecast_day", "fingerprint"
# However few its rows, each write takes a block of its own in each table.
_BLOCK_BYTES, _ROWS_PER_GROUP = 2**18, 122_880
_WORTH_PACKING = 50e6


def pack_if_sparse(archive: Archive, monitor: Monitor) -> None:
    """Compact an archive that is half empty blocks. If that fails, only a warning is given."""
    if archive.in_memory:
        return
    spare = 0
    for table in _WRITTEN_DAILY:
        (groups,) = archive.column(
            f"SELECT count(DISTINCT row_group_id) FROM pragma_storage_info('{table}')"
        )
        spare += groups - 1 - archive.column(f"SELECT count(*) FROM {table}")[0] // _ROWS_PER_GROUP
    if spare * _BLOCK_BYTES > max(_WORTH_PACKING, archive.path.stat().st_size / 2):
        try:
            archive.compact()
        except (duckdb.Error, OSError) as error:
            monitor.warn(f"The archive could not be packed: {error}. Try `tage compact` later.")
