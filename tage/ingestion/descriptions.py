"""Storing the rivers and the descriptors of a basins table, which estimates use."""

import pyarrow as pa

from tage.archive import Archive
from tage.core.monitor import Monitor
from tage.loaders.descriptors import Descriptions


def store_descriptions(archive: Archive, given: Descriptions, monitor: Monitor) -> None:
    """The newest table's cell replaces the stored one, for the basins that the archive has."""
    for cause in given.unread:
        monitor.note(f"A column is not kept as a descriptor: {cause}")
    if given.rivers:
        rivers = pa.array(given.rivers.values(), pa.string())
        _replace(archive, "basin_river", pa.table({"basin": [*given.rivers], "river": rivers}))
    cells = [
        (code, name, x) for name, by_code in given.numbers.items() for code, x in by_code.items()
    ]
    if cells:
        columns = pa.schema(
            {"basin": pa.string(), "descriptor": pa.string(), "value": pa.float64()}
        )
        _replace(archive, "basin_descriptor", pa.table([*zip(*cells, strict=True)], schema=columns))


def _replace(archive: Archive, table: str, rows: pa.Table) -> None:
    *keys, value = rows.column_names
    same = " AND ".join(f"kept.{key} = given.{key}" for key in keys)
    with archive.staged("given", rows):
        archive.execute(f"DELETE FROM {table} AS kept USING given WHERE {same}")
        known = f"FROM given SEMI JOIN basin USING (basin) WHERE {value} IS NOT NULL"
        archive.execute(f"INSERT INTO {table} {known}")
