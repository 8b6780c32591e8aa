"""Telling the user what a table that is not understood holds, and which options would read it.

An option is given in full only if it is sure to be right. Otherwise it has a placeholder, as NAME.
"""

import re
from collections.abc import Sequence
from contextlib import suppress

from tage.core.errors import DataError
from tage.loaders.reading import ReadOptions
from tage.loaders.record_layout import RecordLayout
from tage.loaders.source import Source
from tage.loaders.tables.dates import is_whole_date
from tage.loaders.tables.finding import find_table
from tage.loaders.tables.table import Cell, Table, is_comment, starts_as_number, text_of
from tage.loaders.vocabulary import VARIABLES, likely_variables
from tage.loaders.well_words import may_be_of_well
from tage.loaders.words import quoted, some

_VARIABLE = "VARIABLE is precip, pet, temp, flow, or a well's head or depth"
_LINES_SHOWN_FROM = 60


class _AnyTable:
    """Recognises any header of words, above rows that have a date or a year."""

    def header_score(self, cells: Sequence[str]) -> int:
        has_words = any(cell[:1].isalpha() for cell in cells)
        has_data = any(is_whole_date(cell) or re.fullmatch(r"-?\d+[.,]\d+", cell) for cell in cells)
        return len(cells) if len(cells) > 1 and has_words and not has_data else 0

    def is_data(self, header: Sequence[str], cells: Sequence[Cell]) -> bool:
        years = (re.fullmatch(r"(18|19|20)\d\d", text_of(cell)) for cell in cells[:3])
        return sum(map(starts_as_number, cells)) > 1 and (
            any(map(is_whole_date, cells)) or any(years)
        )


def explain(source: Source, options: ReadOptions) -> str:
    """Why no record was found, and what to try."""
    if options.header:
        return (
            f"no row fits the {len(options.header)} names of --header. Give one for each column, "
            "with a date and rain, PET, temperature or flow among them"
        )
    cause = "no header names both a date and rain, PET, temperature or flow"
    with suppress(DataError):
        table = find_table(source, _AnyTable(), options.sheet)
        if table and table.lines and not _is_among_comments(table):
            return f"{cause}. Its columns are {some(table.header, 20)}. {_remedy(table, options)}"
    with suppress(DataError):
        rows = [line.strip() for line in source.lines[:_LINES_SHOWN_FROM] if line.strip()]
        cause += f". It begins with {next(filter(starts_as_number, rows), rows[0])[:120]!r}"
    return (
        f"{cause}. Name each column with --header NAMES, from date, year, month, day, basin, "
        "precip, pet, temp, flow, head and ignore, with commas between and any unit in brackets"
    )


def _is_among_comments(table: Table) -> bool:
    """Whether the header is a comment that others follow, and so more likely no header at all."""
    lines = table.source.lines[table.header_line - 1 :][:2] if table.separator else [""]
    return all(map(is_comment, lines))


def _remedy(table: Table, options: ReadOptions) -> str:
    layout, sure, blanks = RecordLayout(options), [], []
    roles = layout.roles(table.header)
    unknown = [i for i, name in enumerate(table.header) if name and i not in roles]
    dates = [i for i in unknown if is_whole_date(table.columns[i][-1])]
    if not layout.header_score([*table.header, "precip"]):
        if len(dates) == 1:
            sure.append(f"{table.header[dates[0]]}=date")
        else:
            blanks.append("Name the date with --column NAME=date, or its year, month and day.")
            if "year" in roles.values() and "month" not in roles.values():
                blanks.append("For a day of the year, give --column NAME=doy.")
    if not VARIABLES.keys() & roles.values():
        numeric = [table.header[i] for i in unknown if i not in dates and table.has_digits(i)]
        for variable in VARIABLES:
            likely = [name for name in numeric if likely_variables(name) == {variable}]
            sure += [f"{name}={variable}" for name in likely if len(likely) == 1]
        if not any(meaning.rpartition("=")[2] in VARIABLES for meaning in sure):
            blanks.append(
                f"Say what a column holds with --column NAME=VARIABLE, where {_VARIABLE}."
            )
            blanks += ["If each column is a station, give --stations VARIABLE."] * (
                len(numeric) > 1
            )
        blanks += [
            f"If {name!r} is the water in a well, add --column {quoted(f'{name}={role}')}."
            for name in numeric
            if (role := may_be_of_well(name))
        ][:2]
        if any(re.search(r"vol|stor|stock", name, re.IGNORECASE) for name in numeric):
            blanks.append("For what a reservoir holds, give --column NAME=storage.")
    added = " ".join(f"--column {quoted(meaning)}" for meaning in sure)
    return " ".join([*[f"Add {added}."] * bool(sure), *blanks]).removesuffix(".")
