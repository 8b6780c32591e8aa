"""Reading hourly times as UTC, whatever the zone and its changes of clock."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tage.core.arrays import Dates
from tage.loaders.tables.dates import read_date_parts, read_dates
from tage.loaders.tables.table import Cell, Table, text_of

HOUR = np.timedelta64(1, "h")

_CLOCK = (
    r"(?P<hour>\d\d?)(?:[:h](?P<minute>\d\d)?(?::(?P<second>\d\d(?:\.\d+)?))?)?\s*(?P<half>[AP]M)?"
    r"\s*(?P<offset>Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?)?"
)
_STAMP = rf"^(?P<day>.*?\d)(?:T|,?\s+)(?=\d\d?[:h]){_CLOCK}$"
_COMPACT = r"^(\d{8})[T/_ ]?(\d\d)(\d\d)?(?:00)?(Z?)$"
_SERIAL = r"^(\d{5})[.,](\d+)$"  # a spreadsheet's days, with the time as their fraction
_OFFSET = re.compile(r"([+-])(\d\d?):?(\d\d)?$")


def clock_column(table: Table, candidates: Sequence[int]) -> int | None:
    """Find the first candidate column that holds times of day, and not always the same one."""
    for position in candidates:
        cells = set(table.columns[position][:200])
        if len(cells) > 1 and all(re.fullmatch(_CLOCK, text_of(c), re.I) for c in cells):
            return position
    return None


def is_sub_daily(table: Table, column: int) -> bool:
    """Whether a column of dates has most days more than once, at different times."""
    if table.matching(column, r"\d{4}-\d\d-\d\d") is not None:
        return False
    stamps = split_stamps(list(dict.fromkeys(table.columns[column]))[:200])
    clocks = stamps[["hour", "minute"]].astype(float).fillna(0).drop_duplicates()
    most_days_recur = 1.5 * stamps["day"].nunique() < len(stamps) or len(stamps) <= 3
    return bool(len(clocks) > 1 and most_days_recur)


def read_times(
    table: Table,
    dates: list[int],
    clock: int | None,
    series: Sequence[int],
    order: str | None,
    zone: tzinfo | None,
) -> Dates:
    """Each row's time in UTC, to the minute. The columns `series` tell series apart."""
    cells: Sequence[Cell] = table.columns[dates[0]]
    if clock is None:
        parts = split_stamps(cells)
        days_alone = replace(table, columns=[*table.columns])
        days_alone.columns[dates[0]] = list(parts["day"])
    else:
        parts = _texts(table.columns[clock]).str.extract(f"^{_CLOCK}$", re.I)
        days_alone = table
    days = (
        read_dates(days_alone, dates[0], order)
        if len(dates) == 1
        else read_date_parts(table, *dates)
    )
    hour, minute, second = (parts[name].astype(float) for name in ("hour", "minute", "second"))
    half = parts["half"].str.upper()
    hour = hour.where(half.isna(), hour % 12 + 12 * (half == "PM"))
    minutes = (60 * hour + minute.fillna(0) + second.fillna(0) / 60).round().to_numpy()
    position = dates[0] if clock is None else clock
    if len(invalid := np.flatnonzero(~(minutes <= 24 * 60) | (minute > 59))):
        row = invalid[0]
        cause = "has no valid time of day. Write it as 1999-12-31 23:00"
        raise table.error(cause, position, table.columns[position][row])
    times = days + minutes.astype("timedelta64[m]")

    stated = parts["offset"].notna().to_numpy()
    shifts = {text: _offset_minutes(text) for text in parts["offset"].dropna().unique()}
    times[stated] -= parts["offset"][stated].map(shifts).to_numpy(int).astype("timedelta64[m]")
    if zone is None and any(shifts.values()) and not stated.all():
        cause = "has no UTC offset, while other rows have one. Add it, or give --timezone"
        raise table.error(cause, position, table.columns[position][int(stated.argmin())])
    keys = [pd.factorize(np.array(list(table.columns[key]), object))[0] for key in series]
    groups = pd.Series(np.arange(len(times))).groupby(keys or np.zeros(len(times)))
    for rows in map(np.asarray, groups.indices.values()):
        local = rows[~stated[rows]]
        times[local] = _to_utc(table, local, times[local], zone)
        _require_hours(table, rows, times[rows])
    return np.asarray(times, "datetime64[s]")


def at_clock_change(times: Dates) -> np.ndarray:
    """Whether each time is in the small hours of a Sunday of spring or autumn."""
    index = pd.DatetimeIndex(times)
    return np.asarray(
        (index.day_of_week == 6) & (index.hour <= 3) & index.month.isin([3, 4, 10, 11])
    )


def _texts(cells: Sequence[Cell]) -> "pd.Series[str]":
    return pd.Series([text_of(cell) for cell in cells], dtype=object)


def split_stamps(cells: Sequence[Cell]) -> pd.DataFrame:
    """Split timestamps into the day and the parts of the time, as text. No time means midnight."""
    texts = _texts(cells)
    texts = texts.str.replace(_COMPACT, lambda m: f"{m[1]} {m[2]}:{m[3] or '00'}{m[4]}", regex=True)
    texts = texts.str.replace(_SERIAL, _serial_with_clock, regex=True)
    parts = texts.str.extract(_STAMP, re.I)
    return parts.assign(day=parts["day"].fillna(texts), hour=parts["hour"].fillna("0"))


def _serial_with_clock(match: re.Match[str]) -> str:
    hours, minutes = divmod(round(float(f"0.{match[2]}") * 24 * 60), 60)
    return f"{match[1]} {hours}:{minutes:02}"


def _offset_minutes(text: str) -> int:
    match = _OFFSET.search(text)
    return int(f"{match[1]}1") * (60 * int(match[2]) + int(match[3] or 0)) if match else 0


def _to_utc(table: Table, rows: np.ndarray, times: Dates, zone: tzinfo | None) -> Dates:
    local = pd.DatetimeIndex(times)
    repeated = local.duplicated(keep=False)

    def refuse(wrong: ArrayLike, cause: str) -> None:
        if len(faulty := np.flatnonzero(wrong)):
            row = faulty[0]
            raise table.source.error(f"{local[row]:%Y-%m-%d %H:%M} {cause}", table.lines[rows[row]])

    if zone is None:
        if at_clock_change(times[repeated]).all():
            refuse(
                local.duplicated(),
                "comes twice, as when daylight saving ends. Name the zone, as in "
                "--timezone Europe/Paris",
            )
        return times
    summer, winter = (
        local.tz_localize(zone, np.full(len(local), dst), "NaT").tz_convert(None)
        for dst in (True, False)
    )
    refuse(
        summer.isna(),
        f"does not exist in {zone}, as daylight saving starts then. If the clock never "
        "changes, give its offset, as in --timezone UTC+1",
    )
    refuse(
        (summer != winter) & ~repeated,
        f"happens twice in {zone}, as daylight saving ends, but has one row. Add the other",
    )
    is_second = local.duplicated("first" if len(local) and local[0] <= local[-1] else "last")
    return np.asarray(np.where(is_second, winter, summer), times.dtype)


def _require_hours(table: Table, rows: np.ndarray, times: Dates) -> None:
    distinct, first_rows = np.unique(times, return_index=True)
    steps = np.diff(distinct)
    odd = steps % HOUR != np.timedelta64(0, "h") if HOUR in steps else np.ones(len(steps), bool)
    if odd.any():
        step = odd.argmax()
        raise table.source.error(
            f"it comes {steps[step].astype(int)} minutes after the time before it, so the time "
            "step is irregular or not hourly. Give one row per hour or per day",
            table.lines[rows[first_rows[step + 1]]],
        )
