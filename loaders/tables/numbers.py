"""Reading numbers whatever their decimal mark, and never guessing between 1.234 and 1,234."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as compute

from tage.core.arrays import Floats
from tage.loaders.limits import LARGEST_VALUE
from tage.loaders.reading import ReadOptions
from tage.loaders.tables.table import Cell, Table, text_of
from tage.loaders.words import some

MISSING_WORDS = frozenset(
    {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "nd", "n.a.", "n.d."}
    | {"missing", "manquant", "lacune", "-", "--", "---", "–", "—", "."}
)
_MISSING_NUMBER = re.compile(r"-99+(\.9+)?")  # -99, -999.9, ...
_MISSING_IF_NEVER_NEGATIVE = re.compile(r"-9(\.9+)?")

_SPACES = " \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}'’"
_OTHER_MARK = {".": ",", ",": "."}
_GROUPING = {mark: str.maketrans("", "", _SPACES + other) for mark, other in _OTHER_MARK.items()}
_NUMBER = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}([{_SPACES}{other}]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)"
        r"([eE][+-]?\d+)?"
    )
    for mark, other in _OTHER_MARK.items()
}


def read_numbers(
    table: Table,
    columns: Sequence[int],
    options: ReadOptions,
    signed: Collection[int] = (),
    largest: float = LARGEST_VALUE,
    zeros: Mapping[int, Collection[str]] | None = None,
) -> dict[int, Floats]:
    """Read columns of numbers, with NaN where a value is missing.

    −9 marks a missing value, except in the `signed` columns. So does any over `largest`.
    `zeros` gives the words, in lower case, that stand for 0 in a column.

    A column's own cells decide its decimal mark; failing that, the other columns do.
    """
    missing = MISSING_WORDS | {word.strip().lower() for word in options.missing}
    values = {}
    if options.decimal != "," and not options.missing:
        tidy = {column: _tidy_column(table, column) for column in columns}
        values = {column: found for column, found in tidy.items() if found is not None}
    texts = {c: _number_texts(table, c, missing) for c in columns if c not in values}
    for column, words in (zeros or {}).items():
        _read_as_zero(table, column, texts.get(column, {}), words)
    marks = {column: options.decimal or _evident_mark(texts[column].values()) for column in texts}
    evident = {*marks.values(), "." if values else None} - {None}
    common = evident.pop() if len(evident) == 1 else None
    for column, column_mark in marks.items():
        if not options.decimal:
            _refuse_ambiguity(
                table,
                column,
                texts[column],
                column_mark or common,
                is_columns_mark=bool(column_mark),
            )
        values[column] = _parse_column(table, column, texts[column], column_mark or common or ".")

    declared = [value for word in options.missing if (value := _parse(word, ".")) is not None]
    for column, numbers in values.items():
        negatives = np.unique(numbers[numbers < 0]).tolist()
        markers = [value for value in negatives if _marks_missing(value, column in signed)]
        is_marker = np.isin(numbers, markers + declared) | (np.abs(numbers) > largest)
        values[column] = np.where(is_marker, np.nan, numbers + 0.0)
    return values


def _read_as_zero(
    table: Table, column: int, texts: dict[Cell, str], words: Collection[str]
) -> None:
    if found := {cell: text for cell, text in texts.items() if text.lower() in words}:
        texts |= dict.fromkeys(found, "0")
        count = sum(cell in found for cell in table.columns[column])
        table.notes.append(
            f"{some(found.values())} is read as 0 in column {table.header[column]!r}: "
            f"{count:,} in all."
        )


def _tidy_column(table: Table, column: int) -> Floats | None:
    """Quickly read a column of plain numbers. None unless they prove that the mark is a point."""
    texts = table.matching(column, r"(-?\d{1,15}(\.\d+)?|NA)?")
    proof = r"\.(\d\d?|\d{4,})$|^0\."
    if texts is None or not compute.any(compute.match_substring_regex(texts, proof)).as_py():
        return None
    present = compute.if_else(compute.is_in(texts, pa.array(["", "NA"], texts.type)), None, texts)
    return np.asarray(present.cast(pa.float64()).to_numpy(zero_copy_only=False))


def _parse_column(table: Table, column: int, texts: dict[Cell, str], mark: str) -> Floats:
    cells = table.columns[column]
    values: dict[Cell, float] = {}
    for cell in dict.fromkeys(cells):
        untyped = _parse(texts[cell], mark) if cell in texts else math.nan
        value = untyped if isinstance(cell, str) else cell
        if value is None or math.isinf(value):
            cause = "is not a number. Correct it, or if it marks a gap, declare it with --missing"
            raise table.error(cause, column, cell)
        values[cell] = value
    return np.fromiter(map(values.__getitem__, cells), float, len(cells))


def _number_texts(table: Table, column: int, missing: Collection[str]) -> dict[Cell, str]:
    """The distinct cells that are text and not a word for missing, tidied."""
    return {
        cell: text
        for cell in dict.fromkeys(table.columns[column])
        if isinstance(cell, str) and (text := cell.strip().replace("−", "-")).lower() not in missing
    }


def _parse(text: str, mark: str) -> float | None:
    if not _NUMBER[mark].fullmatch(text):
        return None
    return float(text.translate(_GROUPING[mark]).replace(",", "."))


def _evident_mark(texts: Iterable[str]) -> str | None:
    """The mark of the first number that can be read in one way only."""
    for text in texts:
        if marker := re.fullmatch(r"-9+([.,])0+", text):  # as in -999.000
            return marker[1]
        readable = [mark for mark in _NUMBER if _NUMBER[mark].fullmatch(text)]
        if len(readable) == 1:
            return readable[0]
    return None


def _refuse_ambiguity(
    table: Table, column: int, texts: dict[Cell, str], mark: str | None, *, is_columns_mark: bool
) -> None:
    """Refuse `1,234` if the decimal mark is unknown, or if it may be a slip for `1.234`."""
    if mark is None:
        suspect = "," if table.separator == "," else ".,"
    elif is_columns_mark and any(mark in text for text in texts.values()):
        suspect = _OTHER_MARK[mark]
    else:
        return
    pattern = re.compile(rf"[+-]?[1-9]\d{{0,2}}[{suspect}]\d{{3}}")
    for cell, text in texts.items():
        if pattern.fullmatch(text) and text not in ("-9,999", "-9.999"):
            cause = "may have a decimal mark or a thousands separator. Say which with --decimal"
            raise table.error(cause, column, cell)


def _marks_missing(value: float, signed: bool) -> bool:
    text = text_of(value)
    return bool(
        _MISSING_NUMBER.fullmatch(text)
        or (not signed and _MISSING_IF_NEVER_NEGATIVE.fullmatch(text))
    )
