"""Choosing the reader for a file by its content."""

from tage.loaders.source import Source
from tage.loaders.tables.columnar import read_parquet
from tage.loaders.tables.table import Layout, Table
from tage.loaders.tables.text import read_text
from tage.loaders.tables.workbook import read_workbook

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def find_table(source: Source, layout: Layout, sheet: str | None = None) -> Table | None:
    """The file's table of the wanted layout, or None if it has no such header."""
    if source.content.startswith(b"PK\x03\x04"):
        return read_workbook(source, layout, sheet)
    if source.content.startswith(b"PAR1"):
        return read_parquet(source, layout)
    if source.content.startswith(_OLD_EXCEL):
        raise source.error("it is an old or protected Excel file. Save it as plain xlsx or CSV")
    if source.head.lstrip().startswith(("<?xml", "<!DOCTYPE", "<html")):
        remedy = "Export the record as CSV, or give a FEWS forecast to `tage import-ensembles`"
        raise source.error(f"it is XML or a web page, not a table. {remedy}")
    return read_text(source, layout)
