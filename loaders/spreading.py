"""Spreading withdrawals and releases evenly over the days of their week, month or other period."""

import numpy as np
import pandas as pd

from tage.core.errors import DataError
from tage.loaders.periods import (
    MONTH,
    PERIODS,
    Period,
    changes_rhythm,
    is_calendars,
    months_apart,
    period_coded,
    rhythm_of,
)
from tage.loaders.record_layout import Columns
from tage.loaders.tables.table import Table
from tage.loaders.vocabulary import INFLUENCES
from tage.loaders.words import quoted

_SPARSE_DAYS = 5
_FEWEST_PLAIN = 4  # quarters or half-years


def influences_among(columns: Columns) -> list[str]:
    """The stored names of a table's withdrawals and releases."""
    return [name for name in columns.values if name.startswith(INFLUENCES)]


def spread_periods(
    table: Table, columns: Columns, days: pd.DataFrame, *, rows_are_months: bool
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Spread one basin's values over days. Return the days, and each spread column's period.

    A volume is taken as its period's total, and a rate as its mean.
    """
    names = influences_among(columns)
    is_alone = len(names) == len(columns.values)
    spread: dict[str, pd.Series[float]] = {}
    periods = {}
    for name in names:
        given = days[name].dropna()
        dates = pd.DatetimeIndex(given.index)
        if period := _period_of(table, columns, name, days, rows_are_months, is_alone):
            seconds = columns.values[name][1].seconds
            is_total = not seconds or period_coded(seconds) is not None
            spread[name] = _each_day(table, days, given, period, is_total=is_total)
            periods[name] = period.name
            is_named = period_coded(seconds) is not None
            if not is_calendars(period, dates) or not (is_named or _is_plain(period, dates, days)):
                _note_bounds(table, table.header[columns.values[name][0]], period, dates)
    # Days are added only if the table has no other variable, because --replace would take the new
    # days for gaps in that variable.
    if spread and is_alone:
        days = days.reindex(days.index.union(pd.concat(spread.values()).index.unique()))
        days["line"] = days["line"].ffill().bfill().astype(int)
    return days.assign(**spread), periods


def _period_of(
    table: Table,
    columns: Columns,
    name: str,
    days: pd.DataFrame,
    rows_are_months: bool,
    is_alone: bool,
) -> Period | None:
    """The period that a column's unit names, or else that of its dates. None if it is daily."""
    position, unit = columns.values[name]
    header = table.header[position]
    steps = {unit.seconds, *(term.seconds for _, term in columns.added.get(name, []))}
    named = {period for step in steps if (period := period_coded(step))}
    dates = pd.DatetimeIndex(days[name].dropna().index)
    period = next(iter(named), None) or rhythm_of(dates)
    if (
        period
        and not named
        and (rows := rhythm_of(pd.DatetimeIndex(days.index))) not in (None, period)
    ):
        # An empty row between two values may be unknown, or be counted in one of them.
        if not unit.seconds:
            raise _which_period(table, columns, name)
        period = rows
    if period not in (None, MONTH) and not named:
        # Some months' rows, or a rate on some days of a daily table, cover no more than they say.
        is_few = rows_are_months and len(dates) < _FEWEST_PLAIN
        if is_few or (unit.seconds and len(days) > 2 * len(dates)):
            period = MONTH if months_apart(dates) else None
    if period is None:
        step = months_apart(dates)
        # A row for the same month of each year is still that month's.
        is_monthly = rows_are_months and step % 12 == 0
        if is_monthly or (unit.seconds and step % 12):
            period = MONTH
        elif not unit.seconds and (_far_apart(dates) or (is_alone and len(dates) == 1)):
            raise _which_period(table, columns, name)
        else:
            return None
    # The terms are already summed, so a volume among them can no longer be divided alone.
    if len({step in (None, period.code) for step in steps}) > 1:
        raise table.source.error(
            f"the sum with {header!r} adds a {period.name}'s volume and a rate. "
            "Convert its columns to the same unit"
        )
    if rows_are_months and not period.months:
        raise table.source.error(
            f"{header!r} is per {period.name}, but its rows are months. Give it per month"
        )
    return period


def _is_plain(period: Period, dates: pd.DatetimeIndex, days: pd.DataFrame) -> bool:
    """Whether the dates alone leave no doubt of that period."""
    if period is MONTH:
        return months_apart(dates) % 12 in (0, 1)
    return len(days) == len(dates) and (not period.months or len(dates) >= _FEWEST_PLAIN)


def _far_apart(dates: pd.DatetimeIndex) -> bool:
    gaps = np.diff(dates) // np.timedelta64(1, "D")
    is_sparse = len(dates) > 1 and bool(gaps.min() > 1 or np.median(gaps) >= _SPARSE_DAYS)
    return is_sparse or changes_rhythm(dates)


def _which_period(table: Table, columns: Columns, name: str) -> DataError:
    position, _ = columns.values[name]
    header, written = table.header[position], columns.written_units[position] or "m3"
    daily, monthly = (
        quoted(f"{header}={name.partition('_')[0]} ({written}/{step})") for step in ("day", "month")
    )
    others = ", ".join(f"/{period.name}" for period in PERIODS if period is not MONTH)
    return table.source.error(
        f"the values of {header!r} may be a day's volume or a month's, or another period's. "
        f"Say which with --column {daily} or --column {monthly}, or likewise with {others}. "
        "Share out any other period's volume, such as a year's, among its months or days, and "
        "keep to one period in a file"
    )


def _note_bounds(table: Table, header: str, period: Period, dates: pd.DatetimeIndex) -> None:
    firsts, ends = period.spans(dates)
    table.notes.append(
        f"The {period.name} dated {dates[0]:%Y-%m-%d} in column {header!r} is taken to run from "
        f"{firsts[0]} to {ends[0] - 1}. If that is wrong, date each row by its first day, and "
        "give the period in the unit, as in m3/quarter."
    )


def _each_day(
    table: Table, days: pd.DataFrame, given: "pd.Series[float]", period: Period, *, is_total: bool
) -> "pd.Series[float]":
    if given.empty:
        return given
    firsts, ends = period.spans(pd.DatetimeIndex(given.index))
    lengths = (ends - firsts).astype(int)
    rates = given.to_numpy() / (lengths if is_total else 1)
    if len(clashes := np.flatnonzero((firsts[1:] < ends[:-1]) & (rates[1:] != rates[:-1]))):
        row = clashes[0] + 1
        day = given.index[row]
        clash = f"{day:%Y-%m} has two monthly volumes"
        if period is not MONTH:
            clash = f"{day:%Y-%m-%d} is in the same {period.name} as the row before"
        raise table.source.error(f"{clash}. Keep one, or give the unit per day", days["line"][day])
    offsets = np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths)
    calendar, places = np.unique(np.repeat(firsts, lengths) + offsets, return_index=True)
    values = np.repeat(rates, lengths)[places].round(10)
    return pd.Series(values, pd.DatetimeIndex(calendar, name="date"))
