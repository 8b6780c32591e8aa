"""The periods for which a withdrawal or a release may be given, and the days that they cover."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tage.core.arrays import Dates


@dataclass(frozen=True)
class Period:
    """A number of days, or of months. With neither, it is a third of a month."""

    name: str
    spellings: str
    days: int = 0
    months: int = 0

    @property
    def code(self) -> int:
        """What stands for it in a unit's `seconds`, since most periods vary in length.

        Such a unit has the size of one per day, and its values are divided by their days later.
        """
        return -1 - PERIODS.index(self)

    def spans(self, dates: pd.DatetimeIndex) -> tuple[Dates, Dates]:
        """The first day of each date's period, and the day after its last.

        Periods of days begin on their dates. Periods of months begin on them if all are a month's
        first day, end on them if all are a month's last, and are otherwise the calendar's.
        """
        days = dates.to_numpy().astype("datetime64[D]")
        months = days.astype("datetime64[M]")
        if self.days:
            return days, days + self.days
        if not self.months:
            third = np.minimum((dates.day.to_numpy() - 1) // 10, 2)
            firsts = months.astype(days.dtype) + 10 * third
            return firsts, np.where(third < 2, firsts + 10, (months + 1).astype(days.dtype))
        if dates.is_month_end.all():
            months = months + 1 - self.months
        elif not dates.is_month_start.all():
            months = months - months.astype(int) % self.months
        return months.astype(days.dtype), (months + self.months).astype(days.dtype)


WEEK = Period("week", "week|wk|semaine", days=7)
DEKAD = Period("dekad", "dekad")
FORTNIGHT = Period("fortnight", "fortnight", days=14)
MONTH = Period("month", "month|mois", months=1)
QUARTER = Period("quarter", "quarter|trimestre", months=3)
HALF_YEAR = Period("half-year", "half[-_ ]?year|semester|semestre", months=6)
PERIODS = WEEK, DEKAD, FORTNIGHT, MONTH, QUARTER, HALF_YEAR

_PER_PERIOD = re.compile(
    rf"(?:\s*/\s*|[ _]+(?:p[ae]r[ _])?)({'|'.join(period.spellings for period in PERIODS)})"
    r"(?=[)\]]?\s*$)",
    re.IGNORECASE,
)
_FEWEST_FOR_A_RHYTHM = 3


def split_period(text: str) -> tuple[str, Period | None]:
    """Take the period out of a header or a unit such as `m3/week`."""
    if (found := _PER_PERIOD.search(text)) is None:
        return text, None
    period = next(
        period for period in PERIODS if re.fullmatch(period.spellings, found[1], re.IGNORECASE)
    )
    return _PER_PERIOD.sub("", text), period


def period_coded(seconds: int | None) -> Period | None:
    """The period that a unit's `seconds` stand for, if any."""
    return PERIODS[-1 - seconds] if seconds and seconds < 0 else None


def months_apart(dates: pd.DatetimeIndex) -> int:
    """The step in months of dates that keep to one day of the month, or to its last. Else 0."""
    if len(dates) < 2 or not (dates.day.nunique() == 1 or dates.is_month_end.all()):
        return 0
    return int(np.gcd.reduce(np.diff(12 * dates.year + dates.month)))


def rhythm_of(dates: pd.DatetimeIndex) -> Period | None:
    """The period that sorted dates keep to, if it is beyond doubt. Some periods may be missing."""
    is_long = len(dates) >= _FEWEST_FOR_A_RHYTHM
    if changes_rhythm(dates):
        return None
    if step := months_apart(dates):
        period = next((period for period in PERIODS if period.months == step), None)
        return period if period and (is_long or is_calendars(period, dates)) else None
    if not is_long:
        return None
    gaps = np.diff(dates) // np.timedelta64(1, "D")
    for period in WEEK, FORTNIGHT:
        if np.gcd.reduce(gaps) == gaps.min() == period.days:
            return period
    firsts, ends = DEKAD.spans(dates)
    on_bounds = (dates == firsts).all() or (dates == ends - 1).all()
    return DEKAD if on_bounds and np.mean(firsts[1:] == ends[:-1]) > 0.5 else None


def changes_rhythm(dates: pd.DatetimeIndex) -> bool:
    """Whether some dates keep to a longer period than the others, as quarters before months."""
    if months_apart(dates):
        gaps, usual = np.diff(12 * dates.year + dates.month), [2, 3, 4, 6]
    else:
        gaps = np.diff(dates) // np.timedelta64(1, "D")
        gaps, usual = np.where((gaps >= 28) & (gaps <= 31), 30, gaps), [7, 14, 30]
    longer = np.isin(gaps, usual) & (gaps > gaps.min(initial=10**6))
    # Two missing weeks or months can make two like gaps by chance.
    runs = longer[2:] & (gaps[2:] == gaps[1:-1]) & (gaps[2:] == gaps[:-2])
    return bool(runs.any())


def is_calendars(period: Period, dates: pd.DatetimeIndex) -> bool:
    """Whether the dates' periods are the calendar's, such as weeks from Monday."""
    firsts = pd.DatetimeIndex(period.spans(dates)[0])
    if period.days:
        return bool((firsts.day_of_week == 0).all())
    return not ((firsts.month.to_numpy() - 1) % (period.months or 1)).any()
