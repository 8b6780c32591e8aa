"""Reading a format whose columns are known. Every other column is left out, whatever its name."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from tage.core.errors import DataError
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_table import readings_of
from tage.loaders.source import Source
from tage.loaders.tables.finding import chosen_table, first_words
from tage.loaders.tables.table import Cell, Table, starts_as_number
from tage.loaders.words import plain


def names(source: Source, *headers: str) -> bool:
    """Whether the file's first rows have all these headers. `A|B` stands for either A or B."""
    words = first_words(source)
    return all(any(plain(name) in words for name in header.split("|")) for header in headers)


class _Headed:
    def __init__(self, headers: Sequence[str]) -> None:
        self._names = {plain(name) for name in headers}

    def header_score(self, cells: Sequence[str]) -> int:
        return len(cells) if len(cells) > 1 and self._names & set(map(plain, cells)) else 0

    def is_data(self, header: Sequence[str], cells: Sequence[Cell]) -> bool:
        return sum(map(starts_as_number, cells)) > 1


def table_headed(source: Source, options: ReadOptions, *headers: str) -> Table:
    """Find the table that has one of these headers, and refuse the file if there is none."""
    if (table := chosen_table(source, _Headed(headers), options)) is None:
        raise source.error(f"its header lacks the column {headers[0]}. Download it again")
    table.refuse_if_empty()
    return table


def column(table: Table, *headers: str) -> list[str]:
    """Return the cells under the first of these headers that exists, or empty ones if none does."""
    positions = (table.position(name) for name in headers if name)
    position = next((found for found in positions if found is not None), None)
    return [""] * len(table.lines) if position is None else table.texts(position)


def blank(table: Table, name: str, rows: Sequence[bool], cause: str) -> None:
    """Turn a column's values into gaps in the marked rows, and note how many and why."""
    if (position := table.position(name)) is not None and any(rows):
        cells = zip(table.columns[position], rows, strict=True)
        table.columns[position] = ["" if is_blank else cell for cell, is_blank in cells]
        table.notes.append(f"{name} has gaps where {cause}: {sum(rows):,} in all.")


def read_columns(table: Table, options: ReadOptions, meanings: Mapping[str, str]) -> list[Reading]:
    """Read the columns listed in `meanings` and any that the user explains. Ignore the rest."""
    known = {plain(name): meaning for name, meaning in meanings.items()}
    explained = {name: known.get(plain(name), "ignore") for name in table.header}
    return readings_of(table.source, table, options.with_columns(explained))


def with_stations(
    table: Table, readings: list[Reading], code: str, name: str, lat: str, lon: str
) -> list[Reading]:
    """Add each station's name and position to its reading, from the columns with these headers."""
    table.take("station", *(table.position(header) for header in (name, lat, lon) if header))
    facts = {
        station: row
        for station, *row in zip(*(column(table, n) for n in (code, name, lat, lon)), strict=True)
    }
    found = []
    for reading in readings:
        own_name, *position = facts.get(reading.basin.basin, ["", "", ""])
        basin = replace(reading.basin, name=own_name or None)
        with suppress(ValueError, DataError):  # the record is useful even with no position
            north, east = (float(text.replace(",", ".").replace("−", "-")) for text in position)
            basin = replace(basin, lat=north, lon=east)
        found.append(replace(reading, basin=basin))
    return found
