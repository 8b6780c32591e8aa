"""Removing basins and experiments."""

from collections.abc import Sequence

import duckdb
import pandas as pd

from tage.archive import Archive, member_files
from tage.errors import ArchiveError, SettingsError
from tage.experiments import delete_rows, method_of
from tage.record import select_basins


def remove(
    archive: Archive,
    *,
    basins: str | Sequence[str] = (),
    experiment: str | None = None,
    field: str | None = None,
) -> pd.DataFrame:
    """Delete basins, an experiment, or with both, those basins' results in that experiment.

    `field` is a gridded field to delete instead. The disk space is given back. Returns the number
    of rows removed from each table.
    """
    conditions: dict[str, list[str]] = {}
    if basins:
        conditions["basin"] = select_basins(archive, basins)
    if experiment is not None:
        conditions["experiment"] = [method_of(archive, experiment)[0]]
    if field is not None:
        if conditions or field not in archive.column("SELECT field FROM field"):
            raise SettingsError("Give --field alone, with a name that `tage status` lists.")
        conditions["field"] = [field]
    if not conditions:
        raise SettingsError("There is nothing to remove. Give --basin or --experiment.")
    with member_files.tidied(archive), archive.transaction():
        counts = delete_rows(archive, **conditions)
        member_files.link(archive)
    try:
        archive.compact()
    except (duckdb.Error, OSError) as error:
        raise ArchiveError(
            f"The rows are removed, but their space is not given back: {error}. "
            "Free some disk space, then run `tage compact`."
        ) from None
    return pd.DataFrame({"table": list(counts), "rows": list(counts.values())})
