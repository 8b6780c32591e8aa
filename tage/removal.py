"""Removing basins and experiments."""

from collections.abc import Sequence

import duckdb
import pandas as pd

from tage.archive import Archive, member_files
from tage.archive.migrations import own_tables
from tage.errors import ArchiveError, SettingsError
from tage.lowflow.experiments import find_experiment
from tage.record import select_basins


def remove(
    archive: Archive, *, basins: str | Sequence[str] = (), experiment: str | None = None
) -> pd.DataFrame:
    """Delete basins, an experiment, or with both, those basins' results in that experiment.

    The disk space is given back. Returns the number of rows removed from each table.
    """
    conditions: dict[str, list[str]] = {}
    if basins:
        conditions["basin"] = select_basins(archive, basins)
    if experiment is not None:
        conditions["experiment"] = [find_experiment(archive, experiment).name]
    if not conditions:
        raise SettingsError("There is nothing to remove. Give --basin or --experiment.")
    tables = archive.column(
        """
        SELECT table_name FROM duckdb_columns()
        WHERE table_name IN $own AND database_name = current_database() AND schema_name = 'main'
        GROUP BY table_name HAVING list_has_all(list(column_name), $columns) ORDER BY table_name
        """,
        own=own_tables(),
        columns=list(conditions),
    )
    where = " AND ".join(f"{column} IN ${column}" for column in conditions)
    with member_files.tidied(archive), archive.transaction():
        counts = [
            archive.change(f"DELETE FROM {table} WHERE {where}", **conditions) for table in tables
        ]
        member_files.link(archive)
    try:
        archive.compact()
    except (duckdb.Error, OSError) as error:
        raise ArchiveError(
            f"The rows are removed, but their space is not given back: {error}. "
            "Free some disk space, then run `tage compact`."
        ) from None
    return pd.DataFrame({"table": tables, "rows": counts})
