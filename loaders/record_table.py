"""From a table's cells to checked daily or hourly values, basin by basin."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tage.core.arrays import Dates, Floats
from tage.core.errors import DataError
from tage.core.gaps import moment
from tage.loaders.reading import Basin, Reading, ReadOptions, zone_named
from tage.loaders.record_layout import Columns, RecordLayout
from tage.loaders.source import Source
from tage.loaders.tables.dates import read_date_parts, read_dates
from tage.loaders.tables.finding import find_table
from tage.loaders.tables.numbers import MISSING_WORDS, read_numbers
from tage.loaders.tables.table import Table, text_of
from tage.loaders.tables.times import is_sub_daily, read_times
from tage.loaders.vocabulary import (
    FLOW_UNITS,
    MILLIMETRES,
    PER_DAY,
    PER_HOUR,
    PER_SECOND,
    UNITS,
    Unit,
    split_unit,
    understand,
)
from tage.loaders.words import plain

_TEMPERATURE = -90, 60, "is not an air temperature in °C. State its unit in the header"
_FLOW = 0, np.inf, "is a negative flow. Correct it, or declare it with --missing"
# Values outside these ranges cannot be. PET formulas give slightly negative values under dew.
POSSIBLE = {
    "precip_mm": (0, 2000, "is negative or impossible rain. Correct it, or use --missing"),
    "pet_mm": (-1, 100, "is a negative or impossible PET. Correct it, or use --missing"),
    **dict.fromkeys(("temp_c", "tmin", "tmax"), _TEMPERATURE),
    **dict.fromkeys(("flow_mm", "flow_m3s"), _FLOW),
}


class NoRecordError(DataError):
    """The file has no header with a date and a value."""


def read_record_table(source: Source, options: ReadOptions) -> list[Reading]:
    """Read any table of days or hours."""
    return readings_of(source, find_table(source, RecordLayout(options), options.sheet), options)


def readings_of(source: Source, table: Table | None, options: ReadOptions) -> list[Reading]:
    """One reading per basin of a table. Without a basin column, the file's name is the code."""
    layout = RecordLayout(options)
    if table is None or not layout.header_score(table.header):
        raise NoRecordError(
            f"{source.path}: no header names both a date and rain, PET, temperature or flow. "
            'Add one, or explain yours as in --column "Abfluss=flow (m3/s)".'
        )
    columns = layout.columns(table)
    table.refuse_if_empty()
    hourly = columns.clock is not None or is_sub_daily(table, columns.dates[0])
    if len(table.lines) == 1:  # one time tells no step, but a unit may
        hourly |= any(plain(unit) in PER_HOUR for unit in columns.written_units.values())
    days = pd.DataFrame(
        {"line": table.lines, **read_values(table, columns, options, hourly=hourly)}
    )
    if days.drop(columns="line").isna().all(axis=None):
        raise source.error("every value is missing. Export the file again")
    if columns.quality:
        days["flow_quality"] = _flags(table, columns.quality)
    described, doubts = _describe(table, columns), _doubts(table, columns)
    if hourly:
        series = [] if columns.basin is None else [columns.basin]
        days["date"] = read_row_times(table, columns, options, series)
        described = [part.replace("mm/day", "mm/h") for part in described]
    else:
        days["date"] = read_days(table, columns, options)
    return [
        Reading(Basin(code), _one_row_per_day(source, rows), "table", described, doubts, hourly)
        for code, rows in _by_basin(table, columns.basin, days)
    ]


def read_days(table: Table, columns: Columns, options: ReadOptions) -> Dates:
    """Each row's day, from one column or from year, month and day."""
    if len(columns.dates) == 1:
        return read_dates(table, columns.dates[0], options.date_order)
    return read_date_parts(table, *columns.dates)


def read_row_times(
    table: Table, columns: Columns, options: ReadOptions, series: list[int]
) -> Dates:
    """Each row's time in UTC. The zone is the option's, or one in the header, or else UTC."""
    written = (columns.written_units[i] for i in (columns.clock, columns.dates[0]) if i is not None)
    zone = next(filter(None, map(zone_named, (options.timezone or "", *written))), None)
    return read_times(table, columns.dates, columns.clock, series, options.date_order, zone)


def read_values(
    table: Table,
    columns: Columns,
    options: ReadOptions,
    *,
    hourly: bool = False,
    noise_mm: float = 0,
) -> dict[str, Floats]:
    """Each variable in its stored unit, checked. Rain down to −`noise_mm` is taken as none."""
    positions = {name: position for name, (position, _) in columns.values.items()}
    signed = [positions[name] for name in positions if POSSIBLE[name] is _TEMPERATURE]
    numbers = read_numbers(table, list(positions.values()), options, signed)
    values = {}
    for name, (position, unit) in columns.values.items():
        values[name] = _converted(numbers[position], unit)
        written = plain(columns.written_units[position])
        if hourly and written in PER_DAY + PER_SECOND:
            values[name] = values[name] / 24
        if written in PER_HOUR and not hourly:
            cause = f"column {table.header[position]!r} is per hour, but the rows are days"
            raise table.source.error(f"{cause}. Give daily totals, or times", table.header_line)
        if name == "precip_mm" and noise_mm:
            values[name] = np.where(values[name] < -noise_mm, values[name], values[name].clip(0))
        low, high, cause = POSSIBLE[name]
        impossible = np.flatnonzero((values[name] < low) | (values[name] > high))
        if len(impossible):
            raise table.error(cause, position, table.columns[position][impossible[0]])
    if "tmin" in values:
        values["temp_c"] = np.round((values.pop("tmin") + values.pop("tmax")) / 2, 10)
    return values


def _converted(values: Floats, unit: Unit) -> Floats:
    if unit == Unit(unit.name):
        return values
    # Rounding removes the last-bit noise that would tell two spellings of a value apart.
    return np.round(unit.to_stored(values), 10)


def _flags(table: Table, positions: list[int]) -> "pd.Series[str]":
    rows = list(zip(*(table.columns[position] for position in positions), strict=True))
    flags = {
        cells: "/".join(text for text in map(text_of, cells) if text.lower() not in MISSING_WORDS)
        for cells in set(rows)
    }
    return pd.Series([flags[cells] or None for cells in rows], dtype=object)


def _by_basin(
    table: Table, position: int | None, days: pd.DataFrame
) -> Iterator[tuple[str, pd.DataFrame]]:
    if position is None:
        yield table.source.stem, days
        return
    cells = table.columns[position]
    codes = {cell: text_of(cell) for cell in dict.fromkeys(cells)}
    for cell, code in codes.items():
        if not code or not code.isprintable():
            raise table.error("is not a basin's code. Fill it in on every row", position, cell)
    basins = pd.Series([codes[cell] for cell in cells], dtype=object)
    # Codes that take turns along one series of days are flags, not basins.
    in_time = basins.to_numpy()[np.argsort(days["date"].to_numpy(), kind="stable")]
    if days["date"].is_unique and (in_time[1:] != in_time[:-1]).sum() >= basins.nunique():
        header = table.header[position]
        raise table.source.error(
            f"column {header!r} may name basins or flag values, as no two codes share a day. "
            f'Give --column "{header}=quality" or split the file by basin',
            table.header_line,
        )
    for basin, rows in days.groupby(basins, sort=True):
        yield str(basin), rows


def _one_row_per_day(source: Source, days: pd.DataFrame) -> pd.DataFrame:
    if days["date"].is_unique:
        return days.set_index("date").sort_index()
    by_day = days.groupby("date")
    values = days.drop(columns=["date", "line", "flow_quality"], errors="ignore")
    firsts = by_day[list(values)].transform("first")
    conflicts = (values != firsts) & values.notna()
    if conflicts.any(axis=None):
        row, column = np.argwhere(conflicts)[0]
        name, clash = values.columns[column], days.iloc[row]
        first = days[(days["date"] == clash["date"]) & days[name].notna()].iloc[0]
        raise source.error(
            f"{moment(clash['date'])} is also on line {first['line']}, with a conflicting {name} "
            f"({first[name]:g} against {clash[name]:g}). Keep one of the rows",
            clash["line"],
        )
    return by_day.first()


def _unused(table: Table, columns: Columns) -> list[str]:
    used = {*columns.dates, columns.clock, columns.basin, *columns.quality}
    used |= {position for position, _ in columns.values.values()}
    return [name for position, name in enumerate(table.header) if position not in used and name]


def _describe(table: Table, columns: Columns) -> list[str]:
    header = table.header
    parts = [
        f"date ← {', '.join(header[position] or 'first column' for position in columns.dates)}"
    ]
    if columns.basin is not None:
        parts.append(f"basin ← {header[columns.basin]}")
    for name, (position, unit) in columns.values.items():
        parts.append(f"{name.partition('_')[0]} ← {header[position]} in {unit.name}")
    if columns.quality:
        parts.append(f"quality ← {', '.join(header[position] for position in columns.quality)}")
    if unused := _unused(table, columns):
        parts.append(f"not used: {', '.join(unused[:8])}{', …' * (len(unused) > 8)}")
    return parts


def _doubts(table: Table, columns: Columns) -> list[str]:
    """Warn of a column left out although its header names a variable that is lacking."""
    found = {name.partition("_")[0] for name in columns.values}
    doubts = []
    for header in _unused(table, columns):
        words = (understand(word) for word in header.replace("_", " ").split())
        roles = {heading.role for heading in words if heading} & UNITS.keys()
        if FLOW_UNITS.get(plain(split_unit(header)[1]), MILLIMETRES) != MILLIMETRES:
            roles.add("flow")
        doubts += [
            f'Column {header!r} was not read. If it should be, add --column "{header}={role}".'
            for role in sorted(roles - found - {"tmin", "tmax"})
        ]
    return doubts
