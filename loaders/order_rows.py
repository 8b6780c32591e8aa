"""What the rows of an order's table say besides flows: their zones, dates and counts."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date

import pandas as pd

from tage.loaders.reading import ReadOptions
from tage.loaders.tables.dates import read_dates
from tage.loaders.tables.numbers import MISSING_WORDS
from tage.loaders.tables.table import Table, text_of
from tage.loaders.threshold_layout import Columns
from tage.loaders.words import plain, some

MOST_DAYS = 60


class OrderRows:
    """Reads cells by their role. Each row `starts` on its own date, or else on the day `since`."""

    def __init__(
        self,
        table: Table,
        columns: Columns,
        options: ReadOptions,
        since: date,
        codes: Mapping[str, str],
    ) -> None:
        self._codes = codes
        self._table, self._columns, self._options = table, columns, options
        self._spellings: dict[str, str] = {}
        self.starts = self._read_starts(since)

    def zones(self) -> pd.DataFrame:
        """Return rows of `basin`, `zoning` and `zone`, as the latest order has them."""
        rows = range(len(self._table.lines))
        latest = {
            self.text("basin", row): self.starts[row]
            for row in sorted(rows, key=self.starts.__getitem__)
        }
        found = {
            (basin, self._table.header[position], text_of(cell)): None
            for position in self._columns.zones
            for row, cell in enumerate(self._table.columns[position])
            if text_of(cell) and (basin := self.text("basin", row))
            if self.starts[row] == latest[basin]
        }
        return pd.DataFrame([*found], columns=["basin", "zoning", "zone"])

    def served(self) -> pd.DataFrame:
        """Return rows of `zone`, `valid_from`, `basin` and `stations_needed`."""
        stations: dict[tuple[str, date], dict[str, int]] = defaultdict(dict)
        needed: dict[tuple[str, date], int] = {}
        for row, start in enumerate(self.starts):
            zone, basin = self.zone(row), self.text("basin", row)
            if zone and not basin:
                raise self.error(f"zone {zone} has a row without a station. Give its code", row)
            if zone:
                stations[zone, start].setdefault(basin, row)
            if self.text("stations_needed", row):
                count = self.count("stations_needed", row)
                if needed.setdefault((zone, start), count) != count or (count > 1 and not zone):
                    cause = f"zone {zone} needs two numbers of stations. Keep one"
                    raise self.error(
                        cause if zone else "it needs stations, but names no zone. Add it", row
                    )
        for key, counts in stations.items():
            if needed.get(key, 1) > len(counts):
                cause = (
                    f"zone {key[0]} needs {needed[key]} stations, and has {len(counts)}. Add them"
                )
                raise self.error(cause, min(counts.values()))
        rows = [
            (*key, code, needed.get(key, 1)) for key, codes in stations.items() for code in codes
        ]
        return pd.DataFrame(rows, columns=["zone", "valid_from", "basin", "stations_needed"])

    def blanks(self) -> Iterator[str]:
        """Yield a warning for each rule that only some rows give, as when cells are merged."""
        rows = [row for row in range(len(self.starts)) if self.text("basin", row)]
        meanings = {"zone": "In no zone"}
        meanings |= {role: f"With {role} of 1 day" for role in ("enter_after", "lift_after")}
        for role, meaning in meanings.items():
            lone = [self.text("basin", row) for row in rows if not self.text(role, row)]
            if 0 < len(lone) < len(rows):
                yield (
                    f"{meaning}, as a cell is empty: {some(lone)}. If a cell is merged over "
                    "several rows, write it on each."
                )

    def text(self, role: str, row: int) -> str:
        """What the column with that role says, if there is one."""
        position = self._columns.roles.get(role)
        text = "" if position is None else text_of(self._table.columns[position][row])
        if role == "basin":
            return self._codes.get(text.upper(), text)
        return "" if role != "label" and text.lower() in MISSING_WORDS else text

    def count(self, role: str, row: int) -> int:
        """A number of days or stations, which is 1 if it is not given."""
        text, of = self.text(role, row) or "1", "stations" if role == "stations_needed" else "days"
        match = re.fullmatch(r"(\d+)([.,]0+)?\s*(j|d|jours?|days?)?", text, re.IGNORECASE)
        if not match or not 1 <= int(match[1]) <= MOST_DAYS:
            raise self.error(
                f"{text!r} is not a number of {of}. Give a whole one from 1 to {MOST_DAYS}", row
            )
        return int(match[1])

    def zone(self, row: int) -> str:
        """Its zone, as first spelt in the table, so that a capital does not split a zone."""
        name = " ".join(self.text("zone", row).split())
        return self._spellings.setdefault(name.casefold().replace("’", "'"), name)

    def error(self, cause: str, row: int) -> Exception:
        """A refusal that names the row's line."""
        return self._table.source.error(cause, self._table.lines[row])

    def _read_starts(self, since: date) -> list[date]:
        rows = range(len(self._table.lines))
        if not (dated := [row for row in rows if self.text("valid_from", row)]):
            return [since for _ in rows]
        position = self._columns.roles["valid_from"]
        header, cells = self._table.header[position], self._table.columns[position]
        lines, dated_cells = (
            [self._table.lines[row] for row in dated],
            [cells[row] for row in dated],
        )
        column = replace(self._table, header=[header], lines=lines, columns=[dated_cells])
        is_french = not re.search("from|effective", plain(header))
        order = self._options.date_order or ("day-first" if is_french else None)
        days = dict(zip(dated, read_dates(column, 0, order).tolist(), strict=True))
        return [days.get(row, since) for row in rows]
