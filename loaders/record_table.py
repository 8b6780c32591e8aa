"""From a table's cells to checked daily or hourly values, basin by basin."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from tage.core.arrays import Dates
from tage.core.errors import DataError
from tage.core.gaps import moment
from tage.loaders.ledger import ledger_of
from tage.loaders.month_rows import table_of_month_rows
from tage.loaders.reading import Basin, Reading, ReadOptions, zone_named
from tage.loaders.record_layout import Columns, RecordLayout
from tage.loaders.record_values import read_values as read_values
from tage.loaders.record_values import refuse_if_metres
from tage.loaders.source import Source
from tage.loaders.spreading import influences_among, spread_periods
from tage.loaders.station_columns import station_tables
from tage.loaders.tables.dates import read_date_parts, read_local_dates, read_months
from tage.loaders.tables.finding import chosen_table
from tage.loaders.tables.numbers import MISSING_WORDS
from tage.loaders.tables.table import Table, text_of
from tage.loaders.tables.times import is_sub_daily, read_times
from tage.loaders.units import HOUR
from tage.loaders.unknown_layout import explain
from tage.loaders.vocabulary import likely_variables, understand, unit_in
from tage.loaders.well_table import (
    as_heads,
    daily_means,
    well_column,
    well_of,
    with_dry_days,
    without_dry_words,
    without_times,
)
from tage.loaders.well_words import says_dry
from tage.loaders.words import plain, quoted, some

# A column by one of these names may mix flows with levels, or means with maxima.
_PARAMETERS = (
    "param parameter parametre parametercd parametercode variable element grandeur statistic "
    "statisticid statcd"
)
# The header of a column that names places, in the languages of agencies that publish records.
_PLACES = re.compile(
    r"(code|id|no|num|numero|nom)?(monitoring)?"
    r"(stations?|site|ga[u]?ge|location|catchment|basin|poste|messstelle|pegel|estaca?i?on?|stazione)"
    r"(id|code|codigo|no|nr|num|number|name|ref|reference)?"
)
_SNOW = "snow", "snowfall", "neige"
_RAIN = "rain", "rainfall", "pluie"
_MOST_KINDS = 1000


class NoRecordError(DataError):
    """The file has no header with a date and a value."""


def read_record_table(source: Source, options: ReadOptions) -> list[Reading]:
    """Read any table of days or hours."""
    table = None if options.stations else chosen_table(source, RecordLayout(options), options)
    table = table or table_of_month_rows(source, options)
    if table is None and (options.stations or options.flow_unit):
        readings = [
            replace(reading, basin=replace(reading.basin, basin=code))
            for code, station_source in station_tables(source, options)
            for reading in readings_of(source, station_source, options)
        ]
        if readings:
            ledger_of(source).apply(options, "stations")
            return readings
    return readings_of(source, table, options)


def readings_of(source: Source, table: Table | None, options: ReadOptions) -> list[Reading]:
    """One reading per basin of a table. Without a basin column, the file's name is the code."""
    layout = RecordLayout(options)
    if table is None or not layout.header_score(table.header):
        raise NoRecordError(str(source.error(explain(source, options))))
    table.enter_columns()
    columns = layout.columns(table)
    table.refuse_if_empty()
    if not columns.values:
        raise source.error(
            "it has only one of the lowest and the highest temperature. Add the other"
        )
    _refuse_mixed_rows(table, columns)
    hourly = columns.clock is not None or is_sub_daily(table, columns.dates[0])
    if len(table.lines) == 1:  # a single row has no time step, but its unit may be per hour
        hourly |= any(
            unit.seconds == HOUR and unit.kind == "depth" for _, unit in columns.values.values()
        )
    if hourly and (influences := influences_among(columns)):
        columns = _without(table, columns, influences)
    if not (well := well_column(columns)) or not hourly:
        return _readings(table, columns, options, hourly=hourly)
    # Heads are stored by the day, so any hours of weather beside them are a reading of their own.
    readings = _readings(table, replace(columns, values={well: columns.values[well]}), options)
    if weather := {name: values for name, values in columns.values.items() if name != well}:
        left_out = columns.ignored | {columns.values[well][0]}
        hours = replace(columns, values=weather, quality=[], ignored=left_out)
        readings += _readings(replace(table, notes=[]), hours, options, hourly=True)
    return readings


def _readings(
    table: Table, columns: Columns, options: ReadOptions, *, hourly: bool = False
) -> list[Reading]:
    well, times = well_column(columns), None
    if well and len(influences_among(columns)) == len(columns.values) - 1:
        table, times = without_times(table, columns)
    is_dry = np.zeros(len(table.lines), bool)
    if well:
        table, is_dry = without_dry_words(table, columns, well)
    days = pd.DataFrame(
        {"line": table.lines, **read_values(table, columns, options, hourly=hourly)}
    )
    if days.drop(columns="line").isna().all(axis=None) and not is_dry.any():
        cause = " ".join(["every value is missing.", *table.notes, "Export it again"])
        raise table.source.error(cause)
    _refuse_metres(table, columns, days)
    if columns.quality:
        days["flow_quality"] = _flags(table, columns.quality)
    may_be_months = _only_influences(columns) and not columns.counts_days
    months = read_months(table, columns.dates) if may_be_months else None
    if hourly:
        series = [] if columns.basin is None else [columns.basin]
        days["date"] = read_row_times(table, columns, options, series)
    else:
        days["date"] = read_days(table, columns, options) if months is None else months
    _refuse_mixed_places(table, columns, days)
    readings, doubts, noted = [], _doubts(table, columns), len(table.notes)
    for code, rows in _by_basin(table, columns.basin, days):
        basin = well_of(table, columns, code, rows, options) if well else Basin(code)
        if well and times:
            rows = daily_means(table, well, rows, times)
        daily = _one_row_per_day(table, columns, rows)
        daily, periods = spread_periods(table, columns, daily, rows_are_months=months is not None)
        if well:
            daily = with_dry_days(table, daily, rows["date"][is_dry[rows.index]])
        described = _describe(table, columns, periods)
        if hourly:
            described = [part.replace("mm/day", "mm/h") for part in described]
        warnings, table.notes[noted:] = doubts + table.notes[noted:], []
        readings.append(Reading(basin, as_heads(daily), "table", described, warnings, hourly))
    return readings


def readings_by_code(
    table: Table, columns: Columns, days: pd.DataFrame, *, may_alternate: bool
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each code's rows, indexed by date. Codes that `may_alternate` are never taken for flags."""
    _refuse_mixed_rows(table, columns)
    _refuse_mixed_places(table, columns, days)
    for code, rows in _by_basin(table, columns.basin, days, may_alternate=may_alternate):
        yield code, _one_row_per_day(table, columns, rows)


def read_days(table: Table, columns: Columns, options: ReadOptions) -> Dates:
    """Each row's day, from one column or from year, month and day."""
    if len(columns.dates) == 1:
        return read_local_dates(table, columns.dates[0], options)
    return read_date_parts(table, *columns.dates)


def read_row_times(
    table: Table, columns: Columns, options: ReadOptions, series: list[int]
) -> Dates:
    """Read each row's time and convert it to UTC.

    The file's zone is taken from the options, or else from the header, or else is UTC.
    """
    ledger_of(table.source).apply(options, "timezone")
    written = (columns.written_units[i] for i in (columns.clock, columns.dates[0]) if i is not None)
    zone = next(filter(None, map(zone_named, (options.timezone or "", *written))), None)
    return read_times(table, columns.dates, columns.clock, series, options.date_order, zone)


def _only_influences(columns: Columns) -> bool:
    return len(influences_among(columns)) == len(columns.values)


def _without(table: Table, columns: Columns, influences: list[str]) -> Columns:
    """The columns of an hourly record, less its withdrawals and releases."""
    if _only_influences(columns):
        raise table.source.error("its withdrawals or releases are hourly. Give daily means")
    table.notes.append("Hourly withdrawals and releases are not read. Give their daily means.")
    values = {name: values for name, values in columns.values.items() if name not in influences}
    left_out = {columns.values[name][0] for name in influences}
    return replace(columns, values=values, ignored=columns.ignored | left_out)


def _flags(table: Table, positions: list[int]) -> "pd.Series[str]":
    rows = list(zip(*(table.columns[position] for position in positions), strict=True))
    flags = {
        cells: "/".join(text for text in map(text_of, cells) if text.lower() not in MISSING_WORDS)
        for cells in set(rows)
    }
    return pd.Series([flags[cells] or None for cells in rows], dtype=object)


def _by_basin(
    table: Table, position: int | None, days: pd.DataFrame, *, may_alternate: bool = False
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
    # Codes that alternate along a single series of days are probably flags, and not basins.
    in_time = basins.to_numpy()[np.argsort(days["date"].to_numpy(), kind="stable")]
    alternates = (in_time[1:] != in_time[:-1]).sum() >= basins.nunique()
    if alternates and days["date"].is_unique and not may_alternate:
        header = table.header[position]
        raise table.source.error(
            f"column {header!r} may name basins or flag values, as no two codes share a day. "
            f'Give --column "{header}=quality" or split the file by basin',
            table.header_line,
        )
    for basin, rows in days.groupby(basins, sort=True):
        yield str(basin), rows


def _one_row_per_day(table: Table, columns: Columns, days: pd.DataFrame) -> pd.DataFrame:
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
        raise table.source.error(
            f"{moment(clash['date'])} is also on line {first['line']}, with a conflicting {name} "
            f"({first[name]:g} against {clash[name]:g}). {_telling_apart(table, columns, days)}",
            clash["line"],
        )
    return by_day.first()


def _telling_apart(table: Table, columns: Columns, days: pd.DataFrame) -> str:
    """Advise on rows that share a day. An unused column may show that they are separate series."""
    for position in _unused(table, columns):
        kinds = np.array(table.texts(position), object)[days.index]
        is_label = len(set(kinds)) <= min(_MOST_KINDS, len(kinds) / 2)
        if is_label and not days[["date"]].assign(kind=kinds).duplicated().any():
            header = table.header[position]
            if (heading := understand(header)) and heading.role in ("member", "issue", "lead"):
                return "A forecast is loaded by `tage import-ensembles` or `tage ingest-weather`"
            return (
                f"Column {header!r} tells such rows apart, as {some(kinds)}. "
                f"If these are stations, add --column {quoted(f'{header}=basin')}. "
                f"If not, keep one of them with --where {quoted(f'{header}=VALUE')}"
            )
    return "Keep one of the rows"


def _refuse_metres(table: Table, columns: Columns, days: pd.DataFrame) -> None:
    if "precip_mm" in days:
        position, _ = columns.values["precip_mm"]
        if not columns.written_units[position]:
            refuse_if_metres(table.source, table.header[position], days["precip_mm"].max())


def _refuse_mixed_rows(table: Table, columns: Columns) -> None:
    for position in _unused(table, columns).keys() - columns.ignored:
        header = table.header[position]
        if plain(header) in _PARAMETERS.split() and len(kinds := set(table.texts(position))) > 1:
            raise table.source.error(
                f"its rows are of several kinds, as column {header!r} has {some(sorted(kinds))}. "
                f"Keep one of them with --where {quoted(f'{header}=VALUE')}"
            )


def _refuse_mixed_places(table: Table, columns: Columns, days: pd.DataFrame) -> None:
    """Refuse to join several stations into one record. If they share a day, that is told later."""
    if columns.basin is not None:
        return
    for position, header in _unused(table, columns).items():
        if position in columns.ignored or not _PLACES.fullmatch(plain(header)):
            continue
        if len(places := set(table.texts(position)) - {""}) > 1 and days["date"].is_unique:
            raise table.source.error(
                f"column {header!r} seems to name several stations ({some(sorted(places))}). "
                f"Keep them apart with --column {quoted(f'{header}=basin')}, or if they are one, "
                f"add --column {quoted(f'{header}=ignore')}"
            )


def _unused(table: Table, columns: Columns) -> dict[int, str]:
    used = {*columns.dates, columns.clock, columns.basin, *columns.quality}
    used |= {position for position, _ in chain(columns.values.values(), *columns.added.values())}
    return {
        position: name
        for position, name in enumerate(table.header)
        if position not in used and name
    }


def _describe(table: Table, columns: Columns, periods: dict[str, str]) -> list[str]:
    header = table.header
    parts = [
        f"date ← {', '.join(header[position] or 'first column' for position in columns.dates)}"
    ]
    if columns.clock is not None:
        parts.append(f"time ← {header[columns.clock]}")
    if columns.basin is not None:
        parts.append(f"basin ← {header[columns.basin]}")
    for name, (position, unit) in columns.values.items():
        terms = " + ".join(header[i] for i, _ in [(position, unit), *columns.added.get(name, [])])
        shown = unit.name
        if per := periods.get(name):
            shown = f"{shown}, by the {per}" if unit.seconds else shown.replace("/day", f"/{per}")
        parts.append(f"{name.partition('_')[0]} ← {terms} in {shown}")
    if columns.quality:
        parts.append(f"quality ← {', '.join(header[position] for position in columns.quality)}")
    return parts


def _snow_left_out(table: Table, columns: Columns) -> Iterator[str]:
    """Warn of snow beside rain. It is not added unasked, as it may be a depth and not water."""
    rain = table.header[columns.values["precip_mm"][0]] if "precip_mm" in columns.values else ""
    for position, header in _unused(table, columns).items():
        is_snow = plain(header).startswith(_SNOW) and plain(rain).startswith(_RAIN)
        is_bare = plain(header).removesuffix(plain(unit_in(header))) in _SNOW
        if is_snow and is_bare and position not in columns.ignored:
            yield (
                f"Column {header!r} was not read. If it is water that {rain!r} lacks, add "
                f"--column {quoted(f'{rain}+{header}=precip')}."
            )


def _doubts(table: Table, columns: Columns) -> list[str]:
    """List the table's warnings, such as an unread column that may hold a missing variable."""
    found = {name.partition("_")[0] for name in columns.values}
    found |= {"temp"} if "tmin" in found else set()
    doubts = [
        f"Column {header!r} was not read. If it should be, add "
        f"--column {quoted(f'{header}={variable}')}."
        for position, header in _unused(table, columns).items()
        for variable in sorted(likely_variables(header) - found)
        if position not in columns.ignored and table.has_digits(position)
    ]
    doubts += _snow_left_out(table, columns)
    doubts += [
        f"Column {header!r} was not read. If it says when the well was dry, add "
        f"--column {quoted(f'{header}=quality')}."
        for position, header in _unused(table, columns).items()
        if well_column(columns)
        and position not in columns.ignored
        and not table.has_digits(position)
        and any(map(says_dry, set(table.texts(position))))
    ]
    only_flags_lack = columns.quality == [len(table.header) - 1] and len(columns.values) == 1
    if table.short_lines and table.separator != "\t" and not only_flags_lack:
        lines = some(map(str, table.short_lines), 5)
        doubts.append(f"Rows that end early have gaps in their last columns (line {lines}).")
    return [*table.notes, *doubts]
