"""Named thresholds: a row per basin and threshold, or a row per basin with a column for each."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from tage.loaders import seasons
from tage.loaders.order_rows import OrderRows
from tage.loaders.reading import ReadOptions
from tage.loaders.seasons import ALL_YEAR, Season
from tage.loaders.source import Source
from tage.loaders.tables.finding import chosen_table
from tage.loaders.tables.numbers import read_numbers
from tage.loaders.tables.table import Table
from tage.loaders.threshold_layout import Columns, ThresholdsLayout, sort_columns
from tage.loaders.threshold_units import (
    HeadUnit,
    head_unit,
    says_depth,
    unit_after,
    without_depth,
)
from tage.loaders.units import Unit
from tage.loaders.vocabulary import (
    FLOW_UNIT_CHOICES,
    chosen_flow_unit,
    split_unit,
    unit_in,
    unit_of,
)
from tage.loaders.words import month_named, plain, quoted

_FLOWS = 1e-9, 1e9  # in any unit, no threshold but 0 lies beyond these
_FRENCH = re.compile(r"debut|^du$")
_HIGHEST_M = 9000
_VALUES = "flow_mm", "flow_m3s", "head_m", "depth_m"
_COLUMNS = (
    "basin name flow_mm flow_m3s head_m depth_m days first_day last_day unit unit_factor "
    "enter_after lift_after zone valid_from"
)


@dataclass(frozen=True)
class Orders:
    """What a table of thresholds holds.

    `thresholds` has a row per order, zone, basin, threshold and season. Its `zone` is empty where
    there is none, and `valid_from` is `date.min` for an order without a date. `served` has a row
    per order, zone and basin, with `stations_needed`. `zones` has a row per basin and group of any
    kind. `warnings` name what was left out.
    """

    thresholds: pd.DataFrame
    zones: pd.DataFrame
    warnings: list[str]
    served: pd.DataFrame = field(default_factory=pd.DataFrame)


class _Named(NamedTuple):
    basin: str
    name: str
    zone: str
    valid_from: date


class _Term(NamedTuple):
    flow: float
    unit: Unit | HeadUnit
    days: int
    delays: tuple[int, int]
    season: Season


def read_orders(
    source: Source,
    options: ReadOptions,
    valid_from: date | None = None,
    codes: Mapping[str, str] | None = None,
) -> Orders:
    """The thresholds and zones of a table. `valid_from` serves for the rows that give no date.

    `codes` turns the second code of a station into the one to use.
    """
    if not head_unit(options.flow_unit or ""):
        chosen_flow_unit(options.flow_unit)  # a bad option is refused before the file is read
    layout = ThresholdsLayout(options)
    table = chosen_table(source, layout, options)
    if table is None or not table.lines:
        raise source.error("it needs a header with basin, threshold and flow, and rows. Add them")
    columns = sort_columns(table, layout)
    cells = OrderRows(table, columns, options, valid_from or date.min, codes or {})
    reader = _RowReader(table, columns, options, cells)
    terms: dict[_Named, set[_Term]] = defaultdict(set)
    numbers = read_numbers(table, columns.flows, options, largest=math.inf)
    # −9 marks a missing flow, but it is a head like any other.
    signed = read_numbers(table, columns.flows, options, columns.flows, largest=math.inf)
    for position, values in signed.items():
        for row in np.flatnonzero(np.isnan(numbers[position]) & ~np.isnan(values)).tolist():
            if position in columns.heads or reader.head_unit(position, row):
                numbers[position][row] = values[row]
    flows = [values for position, values in numbers.items() if position not in columns.heads]
    for position, values in numbers.items():
        for row, value in enumerate(values.tolist()):
            # Beside a flow, a height is only the river's stage at that flow.
            is_stage = position in columns.heads and not all(
                math.isnan(column[row]) for column in flows
            )
            if not math.isnan(value) and not is_stage:
                reader.add_terms(terms, position, row, value)
    zones = cells.zones()
    if not terms and (columns.flows or zones.empty):
        raise source.error("it holds no threshold of flow. Fill in the flows")
    if not terms and columns.roles.keys() & {"enter_after", "lift_after"}:
        raise source.error("it has delays but no thresholds. Give both in one table")
    rows = [row for key, named_terms in terms.items() for row in _rows(key, named_terms)]
    thresholds = pd.DataFrame(rows, columns=_COLUMNS.split())
    warnings = [
        f"Column {text!r} was not taken for a threshold. If it is one, add "
        f"--column {quoted(f'{text}=threshold')}."
        for text in (table.header[position] for position in columns.unsure)
    ]
    warnings += [_unused(table.header[position]) for position in columns.unused]
    warnings += cells.blanks()
    thresholds = thresholds.sort_values("basin", kind="stable", ignore_index=True)
    return Orders(thresholds, zones, warnings, cells.served())


def _unused(header: str) -> str:
    return (
        f"Column {header!r} was left out. If it is one of the order's rules, add --column "
        f"{quoted(f'{header}=enter_after')}, or lift_after, stations_needed or valid_from."
    )


def _rows(named: _Named, terms: set[_Term]) -> list[tuple[object, ...]]:
    by_flow = defaultdict(list)
    for flow, unit, days, delays, season in terms:
        by_flow[flow, unit, days, delays].append(season)
    rows = []
    for (flow, unit, days, delays), in_season in by_flow.items():
        stored = [flow if column == _column_of(unit) else math.nan for column in _VALUES]
        written = unit.name, float(1 / unit.size)
        rows += [
            (season, (*named[:2], *stored, days, *season, *written, *delays, *named[2:]))
            for season in seasons.joined(in_season)
        ]
    return [row for _, row in sorted(rows)]


def _column_of(unit: Unit | HeadUnit) -> str:
    if isinstance(unit, HeadUnit):
        return "depth_m" if unit.is_depth else "head_m"
    return "flow_mm" if unit.kind == "depth" else "flow_m3s"


class _RowReader:
    """Reads what a row says about its flows, or about a well's heads."""

    def __init__(
        self, table: Table, columns: Columns, options: ReadOptions, rows: OrderRows
    ) -> None:
        self._table, self._columns, self._options, self._rows = table, columns, options, rows
        self._date_order = options.date_order or self._evident_date_order()
        self._spellings: dict[tuple[str, str], str] = {}

    def add_terms(
        self, terms: dict[_Named, set[_Term]], position: int, row: int, value: float
    ) -> None:
        """Add one flow of the table to the terms of its basin and threshold."""
        header = split_unit(self._table.header[position])[0]
        labelled = "label" in self._columns.roles
        of_well = self.head_unit(position, row)
        if of_well:
            header = without_depth(header)
        name = " ".join((self._rows.text("label", row) if labelled else header).split())
        basin = self._rows.text("basin", row)
        if of_well and not (basin and name):
            raise self._rows.error("a threshold needs a well and a name", row)
        if not basin or not name or (value < 0 and not of_well):
            if basin and name:
                self._unit(position, row)  # a negative head may only lack its unit
            raise self._rows.error("a threshold needs a basin, a name and a flow of 0 or more", row)
        if of_well and abs(of_well.to_stored(value)) > _HIGHEST_M:
            raise self._rows.error(
                f"{name} of well {basin} is {value:g}, as no well is. Correct it", row
            )
        if not of_well and value and not _FLOWS[0] < value < _FLOWS[1]:
            raise self._rows.error(
                f"{name} of basin {basin} is {value:g}, as no river is. Correct it", row
            )
        name = self._spellings.setdefault((basin, name.casefold()), name)
        unit, days = of_well or self._unit(position, row), self._rows.count("days", row)
        delays = self._rows.count("enter_after", row), self._rows.count("lift_after", row)
        named_terms = terms[_Named(basin, name, self._rows.zone(row), self._rows.starts[row])]
        by_month = labelled and month_named(header) and seasons.seasons_of_months(header)
        for season in by_month or self._seasons(row):
            term = _Term(unit.to_stored(value), unit, days, delays, season)
            for other in named_terms - {term}:
                if other.season.overlaps(season):
                    raise self._rows.error(f"{name} of basin {basin} comes twice. Keep one", row)
                if (other.days, other.unit, other.delays) != (days, unit, delays):
                    raise self._rows.error(
                        f"{name} of basin {basin} has other days or another unit than in its "
                        "other season. Make them the same, or give each season its own name",
                        row,
                    )
            named_terms.add(term)

    def head_unit(self, position: int, row: int) -> HeadUnit | None:
        """The unit of a well's threshold; None for a flow. A row's own unit tells which it is."""
        header, explained = self._table.header[position], self._columns.header[position]
        in_header = unit_in(explained) or unit_in(header) or unit_after(explained)
        written = [text for text in (self._rows.text("unit", row), in_header) if text]
        written = written or [self._options.flow_unit or ""]
        if not (first := head_unit(written[0])):
            if position in self._columns.heads:
                raise self._rows.error(
                    f"column {header!r} needs a unit of length. Give one such as m NGF or ft", row
                )
            return None
        units = [unit for text in written if (unit := head_unit(text))]
        is_depth = says_depth(explained) or any(unit.is_depth for unit in units)
        if any(unit.size != first.size or (is_depth and unit.has_datum) for unit in units):
            raise self._rows.error(
                f"column {header!r} is in {' and '.join(written)}. Give either heights or depths, "
                "in one unit",
                row,
            )
        return replace(first, is_depth=is_depth)

    def _unit(self, position: int, row: int) -> Unit:
        header, explained = self._table.header[position], self._columns.header[position]
        in_header = unit_in(explained) or unit_in(header)
        written = [
            t for t in (self._rows.text("unit", row), in_header, self._options.flow_unit) if t
        ]
        units = {unit_of("flow", text) for text in written}
        unit = units.pop() if len(units) == 1 else None
        if unit is None:
            said = f"is in {' and '.join(written)}" if written else "gives no unit"
            remedy = f"Give one --flow-unit of {FLOW_UNIT_CHOICES}"
            if written:
                remedy = f"Give the flows in just one of {FLOW_UNIT_CHOICES}"
            remedy += ", or for a well a unit such as m NGF, ft or m bgl"
            raise self._rows.error(f"column {header!r} {said}. {remedy}", row)
        return unit

    def _seasons(self, row: int) -> list[Season]:
        start, end, months = (self._rows.text(role, row) for role in ("from", "to", "months"))
        if months and not (start or end):
            if seasons.looks_like_a_date(months):
                raise self._rows.error(
                    f"{months!r} looks like months that a spreadsheet has turned into a date. "
                    "Write their names, as June-October",
                    row,
                )
            if found := seasons.seasons_of_months(months):
                return found
            raise self._rows.error(
                f"{months!r} is not months. Write them as 6-10 or June-October", row
            )
        if not (start or end):
            return [ALL_YEAR]
        first = seasons.day_of_year(start, self._date_order, is_end=False)
        last = seasons.day_of_year(end, self._date_order, is_end=True)
        if first is None or last is None:
            raise self._rows.error(
                f"{start!r} to {end!r} is not a season. Give both ends, as 1 June and 31 October",
                row,
            )
        return [Season(first, last)]

    def _evident_date_order(self) -> str:
        rows = range(len(self._table.lines))
        texts = [self._rows.text(role, row) for role in ("from", "to") for row in rows]
        orders = seasons.orders_possible(texts)
        start = self._columns.roles.get("from")
        is_french = start is not None and _FRENCH.search(plain(self._table.header[start]))
        if len(orders) > 1 and (not is_french or any("-" in text for text in texts)):
            raise self._table.source.error(
                "its seasons could be day and month, or month and day. Add --date-order "
                "day-first or --date-order month-first"
            )
        return orders[0]
