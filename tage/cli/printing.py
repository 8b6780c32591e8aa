"""Rows as an aligned table, CSV or JSON on stdout."""

from __future__ import annotations

import json
import math
import shutil
import sys
from collections.abc import Iterable, Sequence
from datetime import datetime, time
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import duckdb
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tage.archive.connection import Listing
from tage.exports.tables import write_csv

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

_SHOWN_ROWS = 1000
_NUMBERS = ("tinyint", "smallint", "integer", "bigint", "hugeint", "float", "double")


def printable(text: str) -> str:
    """Text without the control characters that would drive a terminal."""
    return "".join(c if c >= " " and not "\x7f" <= c <= "\x9f" else "\ufffd" for c in text)


def print_table(rows: pa.Table | pd.DataFrame) -> None:
    """An aligned table. In a pipe it is as wide as it needs, so that no cell is wrapped."""
    import pyarrow as pa

    if not isinstance(rows, pa.Table):
        rows = pa.Table.from_pandas(rows, preserve_index=False)
    headings = [
        (field.name, pa.types.is_integer(field.type) or pa.types.is_floating(field.type))
        for field in rows.schema
    ]
    first = zip(*(column[:_SHOWN_ROWS].to_pylist() for column in rows.columns), strict=True)
    _print_aligned(headings, first, len(rows))


def print_listing(listing: Listing) -> None:
    """Print a listing as an aligned table, or nothing if it has no row."""
    if listing.rows:
        headings = [(name, kind in _NUMBERS) for name, kind in listing.columns.items()]
        _print_aligned(headings, listing.rows[:_SHOWN_ROWS], len(listing.rows))


def _print_aligned(
    headings: list[tuple[str, bool]], first: Iterable[Sequence[object]], count: int
) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name, numeric in headings:
        heading = Text(printable(name))
        table.add_column(heading, justify="right" if numeric else "left", overflow="fold")
    # A head is a height above the sea, of which the centimetres matter.
    decimals = [2 * name.endswith("_m") for name, _ in headings]
    for row in first:
        table.add_row(*map(Text, map(_shown, row, decimals)))
    Console(width=None if sys.stdout.isatty() else 10_000).print(table)
    if count > _SHOWN_ROWS:
        print(f"{_SHOWN_ROWS} of {count:,} rows. --format csv gives all.", file=sys.stderr)


def print_csv(rows: pa.Table) -> None:
    """The same CSV as `tage export` writes."""
    with TemporaryDirectory() as folder, duckdb.connect() as scratch:
        path = Path(folder, "rows.csv")
        write_csv(scratch.from_arrow(rows), path)
        with path.open("rb") as file:
            shutil.copyfileobj(file, sys.stdout.buffer)


def print_json(rows: pa.Table) -> None:
    """An array of objects, one per line."""
    objects = (row for batch in rows.to_batches(10_000) for row in batch.to_pylist())
    print("[", end="")
    for position, row in enumerate(objects):
        print(",\n" if position else "", json.dumps(_for_json(row), default=str), sep="", end="")
    print("]")


def _shown(value: object, decimals: int = 0) -> str:
    if isinstance(value, float):
        return f"{value:z.{max(4, len(f'{abs(value):.0f}') + decimals)}g}"
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]"
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return "–" if value is None else printable(str(value))


def _for_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _for_json(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_for_json(item) for item in value]
    if isinstance(value, Decimal):
        return int(value) if value.as_tuple().exponent == 0 else float(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value
