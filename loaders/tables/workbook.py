"""Tables in xlsx workbooks."""

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date
from itertools import chain, islice
from typing import Any

from tage.loaders.limits import HEADER_SEARCH_ROWS
from tage.loaders.source import Source
from tage.loaders.tables.table import Cell, Layout, Row, Table, check_width, fill, header_of

# What openpyxl lets through on a damaged workbook. XML errors derive from SyntaxError.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, OSError, SyntaxError, ValueError)


def read_workbook(source: Source, layout: Layout, sheet: str | None) -> Table | None:
    """The table on the named sheet, or on the only sheet that has one."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            tables = _read_sheets(source, layout, sheet)
    except _DAMAGE:
        raise source.error("it is not a readable xlsx workbook. Unzip or save it again") from None
    if len(tables) > 1:
        raise source.error(f"sheets {', '.join(tables)} each hold a table. Pick one with --sheet")
    return next(iter(tables.values()), None)


def _read_sheets(source: Source, layout: Layout, chosen: str | None) -> dict[str, Table]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        source.check_size(sum(member.file_size for member in archive.infolist()))
    book = openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=True)
    if chosen is not None and chosen not in book.sheetnames:
        raise source.error(f"it has no sheet {chosen!r}. Choose from {', '.join(book.sheetnames)}")
    sheets = [sheet for sheet in book.worksheets if chosen in (None, sheet.title)]
    tables = {sheet.title: _find_table(source, layout, _rows(source, sheet)) for sheet in sheets}
    return {title: table for title, table in tables.items() if table}


def _find_table(source: Source, layout: Layout, rows: Iterator[Row]) -> Table | None:
    top = list(islice(rows, HEADER_SEARCH_ROWS))
    table = None
    for line, cells in top:
        if table and layout.is_data(table.header, cells):
            break
        if layout.header_score(header_of(cells)):
            table = Table(source, header_of(cells), line)
    if table is None:
        return None
    width = len(table.header)
    table.refuse_data_above(layout, top[: table.header_line - 1])
    # Cells keep their column in a sheet, so notes to the right of the table do no harm.
    body = ((line, cells[:width]) for line, cells in chain(top[table.header_line :], rows))
    return fill(table, body, pad=True)


def _rows(source: Source, sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers declare fewer rows than they store
    for line, cells in enumerate(sheet.iter_rows(), 1):
        source.check_rows(line)
        check_width(source, len(cells), line)
        yield line, [_cell(cell) for cell in cells]


def _cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else value.isoformat() if isinstance(value, date) else str(value)
    if isinstance(value, int) and value >= 0 and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # a code shown with leading zeros
    return float(value)
