"""Tables with a row for each month and a column for each of its days."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from tage.core.arrays import Dates
from tage.core.errors import DataError
from tage.loaders.ledger import ledger_of
from tage.loaders.reading import DATE_ORDERS, ReadOptions
from tage.loaders.record_layout import RecordLayout
from tage.loaders.source import Source
from tage.loaders.tables.dates import read_dates, read_months
from tage.loaders.tables.finding import chosen_table
from tage.loaders.tables.table import Cell, Table, starts_as_number, text_of
from tage.loaders.vocabulary import VARIABLES
from tage.loaders.words import quoted, some

_NUMBERED = re.compile(r"(\D*?)[ _.]?(\d\d?)(\D*)")
_DAYS = range(1, 32)
_UNNAMED = "value"


def day_columns(header: Sequence[str]) -> dict[str, list[int]]:
    """Find the sets of headers numbered 1 to 31, by what they have in common."""
    sets: dict[str, dict[int, int]] = {}
    for position, name in enumerate(header if len(header) > len(_DAYS) else ()):
        if match := _NUMBERED.fullmatch(name):
            sets.setdefault(match[1] + match[3] or _UNNAMED, {})[int(match[2])] = position
    return {
        name: [by_day[d] for d in _DAYS]
        for name, by_day in sets.items()
        if sorted(by_day) == [*_DAYS]
    }


class _MonthsLayout:
    def header_score(self, cells: Sequence[str]) -> int:
        return len(cells) if day_columns(cells) else 0

    def is_data(self, header: Sequence[str], cells: Sequence[Cell]) -> bool:
        return sum(map(starts_as_number, cells)) > 1


def table_of_month_rows(source: Source, options: ReadOptions) -> Table | None:
    """The file's table with a row for each day, if it has one for each month."""
    if options.header or (table := chosen_table(source, _MonthsLayout(), options)) is None:
        return None
    layout = RecordLayout(options)
    keys = {role: layout.position(table.header, role) for role in ("year", "month", "date")}
    dates = [keys["year"], keys["month"]] if keys["year"] is not None else [keys["date"]]
    if None in dates or not table.lines or layout.position(table.header, "day") is not None:
        return None
    if (days := by_day(table, [n for n in dates if n is not None])) is None:
        return None
    if not VARIABLES.keys() & layout.roles(days.header).values():
        name = next(iter(day_columns(table.header)))
        raise source.error(
            "it has a column for each day of the month. Say what they hold with --column "
            f"{quoted(f'{name}=VARIABLE')}, where VARIABLE is precip, pet, temp or flow"
        )
    return days


def by_day(table: Table, dates: list[int]) -> Table | None:
    """Unfold the months, which the `dates` columns give. None if the rows are not months."""
    if (months := _months(table, dates)) is None:
        return None
    lengths = ((months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(int)
    cells = [(row, day) for row, length in enumerate(lengths) for day in range(length)]
    sets = day_columns(table.header)
    folded = {*dates, *(position for positions in sets.values() for position in positions)}
    days = table.part({n: name for n, name in enumerate(table.header) if n not in folded})
    days.lines = [table.lines[row] for row, _ in cells]
    days.columns = [
        [cells_of_day[row] for row, _ in cells] for cells_of_day in map(list, days.columns)
    ]
    days.header.append("date")
    days.columns.append([str(months[row].astype("datetime64[D]") + day) for row, day in cells])
    ledger = ledger_of(table.source)
    for position in folded:  # from here on, each set is one column
        ledger.columns.pop(table.label(position), None)
    for name, positions in sets.items():
        repeated = [list(table.columns[position]) for position in positions]
        days.header.append(name)
        days.columns.append([repeated[day][row] for row, day in cells])
        if lines := [
            str(table.lines[row])
            for row, length in enumerate(lengths)
            if any(re.fullmatch(r"[\d.,]*[1-9][\d.,]*", text_of(c[row])) for c in repeated[length:])
        ]:
            days.notes.append(
                f"{name} has values past the month's end, left out (line {some(lines, 5)})."
            )
    return days


def _months(table: Table, dates: list[int]) -> Dates | None:
    if (months := read_months(table, dates)) is not None:
        return months.astype("datetime64[M]")
    for order in DATE_ORDERS:
        with suppress(DataError):
            days = read_dates(table, dates[0], order)
            if (days == days.astype("datetime64[M]")).all():
                return np.asarray(days, "datetime64[M]")
    return None
