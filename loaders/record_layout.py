"""Which column of a table holds what, and in which unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from tage.core.errors import SettingsError
from tage.loaders.ledger import ledger_of
from tage.loaders.reading import ReadOptions
from tage.loaders.tables.dates import looks_like_date
from tage.loaders.tables.margins import leave_out_summaries, units_above
from tage.loaders.tables.table import Cell, Table, text_of
from tage.loaders.tables.times import clock_column
from tage.loaders.units import CELSIUS, MILLIMETRES, Unit, gallons_meant, parse_unit
from tage.loaders.vocabulary import (
    FLOW_UNIT_CHOICES,
    FLOWING,
    INFLUENCES,
    OF_WELLS,
    VARIABLES,
    WEATHER_COLUMNS,
    Heading,
    chosen_flow_unit,
    understand,
    understand_meaning,
    understand_storage,
    unit_in,
    unit_of,
)
from tage.loaders.well_columns import left_out_of_station
from tage.loaders.well_words import METRES, height_unit, height_unit_in
from tage.loaders.words import plain, quoted, some

_CHOICES = {
    "depth": "mm, m, inches or kg m-2 s-1",
    "temperature": "°C, °F or K",
    "height": "m, cm or ft",
}
_DEFAULTS = {"depth": MILLIMETRES, "temperature": CELSIUS, "height": METRES}
_OTHER_SCALE = re.compile(r"^0[.,]0*1\b|tenths|hundredths|dixi.mes|inch|fahrenheit", re.IGNORECASE)
_UNIT_HEADERS = "unit", "units", "unite", "unites", "unitofmeasure", "uom"


@dataclass(frozen=True)
class Columns:
    """The positions of a table's columns, by what they hold.

    `dates` is one column of dates, or the columns of the year, the month and perhaps the day.
    If it `counts_days`, it is those of the year and of the day of the year.
    """

    dates: list[int]
    basin: int | None
    quality: list[int]
    values: dict[str, tuple[int, Unit]]  # by stored column, or `tmin` and `tmax`
    clock: int | None  # a separate column for the time of day
    written_units: dict[int, str]
    added: dict[str, list[tuple[int, Unit]]] = field(default_factory=dict)  # summed into `values`
    ignored: frozenset[int] = frozenset()
    counts_days: bool = False


class RecordLayout:
    """A table with a date and any of rain, PET, temperature, flow, head and influences."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._flow_unit = chosen_flow_unit(options.flow_unit)
        self._renamed = {plain(key): understand_meaning(to) for key, to in options.columns.items()}
        self._sums = {header: header.split("+") for header in options.columns if "+" in header}
        self._terms = {
            plain(term): understand(options.columns[header])
            for header, terms in self._sums.items()
            for term in terms
        }
        for header, meaning in options.columns.items():
            if not (understand_meaning(meaning) or understand_storage(meaning)):
                raise SettingsError(
                    f"Column '{header}' cannot be read as '{meaning}'. Write HEADER=MEANING, with "
                    "date, basin, precip, pet, temp, flow, head, depth, withdrawal, release, "
                    "storage, capacity, quality or ignore as the meaning."
                )

    def header_score(self, cells: Sequence[str]) -> int:
        headings = self._headings(cells)
        has_values = any(heading.role in VARIABLES for heading in headings.values())
        return len(headings) if has_values and _date_columns(headings) else 0

    def is_data(self, header: Sequence[str], cells: Sequence[Cell]) -> bool:
        position = _date_columns(self._headings(header))[0]
        return position < len(cells) and looks_like_date(cells[position])

    def position(self, header: Sequence[str], role: str) -> int | None:
        """The column that best fits a role."""
        return next(iter(_ranked(self._headings(header), role)), None)

    def columns(self, table: Table) -> Columns:
        """Interpret the header, and take away the row of units if there is one."""
        headings = self._headings(table.header)
        written = self._take_units_row(table, headings)
        dates = _date_columns(headings)
        leave_out_summaries(table, dates)
        spare = left_out_of_station(table, headings)
        headings = {i: heading for i, heading in headings.items() if i not in spare}
        written |= _units_elsewhere(table, headings, written)
        self._require_terms(table)
        unmeasured = self._without_unit(table, headings, written)
        headings = {i: heading for i, heading in headings.items() if i not in unmeasured}
        values: dict[str, tuple[int, Unit]] = {}
        added: dict[str, list[tuple[int, Unit]]] = {}
        has_mean = any(heading.role == "temp" for heading in headings.values())
        # The likelier column is taken first, so that an error advises leaving out the other.
        for position, heading in sorted(headings.items(), key=lambda item: item[1].rank):
            is_spare = has_mean and heading.role in ("tmin", "tmax")
            if heading.role not in VARIABLES or (is_spare and heading.role in values):
                continue
            unit = self._unit(table, position, heading, written.get(position, ""))
            stored = WEATHER_COLUMNS.get(heading.role, heading.role)
            if heading.role in FLOWING:
                stored += "_mm" if unit.kind == "depth" else "_m3s"
            elif heading.role in OF_WELLS:
                stored += "_m"
            if stored not in values:
                values[stored] = position, unit
                continue
            first, second = table.header[values[stored][0]], table.header[position]
            if not {plain(first), plain(second)} <= self._terms.keys():
                raise table.source.error(
                    f"columns {first!r} and {second!r} both give {heading.role}. "
                    f"Leave one out, as with --column {quoted(f'{second}=ignore')}",
                    table.header_line,
                )
            added.setdefault(stored, []).append((position, unit))
        values = dict(sorted(values.items(), key=lambda item: item[1][0]))
        if not {"tmin", "tmax"} <= values.keys():
            values = {name: values[name] for name in values if name not in ("tmin", "tmax")}
        basin = self.position(table.header, "basin")
        quality = _flags_of_flows(table.header, headings)
        others = [i for role in ("hour", "date") for i in _ranked(headings, role) if i not in dates]
        units = {position: heading.unit for position, heading in headings.items()} | written
        ignored = frozenset(self._understood(table.header).keys() - headings.keys())
        clock = clock_column(table, others)
        for key in headings.keys() & {*dates, clock, basin, *quality}:
            table.take(headings[key].role, key)
        counts_days = bool(dates) and headings[dates[-1]].role == "doy"
        return Columns(dates, basin, quality, values, clock, units, added, ignored, counts_days)

    def _without_unit(
        self, table: Table, headings: dict[int, Heading], written: dict[int, str]
    ) -> list[int]:
        """Find the withdrawals and releases that have no unit, which a record leaves out.

        They are seldom in the unit of the flows beside them, so --flow-unit is not applied.
        """
        roles = {heading.role for heading in headings.values()}
        if not roles & VARIABLES.keys() - {*INFLUENCES}:
            return []
        bare = {
            position: heading.role
            for position, heading in headings.items()
            if heading.role in INFLUENCES and not heading.unit and position not in written
        }
        for position, role in bare.items():
            header = table.header[position]
            if table.has_digits(position):
                table.notes.append(
                    f"Column {header!r} was not read, as it gives no unit. If it should be, add "
                    f"--column {quoted(f'{header}={role} (UNIT)')}."
                )
        return list(bare)

    def _require_terms(self, table: Table) -> None:
        for header, terms in self._sums.items():
            found = [table.position(term) is not None for term in terms]
            if any(found) and not all(found) and table.position(header) is None:
                lacking = terms[found.index(False)]
                raise table.source.error(f"it has no column {lacking!r} to add. Check --column")

    def roles(self, header: Sequence[str]) -> dict[int, str]:
        """What each column that is understood stands for, `ignore` included."""
        return {position: found.role for position, found in self._understood(header).items()}

    def _headings(self, header: Sequence[str]) -> dict[int, Heading]:
        found = self._understood(header)
        return {position: found[position] for position in found if found[position].role != "ignore"}

    def _understood(self, header: Sequence[str]) -> dict[int, Heading]:
        found = {}
        for position, text in enumerate(header):
            word = plain(text) if self._renamed else ""
            if renamed := self._terms.get(word) or self._renamed.get(word):
                unit = renamed.unit or unit_in(text)
                if renamed.role in OF_WELLS and not renamed.unit:
                    unit = height_unit_in(text) or unit
                found[position] = renamed._replace(unit=unit, rank=-1)
            elif heading := understand(text):
                found[position] = heading
        # pandas leaves the header of its index empty.
        if header and not header[0] and not _date_columns(found):
            found[0] = Heading("date", "", 0)
        return found

    def _take_units_row(self, table: Table, headings: dict[int, Heading]) -> dict[int, str]:
        if not table.lines:
            return {}
        first = table.first_row
        units = {i: text_of(first[i]) for i in headings if headings[i].role in VARIABLES}
        has_number = any(plain(text).isdecimal() for text in units.values())
        if has_number or self.is_data(table.header, first):
            return {}
        table.drop_first_row()
        return {position: text for position, text in units.items() if plain(text)}

    def _unit(self, table: Table, position: int, heading: Heading, below: str) -> Unit:
        header, is_flow = table.header[position], heading.role in FLOWING
        units = []
        for text in filter(None, (heading.unit, below)):
            if (unit := unit_of(heading.role, text)) is None:
                raise table.source.error(_unusable(header, heading.role, text), table.header_line)
            units.append(unit)
        in_header = unit_of(heading.role, unit_in(header))
        if in_header and units and in_header != units[0]:
            table.notes.append(f"Column {header!r} is read as {units[0].name}, as you asked.")
        flows = sum(other.role == "flow" for other in self._headings(table.header).values())
        is_the_flow = heading.role == "flow" and flows == 1
        if is_flow and self._flow_unit and (is_the_flow or {*units} <= {self._flow_unit}):
            units.append(self._flow_unit)
            ledger_of(table.source).apply(self._options, "flow_unit")
        if len(set(units)) > 1:
            names = " and in ".join(sorted(unit.name for unit in set(units)))
            cause = f"column {header!r} is said to be in {names}. Keep the right one"
            raise table.source.error(cause, table.header_line)
        if is_flow and not units:
            cause = f"column {header!r} gives no unit. Give --flow-unit {FLOW_UNIT_CHOICES}"
            raise table.source.error(cause, table.header_line)
        return units[0] if units else _DEFAULTS[VARIABLES[heading.role][0]]


def _units_elsewhere(
    table: Table, headings: dict[int, Heading], written: dict[int, str]
) -> dict[int, str]:
    """Find the units that the header lacks in a column of units, or in the lines above it."""
    variables = {i: heading for i, heading in headings.items() if heading.role in VARIABLES}
    is_alone, found = len(variables) == 1, {}
    listed = next((i for i, name in enumerate(table.header) if plain(name) in _UNIT_HEADERS), None)
    for position, (role, its_unit, _) in variables.items():
        if its_unit or position in written:
            continue
        # Rain and PET share a unit that is stated for the whole file, if there is no flow.
        is_shared = {heading.role for heading in variables.values()} <= {"precip", "pet"}
        header = table.header[position]
        stated = [*units_above(table, header, is_alone=is_alone or is_shared)]
        if is_alone and listed is not None:
            in_rows = [text for text in dict.fromkeys(table.texts(listed)) if text]
            if len({unit_of(role, text) for text in in_rows}) > 1:
                raise table.source.error(
                    f"its rows are in several units ({some(in_rows)}). Load each kind in turn, "
                    f"with --where {quoted(f'{table.header[listed]}=VALUE')}"
                )
            if in_rows and (parse_unit(in_rows[0]) or gallons_meant(in_rows[0])):
                table.take("unit", listed)
                found[position] = in_rows[0]
                continue
        if known := [text for text in stated if unit_of(role, text) or gallons_meant(text)]:
            found[position] = known[0]
            if role not in FLOWING and unit_of(role, known[0]) not in _DEFAULTS.values():
                table.notes.append(f"Column {header!r} is read in {known[0]}, as the file says.")
        elif role not in FLOWING and (odd := next(filter(_OTHER_SCALE.search, stated), None)):
            raise table.source.error(
                f"column {header!r} is said to be in {odd!r}, which TAGE does not know. Give "
                f"--column {quoted(f'{header}={role} (UNIT)')}, with a unit such as mm, 0.1 mm, "
                "inches, °C or 0.1 °C"
            )
    return found


def _unusable(header: str, variable: str, written: str) -> str:
    """Explain why a unit is refused. No option is offered that would only relabel the values."""
    if variable in FLOWING and (both := gallons_meant(written)):
        us, imperial = (quoted(f"{header}={variable} ({unit})") for unit in both)
        return (
            f"column {header!r} may be in US or in imperial gallons, which differ by a fifth. "
            f"Say which with --column {us} or --column {imperial}"
        )
    if variable in FLOWING and (unit := parse_unit(written)) and unit.kind == "depth":
        return (
            f"column {header!r} is in {written}, so it may be a water level and not a flow. "
            f"If it is a depth of runoff, write its unit as {written}/day"
        )
    if variable in OF_WELLS and height_unit(written):
        other = "head" if variable == "depth" else "depth"
        return (
            f"column {header!r} is in {written}, which is the unit of a {other}. Give --column "
            f"{quoted(f'{header}={other}')}, or state the right unit, as in {variable} (m)"
        )
    choices = FLOW_UNIT_CHOICES if variable in FLOWING else _CHOICES[VARIABLES[variable][0]]
    return (
        f"the unit {written!r} of column {header!r} is not one that TAGE knows for {variable}. "
        f"Convert the values to {choices}, and change the header"
    )


def _ranked(headings: dict[int, Heading], role: str) -> list[int]:
    positions = (position for position in headings if headings[position].role == role)
    return sorted(positions, key=lambda position: headings[position].rank)


def _date_columns(headings: dict[int, Heading]) -> list[int]:
    parts = [_ranked(headings, role)[:1] for role in ("year", "month", "day")]
    if all(parts):
        return [position for (position,) in parts]
    if parts[0] and not _ranked(headings, "date") and (counted := _ranked(headings, "doy")):
        return parts[0] + counted[:1]
    variables = {heading.role for heading in headings.values()} & VARIABLES.keys()
    if parts[1] and not parts[2] and variables <= {*INFLUENCES}:  # these may come by the month
        return _ranked(headings, "date")[:1] or parts[0] + parts[1]
    # On its own, a column called day or jour holds whole dates.
    return _ranked(headings, "date")[:1] or ([] if parts[0] or parts[1] else parts[2])


def _flags_of_flows(header: Sequence[str], headings: dict[int, Heading]) -> list[int]:
    """The columns of quality that are about the flow or the head, and not about another variable.

    Unless its name or the user says so, one that follows another variable is that variable's. The
    last ones of `date, flow, rain, quality` do serve a flow that has none of its own.
    """
    matching: list[int] = []
    latest: list[int] = []  # the flags since the last variable
    variables: list[str] = []
    for position, heading in sorted(headings.items()):
        if heading.role in VARIABLES:
            variables, latest = (
                [*variables, "flow" if heading.role in OF_WELLS else heading.role],
                [],
            )
        elif heading.role == "quality":
            latest.append(position)
            is_said = heading.rank < 0 or plain(header[position]) == "flowquality"
            if is_said or variables[-1:] in ([], ["flow"]):
                matching.append(position)
    return (matching or latest) if "flow" in variables else []
