"""Rows that surround a record without being part of it: notices, totals, and notes on units."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

from tage.loaders.tables.dates import is_whole_date
from tage.loaders.tables.table import Cell, Layout, Row, Table, text_of
from tage.loaders.words import some

_SUMMARY = re.compile(
    r"(grand |sub-?|sous-)?(totals?|totaux|sum|somme|cumul|mean|average|avg|moyenne|m[ée]diane?"
    r"|(min|max)(i|imum)?|count)\b",
    re.IGNORECASE,
)
_FIGURE = re.compile(r"[-+−.,]?\d[-+\d.,/: TZeE]*")
_YEAR = re.compile(r"(1[789]|20)\d\d")
_LONGEST_NOTICE = 100


def closing_notice(table: Table, layout: Layout, upwards: Iterable[Row]) -> int:
    """Count the rows of words that follow a dated table, and note that they are left out.

    The rows are given from the last one `upwards`. A notice follows a blank row or begins with
    several words, as it could otherwise be a row cut short.
    """
    words: list[tuple[int, list[str]]] = []
    for line, cells in islice(upwards, _LONGEST_NOTICE):
        texts = [text for text in map(text_of, cells) if text]
        if texts and (any(map(_FIGURE.fullmatch, texts)) or layout.is_data(table.header, cells)):
            break
        words.insert(0, (line, texts))
    else:
        return 0
    written = [(line, texts) for line, texts in words if texts]
    if not written or not _ends_a_record(cells):
        return 0
    line, texts = written[0]
    if words[0][1] and " " not in " ".join(texts[: 2 if table.separator == " " else 1]):
        return 0
    if any(not cells[0].startswith(("#", "```")) for _, cells in written):
        table.notes.append(
            f"The text after the table, from line {line}, is left out: {' '.join(texts)[:40]!r}."
        )
    return len(words)


def leave_out_summaries(table: Table, dates: Sequence[int]) -> None:
    """Remove the rows that have a word such as Total in place of a date, and note them."""
    if all(table.matching(position, r"\d.*") is not None for position in dates):
        return
    rows: dict[int, str] = {}
    for position in dates:
        cells = table.columns[position]
        words = {cell for cell in cells if isinstance(cell, str) and not cell[:1].isdigit()}
        odd = {cell for cell in words if not cell.strip() or _SUMMARY.match(cell.strip())}
        for row in (row for row, cell in enumerate(cells if odd else ()) if cell in odd):
            labels = (text_of(column[row]) for column in (cells, *table.columns))
            if label := next(filter(_SUMMARY.match, labels), None):
                rows[row] = label
    if rows:
        lines = some((str(table.lines[row]) for row in sorted(rows)), 5)
        table.notes.append(
            f"Rows that are not days are left out: {some(rows.values())} (line {lines})."
        )
        table.keep_rows([row not in rows for row in range(len(table.lines))])


def units_above(table: Table, name: str, *, is_alone: bool) -> Iterable[str]:
    """What may be a column's unit in the lines above the header, as in `RR : rain in 0.1 mm`.

    A line such as `Unit: l/s` names no column, so it counts only if the column `is_alone`.
    """
    for line in table.preamble:
        entry = re.match(rf"[\W\d]*{re.escape(name)}\s*(?:[:=]|- )(.*)", line)
        for start in re.finditer(r"\b(?:in|en) |[(\[]|, |^\s*", entry[1]) if entry else ():
            yield re.split(r"[;()\[\]]|, | / ", start.string[start.end() :])[0].strip(' .,"')
        stated = re.match(r"\W*unit[eé]?s?\s*[:=,;\t](.*)", line, re.IGNORECASE)
        if is_alone and stated:
            yield stated[1].strip(' ,;"\t')


def _ends_a_record(cells: Sequence[Cell]) -> bool:
    if _SUMMARY.match(text_of(cells[0])):
        return True
    return any(map(is_whole_date, cells)) or any(_YEAR.fullmatch(text_of(c)) for c in cells[:3])
