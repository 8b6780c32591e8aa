"""Spreading monthly withdrawals and releases evenly over the days of each month."""

import numpy as np
import pandas as pd

from tage.loaders.record_layout import Columns
from tage.loaders.tables.table import Table
from tage.loaders.units import MONTH
from tage.loaders.vocabulary import INFLUENCES
from tage.loaders.words import quoted


def influences_among(columns: Columns) -> list[str]:
    """The stored names of a table's withdrawals and releases."""
    return [name for name in columns.values if name.startswith(INFLUENCES)]


def spread_months(
    table: Table, columns: Columns, days: pd.DataFrame, *, rows_are_months: bool
) -> tuple[pd.DataFrame, list[str]]:
    """Spread one basin's monthly values over days. Return the days, and the columns spread.

    In a monthly column, a volume is taken as the month's total and a rate as the month's mean.
    """
    names = influences_among(columns)
    is_alone = len(names) == len(columns.values)
    spread: dict[str, pd.Series[float]] = {}
    for name in names:
        position, unit = columns.values[name]
        given = days[name].dropna()
        dates = pd.DatetimeIndex(given.index)
        steps = {unit.seconds, *(own.seconds for _, own in columns.added.get(name, []))}
        if rows_are_months or MONTH in steps or _one_a_month(dates):
            # The terms are already summed, so a volume among them can no longer be divided alone.
            if len({step in (None, MONTH) for step in steps}) > 1:
                raise table.source.error(
                    f"the sum with {table.header[position]!r} adds a month's volume and a rate. "
                    "Convert its columns to the same unit"
                )
            rates = given / dates.days_in_month if unit.seconds in (None, MONTH) else given
            spread[name] = _each_day(table, days, rates)
        elif not unit.seconds and (_far_apart(dates) or (is_alone and len(dates) == 1)):
            header, written = table.header[position], columns.written_units[position] or "m3"
            daily, monthly = (
                quoted(f"{header}={name.partition('_')[0]} ({written}/{step})")
                for step in ("day", "month")
            )
            raise table.source.error(
                f"the values of {header!r} may be a day's volume or a month's. "
                f"Say which with --column {daily} or --column {monthly}"
            )
    # Days are added only if the table has no other variable, because --replace would take the new
    # days for gaps in that variable.
    if spread and is_alone:
        days = days.reindex(days.index.union(pd.concat(spread.values()).index.unique()))
        days["line"] = days["line"].ffill().bfill().astype(int)
    return days.assign(**spread), list(spread)


def _one_a_month(dates: pd.DatetimeIndex) -> bool:
    """Whether the dates span several months, all on the same day of the month or on its last."""
    is_regular = dates.day.nunique() == 1 or bool(dates.is_month_end.all())
    return is_regular and dates.month.nunique() > 1


def _far_apart(dates: pd.DatetimeIndex) -> bool:
    return len(dates) > 1 and bool(np.diff(dates).min() >= np.timedelta64(20, "D"))


def _each_day(table: Table, days: pd.DataFrame, rates: "pd.Series[float]") -> "pd.Series[float]":
    if rates.empty:
        return rates
    months = rates.index.to_numpy().astype("datetime64[M]")
    known, firsts, places = np.unique(months, return_index=True, return_inverse=True)
    values = rates.to_numpy()
    for day in rates.index[values != values[firsts][places]][:1]:
        cause = f"{day:%Y-%m} has two monthly volumes. Keep one, or give the unit per day"
        raise table.source.error(cause, days["line"][day])
    calendar = np.arange(known[0], known[-1] + 1, dtype="datetime64[D]")
    calendar = calendar[np.isin(calendar.astype(known.dtype), known)]
    own = values[firsts][np.searchsorted(known, calendar.astype(known.dtype))]
    return pd.Series(own.round(10), pd.DatetimeIndex(calendar, name="date"))
