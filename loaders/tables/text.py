"""Tables in delimited text."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import repeat

import pyarrow as pa
import pyarrow.csv as arrow_csv

from tage.loaders.limits import HEADER_SEARCH_ROWS, MAX_LINE_LENGTH
from tage.loaders.source import Source
from tage.loaders.tables.table import (
    ArrowColumn,
    Layout,
    Row,
    Table,
    check_width,
    fill,
    header_of,
)

_SEPARATORS = ("\t", ";", ",", "|", " ")
# Between spaces, a unit in brackets stays with its header, and a time with its date.
_SPACED_CELL = re.compile(r'"([^"]*)"|([^ \t]+(?: \([^)]*\)| \[[^]]*\]| \d\d:\d\d\S*)?)')


def read_text(
    source: Source, layout: Layout, lines: Sequence[str] | None = None, first_line: int = 1
) -> Table | None:
    """The table in the file, or in `lines` of it that start at `first_line`."""
    lines = source.lines if lines is None else lines
    longest = max(lines, key=len)
    if len(longest) > MAX_LINE_LENGTH:
        line = first_line + lines.index(longest)
        raise source.error(f"it is over {MAX_LINE_LENGTH:,} characters long. Is it a table", line)
    found = _find_header(layout, lines)
    if found is None:
        return None
    position, separator, header = found
    table = Table(source, header, first_line + position, separator)
    check_width(source, len(header), table.header_line)
    above = (split(text, separator) for text in lines[:position])
    table.refuse_data_above(layout, enumerate(above, first_line))
    body = lines[position + 1 :]
    if _fill_if_tidy(table, separator, body):
        return table
    # Editors trim trailing tabs, but a row short of any other separator has lost a value.
    return fill(table, _rows(table, layout, body), pad=separator == "\t")


def split(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    if separator == " ":
        return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _find_header(layout: Layout, lines: Sequence[str]) -> tuple[int, str, list[str]] | None:
    """The last line before the data that reads as a header: a title may name columns too."""
    found = None
    for position, line in enumerate(lines[:HEADER_SEARCH_ROWS]):
        if found and layout.is_data(found[2], split(line, found[1])):
            break
        readings = {s: header_of(split(re.sub(r"^\s*#+ *", "", line), s)) for s in _SEPARATORS}
        # Spaces come last, and only count where no other separator gives a header.
        scores = {s: layout.header_score(cells) for s, cells in readings.items()}
        if len(re.findall("[;,|]", line)) > 1:  # the words of a remark within another kind of table
            scores[" "] = 0
        separator = max(_SEPARATORS, key=lambda s: min(scores[s], 0.5) if s == " " else scores[s])
        if scores[separator]:
            found = position, separator, readings[separator]
    return found


def _fill_if_tidy(table: Table, separator: str, body: Sequence[str]) -> bool:
    """The fast way, for full rows that start with a digit or a letter and have no quote."""
    rows, width = body[:-1] if body and not body[-1] else body, len(table.header)
    if separator == " " or set(map(str.count, rows, repeat(separator))) != {width - 1}:
        return False
    text = "\n".join(rows)
    if '"' in text or f"\n{table.header[0]}" in f"\n{text}" or re.search(r"\n\W", f"\n{text}"):
        return False
    names = [str(position) for position in range(width)]
    parsed = arrow_csv.read_csv(
        pa.BufferReader(text.encode()),
        arrow_csv.ReadOptions(column_names=names),
        arrow_csv.ParseOptions(delimiter=separator),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
    )
    table.columns = [ArrowColumn(column) for column in parsed.columns]
    table.lines = list(range(table.header_line + 1, table.header_line + 1 + len(rows)))
    return True


def _rows(table: Table, layout: Layout, body: Sequence[str]) -> Iterator[Row]:
    separator, width = table.separator or " ", len(table.header)

    def is_decoration(line: str) -> bool:
        if not line.startswith("#"):
            return line.startswith("```")
        cells = split(line, separator)  # a first cell may be #N/A
        return len(cells) < width or not layout.is_data(table.header, cells)

    kept = ("" if line[:1] in "#`" and is_decoration(line) else line for line in body)
    if separator == " ":
        yield from enumerate((split(line, " ") for line in kept), table.header_line + 1)
        return
    reader = csv.reader((f"{line}\n" for line in kept), delimiter=separator, skipinitialspace=True)
    unclosed = "a quote opens here and runs over the next rows. Close it"
    done = 0
    try:
        for cells in reader:
            line = table.header_line + done + 1
            if reader.line_num > done + 1:
                swallowed = "".join(cell.partition("\n")[2] for cell in cells)
                if swallowed.count(separator) >= width - 1:
                    raise table.source.error(unclosed, line)
            done = reader.line_num
            yield line, cells
    except csv.Error:
        raise table.source.error(unclosed, table.header_line + done + 1) from None
