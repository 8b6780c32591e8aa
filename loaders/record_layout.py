"""Which column of a table holds what, and in which unit."""

from collections.abc import Sequence
from dataclasses import dataclass

from tage.core.errors import SettingsError
from tage.loaders.reading import ReadOptions
from tage.loaders.tables.dates import looks_like_date
from tage.loaders.tables.table import Cell, Table, text_of
from tage.loaders.tables.times import clock_column
from tage.loaders.vocabulary import (
    CELSIUS,
    FLOW_UNIT_CHOICES,
    MILLIMETRES,
    UNITS,
    Heading,
    Unit,
    chosen_flow_unit,
    split_unit,
    understand,
)
from tage.loaders.words import plain

_STORED_AS = {"precip": "precip_mm", "pet": "pet_mm", "temp": "temp_c"}


@dataclass(frozen=True)
class Columns:
    """Positions in a table. `dates` is one column, or year, month and day."""

    dates: list[int]
    basin: int | None
    quality: list[int]
    values: dict[str, tuple[int, Unit]]  # by stored column, or `tmin` and `tmax`
    clock: int | None  # times of day, apart from the dates
    written_units: dict[int, str]


class RecordLayout:
    """A table with a date and any of rain, PET, temperature and flow."""

    def __init__(self, options: ReadOptions) -> None:
        self._flow_unit = chosen_flow_unit(options.flow_unit)
        self._renamed = {plain(header): understand(to) for header, to in options.columns.items()}
        for header, meaning in options.columns.items():
            if understand(meaning) is None:
                raise SettingsError(
                    f"Column '{header}' cannot be read as '{meaning}'. Write HEADER=MEANING, with "
                    "date, basin, precip, pet, temp, flow, quality or ignore as the meaning."
                )

    def header_score(self, cells: Sequence[str]) -> int:
        headings = self._headings(cells)
        has_values = any(heading.role in UNITS for heading in headings.values())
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
        values: dict[str, tuple[int, Unit]] = {}
        for position, heading in headings.items():
            if heading.role not in UNITS:
                continue
            unit = self._unit(table, position, heading, written.get(position, ""))
            stored = _STORED_AS.get(heading.role, heading.role)
            if heading.role == "flow":
                stored = "flow_mm" if unit == MILLIMETRES else "flow_m3s"
            if stored in values:
                first, second = table.header[values[stored][0]], table.header[position]
                raise table.source.error(
                    f"columns {first!r} and {second!r} both give {heading.role}. "
                    f'Leave one out with --column "{second}=ignore"',
                    table.header_line,
                )
            values[stored] = position, unit
        if "temp_c" in values or not {"tmin", "tmax"} <= values.keys():
            values = {name: values[name] for name in values if name not in ("tmin", "tmax")}
        basin = self.position(table.header, "basin")
        quality = [position for position in headings if headings[position].role == "quality"]
        dates = _date_columns(headings)
        others = [i for role in ("hour", "date") for i in _ranked(headings, role) if i not in dates]
        units = {position: heading.unit for position, heading in headings.items()} | written
        return Columns(dates, basin, quality, values, clock_column(table, others), units)

    def roles(self, header: Sequence[str]) -> dict[int, str]:
        """What each column that is understood stands for, `ignore` included."""
        return {position: found.role for position, found in self._understood(header).items()}

    def _headings(self, header: Sequence[str]) -> dict[int, Heading]:
        found = self._understood(header)
        return {position: found[position] for position in found if found[position].role != "ignore"}

    def _understood(self, header: Sequence[str]) -> dict[int, Heading]:
        found = {}
        for position, text in enumerate(header):
            if renamed := self._renamed.get(plain(text)) if self._renamed else None:
                own = understand(text)
                unit = renamed.unit or (own.unit if own else split_unit(text)[1])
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
        units = {i: text_of(first[i]) for i in headings if headings[i].role in UNITS}
        has_number = any(plain(text).isdecimal() for text in units.values())
        if has_number or self.is_data(table.header, first):
            return {}
        table.drop_first_row()
        return {position: text for position, text in units.items() if plain(text)}

    def _unit(self, table: Table, position: int, heading: Heading, below: str) -> Unit:
        header, known = table.header[position], UNITS[heading.role]
        is_flow = heading.role == "flow"
        units = set()
        for text in filter(None, (heading.unit, below)):
            if plain(text) not in known:
                example = "m3/s" if is_flow else "mm" if MILLIMETRES in known.values() else "C"
                raise table.source.error(
                    f"the unit {text!r} of column {header!r} is unknown. Convert it, or state "
                    f'the unit as in --column "{header}={heading.role} ({example})"',
                    table.header_line,
                )
            units.add(known[plain(text)])
        flows = sum(other.role == "flow" for other in self._headings(table.header).values())
        if is_flow and self._flow_unit and (flows == 1 or not units):
            units.add(self._flow_unit)
        if len(units) > 1:
            names = " and in ".join(sorted(unit.name for unit in units))
            cause = f"column {header!r} is said to be in {names}. Keep the right one"
            raise table.source.error(cause, table.header_line)
        if is_flow and not units:
            cause = f"column {header!r} gives no unit. Give --flow-unit {FLOW_UNIT_CHOICES}"
            raise table.source.error(cause, table.header_line)
        return units.pop() if units else MILLIMETRES if MILLIMETRES in known.values() else CELSIUS


def _ranked(headings: dict[int, Heading], role: str) -> list[int]:
    positions = (position for position in headings if headings[position].role == role)
    return sorted(positions, key=lambda position: headings[position].rank)


def _date_columns(headings: dict[int, Heading]) -> list[int]:
    parts = [_ranked(headings, role)[:1] for role in ("year", "month", "day")]
    if all(parts):
        return [position for (position,) in parts]
    # On its own, a column called day or jour holds whole dates.
    return _ranked(headings, "date")[:1] or ([] if parts[0] or parts[1] else parts[2])
