"""Named thresholds: a row per basin and threshold, or a row per basin with a column for each."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from tage.loaders import seasons
from tage.loaders.reading import ReadOptions
from tage.loaders.seasons import ALL_YEAR, Season
from tage.loaders.source import Source
from tage.loaders.tables.finding import chosen_table
from tage.loaders.tables.numbers import MISSING_WORDS, read_numbers
from tage.loaders.tables.table import Table, text_of
from tage.loaders.threshold_layout import Columns, ThresholdsLayout, sort_columns
from tage.loaders.units import Unit
from tage.loaders.vocabulary import (
    FLOW_UNIT_CHOICES,
    chosen_flow_unit,
    split_unit,
    unit_in,
    unit_of,
)
from tage.loaders.words import month_named, plain, quoted

LONGEST_MEAN = 60  # days
_FRENCH = re.compile(r"debut|^du$")
_COLUMNS = "basin name flow_mm flow_m3s days first_day last_day unit unit_factor"


@dataclass(frozen=True)
class Orders:
    """What a table of thresholds holds.

    `thresholds` has a row per basin, threshold and season, and `zones` a row per basin and zoning.
    `warnings` name the columns that were left out.
    """

    thresholds: pd.DataFrame
    zones: pd.DataFrame
    warnings: list[str]


class _Term(NamedTuple):
    flow: float
    unit: Unit
    days: int
    season: Season


def read_orders(source: Source, options: ReadOptions) -> Orders:
    """The thresholds of a table, and the zones that it puts their basins in."""
    chosen_flow_unit(options.flow_unit)  # a bad option is refused before the file is read
    layout = ThresholdsLayout(options)
    table = chosen_table(source, layout, options)
    if table is None or not table.lines:
        raise source.error("it needs a header with basin, threshold and flow, and rows. Add them")
    columns = sort_columns(table, layout)
    reader = _RowReader(table, columns, options)
    terms: dict[tuple[str, str], set[_Term]] = defaultdict(set)
    for position, values in read_numbers(table, columns.flows, options).items():
        for row, value in enumerate(values.tolist()):
            if not math.isnan(value):
                reader.add_terms(terms, position, row, value)
    zones = reader.zones()
    if not terms and (columns.flows or zones.empty):
        raise source.error("it holds no threshold. Fill in the flows")
    rows = [row for key, own in terms.items() for row in _rows(*key, own)]
    thresholds = pd.DataFrame(rows, columns=_COLUMNS.split())
    warnings = [
        f"Column {text!r} was not taken for a threshold. If it is one, add "
        f"--column {quoted(f'{text}=threshold')}."
        for text in (table.header[position] for position in columns.unsure)
    ]
    return Orders(
        thresholds.sort_values("basin", kind="stable", ignore_index=True), zones, warnings
    )


def _rows(basin: str, name: str, terms: set[_Term]) -> list[tuple[object, ...]]:
    by_flow = defaultdict(list)
    for flow, unit, days, season in terms:
        by_flow[flow, unit, days].append(season)
    rows = []
    for (flow, unit, days), own in by_flow.items():
        stored = (flow, math.nan) if unit.kind == "depth" else (math.nan, flow)
        written = unit.name, float(1 / unit.size)
        rows += [
            (season, (basin, name, *stored, days, *season, *written))
            for season in seasons.joined(own)
        ]
    return [row for _, row in sorted(rows)]


class _RowReader:
    """Reads what a row says about its flows."""

    def __init__(self, table: Table, columns: Columns, options: ReadOptions) -> None:
        self._table, self._columns, self._options = table, columns, options
        self._date_order = options.date_order or self._evident_date_order()

    def add_terms(
        self, terms: dict[tuple[str, str], set[_Term]], position: int, row: int, value: float
    ) -> None:
        """Add one flow of the table to the terms of its basin and threshold."""
        header = split_unit(self._table.header[position])[0]
        labelled = "label" in self._columns.roles
        name = " ".join((self._text("label", row) if labelled else header).split())
        basin = self._text("basin", row)
        if not basin or not name or value < 0:
            raise self._error("a threshold needs a basin, a name and a flow of 0 or more", row)
        unit, days = self._unit(position, row), self._days(row)
        by_month = labelled and month_named(header) and seasons.seasons_of_months(header)
        for season in by_month or self._seasons(row):
            term = _Term(unit.to_stored(value), unit, days, season)
            for other in terms[basin, name] - {term}:
                if other.season.overlaps(season):
                    raise self._error(f"{name} of basin {basin} comes twice. Keep one", row)
                if (other.days, other.unit) != (days, unit):
                    raise self._error(
                        f"{name} of basin {basin} has other days or another unit than in its "
                        "other season. Make them the same, or give each season its own name",
                        row,
                    )
            terms[basin, name].add(term)

    def zones(self) -> pd.DataFrame:
        """Return rows of `basin`, `zoning` and `zone`.

        If a basin is given several zones of one zoning, their names are joined into a single zone.
        """
        found: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        for position in self._columns.zones:
            for row, cell in enumerate(self._table.columns[position]):
                if text_of(cell) and (basin := self._text("basin", row)):
                    found[basin, self._table.header[position]][text_of(cell)] = None
        rows = [(*key, ", ".join(names)) for key, names in found.items()]
        return pd.DataFrame(rows, columns=["basin", "zoning", "zone"])

    def _text(self, role: str, row: int) -> str:
        position = self._columns.roles.get(role)
        text = "" if position is None else text_of(self._table.columns[position][row])
        return "" if role not in ("basin", "label") and text.lower() in MISSING_WORDS else text

    def _error(self, cause: str, row: int) -> Exception:
        return self._table.source.error(cause, self._table.lines[row])

    def _unit(self, position: int, row: int) -> Unit:
        header, explained = self._table.header[position], self._columns.header[position]
        in_header = unit_in(explained) or unit_in(header)
        written = [t for t in (self._text("unit", row), in_header, self._options.flow_unit) if t]
        units = {unit_of("flow", text) for text in written}
        unit = units.pop() if len(units) == 1 else None
        if unit is None:
            said = f"is in {' and '.join(written)}" if written else "gives no unit"
            remedy = f"Give one --flow-unit of {FLOW_UNIT_CHOICES}"
            if written:
                remedy = f"Give the flows in just one of {FLOW_UNIT_CHOICES}"
            raise self._error(f"column {header!r} {said}. {remedy}", row)
        return unit

    def _days(self, row: int) -> int:
        text = self._text("days", row) or "1"
        match = re.fullmatch(r"(\d+)([.,]0+)?\s*(j|d|jours?|days?)?", text, re.IGNORECASE)
        if not match or not 1 <= int(match[1]) <= LONGEST_MEAN:
            raise self._error(
                f"{text!r} is not a number of days. Give a whole one from 1 to {LONGEST_MEAN}", row
            )
        return int(match[1])

    def _seasons(self, row: int) -> list[Season]:
        start, end, months = (self._text(role, row) for role in ("from", "to", "months"))
        if months and not (start or end):
            if found := seasons.seasons_of_months(months):
                return found
            raise self._error(f"{months!r} is not months. Write them as 6-10 or June-October", row)
        if not (start or end):
            return [ALL_YEAR]
        first = seasons.day_of_year(start, self._date_order, is_end=False)
        last = seasons.day_of_year(end, self._date_order, is_end=True)
        if first is None or last is None:
            raise self._error(
                f"{start!r} to {end!r} is not a season. Give both ends, as 1 June and 31 October",
                row,
            )
        return [Season(first, last)]

    def _evident_date_order(self) -> str:
        rows = range(len(self._table.lines))
        texts = [self._text(role, row) for role in ("from", "to") for row in rows]
        orders = seasons.orders_possible(texts)
        start = self._columns.roles.get("from")
        is_french = start is not None and _FRENCH.search(plain(self._table.header[start]))
        if len(orders) > 1 and (not is_french or any("-" in text for text in texts)):
            raise self._table.source.error(
                "its seasons could be day and month, or month and day. Add --date-order "
                "day-first or --date-order month-first"
            )
        return orders[0]
