"""Tables whose columns are already typed: Parquet, and frames built from other formats."""

from collections.abc import Sequence
from contextlib import suppress

import pyarrow as pa
import pyarrow.parquet as parquet

from tage.loaders.source import Source
from tage.loaders.tables.table import ArrowColumn, Cell, Layout, Table, check_width


def read_parquet(source: Source, layout: Layout) -> Table | None:
    """The table of a Parquet file. Its lines are its rows, counted from 1."""
    try:
        file = parquet.ParquetFile(pa.BufferReader(source.content))
        metadata = file.metadata
        check_width(source, metadata.num_columns, None)
        # Runs of equal values compress to nothing, so the cells are bounded as well as the bytes.
        source.check_rows(max(metadata.num_rows, metadata.num_rows * metadata.num_columns // 10))
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        source.check_size(sum(group.total_byte_size for group in groups))
        table = from_arrow(source, file.read())
    except (pa.ArrowException, OSError):
        raise source.error("the Parquet data is damaged or cut short. Export it again") from None
    return table if layout.header_score(table.header) else None


def column_names(source: Source) -> list[str]:
    """List a Parquet file's columns. A damaged file has none here, and is refused when read."""
    with suppress(pa.ArrowException, OSError):
        return list(parquet.read_schema(pa.BufferReader(source.content)).names)
    return []


def from_arrow(source: Source, rows: pa.Table) -> Table:
    """Make a `Table` of an Arrow table."""
    # pandas stores an unnamed index under this name; when it holds dates, they are the table's.
    header = [
        "date" if field.name == "__index_level_0__" and pa.types.is_temporal(field.type)
        else field.name
        for field in rows.schema
    ]  # fmt: skip
    lines = list(range(1, len(rows) + 1))
    return Table(source, header, 0, None, lines, [_cells(column) for column in rows.columns])


def _cells(column: pa.ChunkedArray) -> Sequence[Cell]:
    if pa.types.is_nested(column.type) or pa.types.is_binary(column.type):
        return ["[...]"] * len(column)
    # Through text, so that a single-precision 0.92 becomes 0.92 and not 0.9200000166.
    numeric = pa.types.is_floating(column.type) or pa.types.is_decimal(column.type)
    return ArrowColumn(column.cast(pa.large_string()).fill_null(""), numeric=numeric)
