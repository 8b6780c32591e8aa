"""Records of a reservoir's storage: a reading a day, a week or a month. None is filled in."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tage.core.arrays import Dates, Floats
from tage.loaders.ledger import ledger_of
from tage.loaders.reading import STORAGE, Basin, Reading, ReadOptions
from tage.loaders.record_layout import Columns, RecordLayout
from tage.loaders.record_table import readings_by_code
from tage.loaders.record_values import possible
from tage.loaders.source import Source
from tage.loaders.tables.dates import read_date_parts, read_local_dates, read_months
from tage.loaders.tables.finding import chosen_table
from tage.loaders.tables.numbers import read_numbers
from tage.loaders.tables.table import Cell, Table, starts_as_number, text_of
from tage.loaders.units import PERCENT, VOLUME_CHOICES, m3_in
from tage.loaders.vocabulary import Heading, understand, understand_storage, unit_in
from tage.loaders.words import plain, quoted

_CODES = "reservoir", "reservoirid", "reservoircode", "retenue", "barrage", "dam"


class _StorageLayout:
    """A table with a date and a storage, and perhaps a code and a capacity."""

    def __init__(self, options: ReadOptions) -> None:
        self._renamed = {plain(header): meaning for header, meaning in options.columns.items()}
        self._records = RecordLayout(options)

    def header_score(self, cells: Sequence[str]) -> int:
        headings = self.headings(cells)
        has_storage = any(heading.role == "storage" for heading in headings.values())
        return len(headings) + 1 if has_storage and self.dates(cells) else 0

    def is_data(self, header: Sequence[str], cells: Sequence[Cell]) -> bool:
        position = self.dates(header)[0]
        return position < len(cells) and bool(re.search(r"\d\d", text_of(cells[position])))

    def headings(self, header: Sequence[str]) -> dict[int, Heading]:
        """The columns of storage and capacity. Those that the user named rank first."""
        found = {}
        for position, text in enumerate(header):
            heading = understand_storage(text)
            if (meaning := self._renamed.get(plain(text))) is not None:
                written, said = (
                    heading.unit if heading else unit_in(text),
                    understand_storage(meaning),
                )
                heading = said and Heading(said.role, said.unit or written, -1)
            if heading:
                found[position] = heading
        return found

    def dates(self, header: Sequence[str]) -> list[int]:
        """The column of dates, or those of their parts."""
        date, year, month, day = (
            self._records.position(header, role) for role in ("date", "year", "month", "day")
        )
        choices = [year, month, day], [date], [year, month], [month], [day]
        return next(
            ([i for i in choice if i is not None] for choice in choices if None not in choice), []
        )

    def code(self, header: Sequence[str]) -> int | None:
        """The column that tells reservoirs apart."""
        candidates = (
            i for i, text in enumerate(header) if plain(text) in {*_CODES} - {*self._renamed}
        )
        basin = self._records.position(header, "basin")
        return next(candidates, None) if basin is None else basin


def names_storage(options: ReadOptions) -> bool:
    """Whether the user has said that a column is a storage."""
    return any(map(_is_storage, options.columns.values()))


def storage_left_out(source: Source, options: ReadOptions) -> list[str]:
    """Warn of a storage beside a river's record, which is only read if the user asks."""
    named = {plain(header) for header in options.columns}
    return [
        f"Column {header!r} was not read. If it is a reservoir's storage, add "
        f"--column {quoted(f'{header}=storage')}."
        for header in ledger_of(source).columns
        if _is_storage(header) and plain(header) not in named
    ]


def read_storage(source: Source, options: ReadOptions) -> list[Reading]:
    """One reading per reservoir, or none if the file has no storage.

    Its days have `storage_m3`, or else `percent` of the capacity, and perhaps `capacity_m3`.
    """
    layout = _StorageLayout(options)
    table = chosen_table(source, layout, options)
    if table is None or not layout.header_score(table.header):
        return []
    table.refuse_if_empty()
    headings = _with_units_row(table, layout)
    chosen = _chosen(table, headings)
    dates, code = layout.dates(table.header), layout.code(table.header)
    ledger_of(source).apply(options, "date_order", "decimal", "missing", "drop_impossible")
    days = pd.DataFrame({"line": table.lines, **_values(table, chosen, headings, options)})
    days["date"] = _days(table, dates, options)
    table.take("basin", code)
    described = [f"date ← {', '.join(table.header[i] or 'first column' for i in dates)}"]
    described += [] if code is None else [f"reservoir ← {table.header[code]}"]
    described += [
        f"{headings[i].role} ← {table.header[i]} in {headings[i].unit}" for i in chosen.values()
    ]
    for position in dates:
        heading = understand(options.columns.get(table.header[position], "date"))
        table.take(heading.role if heading else "date", position)
    ignored = {
        i for i, role in RecordLayout(options).roles(table.header).items() if role == "ignore"
    }
    columns = Columns(dates, code, [], {}, None, {}, ignored=frozenset({*ignored, *headings}))
    # Reservoirs may be read on different days, but a column called `code` may hold flags.
    are_codes = code is not None and plain(table.header[code]) != "code"
    return [
        Reading(Basin(code), rows, STORAGE, described, table.notes)
        for code, rows in readings_by_code(table, columns, days, may_alternate=are_codes)
    ]


def _is_storage(header: str) -> bool:
    heading = understand_storage(header)
    return heading is not None and heading.role == "storage"


def _with_units_row(table: Table, layout: _StorageLayout) -> dict[int, Heading]:
    """Take away the row of units if there is one, and give its units to the headings."""
    headings, first = layout.headings(table.header), table.first_row
    if layout.is_data(table.header, first) or any(starts_as_number(first[i]) for i in headings):
        return headings
    table.drop_first_row()
    table.refuse_if_empty()
    below = {i: text_of(first[i]).strip("()[]") for i in headings}
    return {i: heading._replace(unit=heading.unit or below[i]) for i, heading in headings.items()}


def _chosen(table: Table, headings: dict[int, Heading]) -> dict[str, int]:
    """The position of each value. A volume is preferred to a percentage, which is rounded."""
    chosen = {}
    for role in "storage", "capacity":
        ranks = {
            i: (heading.rank, heading.unit.lower() in PERCENT)
            for i, heading in headings.items()
            if heading.role == role
        }
        if not ranks:
            continue
        position, *rivals = (i for i in ranks if ranks[i] == min(ranks.values()))
        header, unit = table.header[position], headings[position].unit
        if rivals:
            other = table.header[rivals[0]]
            raise table.source.error(
                f"columns {header!r} and {other!r} both give {role}. "
                f"Leave one out, as with --column {quoted(f'{other}=ignore')}",
                table.header_line,
            )
        is_share = role == "storage" and unit.lower() in PERCENT
        if not is_share and m3_in(unit) is None:
            cause = f"is in {unit!r}, which is no volume" if unit else "gives no unit"
            raise table.source.error(
                f"column {header!r} {cause}. Give --column {quoted(f'{header}={role} (UNIT)')}, "
                f"with {'%, ' * (role == 'storage')}{VOLUME_CHOICES} as the unit",
                table.header_line,
            )
        chosen["percent" if is_share else f"{role}_m3"] = position
        table.take(role, position)
    return chosen


def _values(
    table: Table, chosen: dict[str, int], headings: dict[int, Heading], options: ReadOptions
) -> dict[str, Floats]:
    numbers, values = read_numbers(table, list(chosen.values()), options), {}
    for name, position in chosen.items():
        # Rounding removes the last-bit noise that would tell two spellings of a value apart.
        scaled = np.round(numbers[position] * (m3_in(headings[position].unit) or 1), 4)
        values[name] = possible(table, position, name, scaled, options)
        if name != "capacity_m3" and np.isnan(values[name]).all():
            raise table.source.error("every storage is missing. Export it again")
    if "percent" in values and 0 < np.nanmax(values["percent"]) <= 1:
        table.notes.append("No reading is above 1 %. If 1 means full, multiply them by 100.")
    return values


def _days(table: Table, dates: list[int], options: ReadOptions) -> Dates:
    if (months := read_months(table, dates)) is not None:
        table.notes.append("The rows give no day, so each is dated on the last day of its month.")
        return np.asarray((months.astype("datetime64[M]") + 1).astype("datetime64[D]") - 1)
    if len(dates) == 1:
        return read_local_dates(table, dates[0], options)
    return read_date_parts(table, *dates)
