"""The part of the year in which a threshold holds: `01/04` to `31/05`, `avril`, or `6-10`."""

import calendar
import re
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from tage.loaders.words import month_named

_BETWEEN = r"\s*(?:[-–—]|\b(?:to|à|a|au)\b)\s*"
_TWO_NUMBERS = re.compile(r"(?:--)?(\d\d?)([/.-])(\d\d?)(?:\2\d{4}|\2\d\d)?")
_ISO = re.compile(r"\d{4}-(\d\d)-(\d\d)(?:[T ].*)?")


class Season(NamedTuple):
    """A part of the year, which may span New Year. Its days are written as 100 × month + day."""

    first_day: int
    last_day: int

    def holds_on(self, day: int) -> bool:
        """Whether a day, written as 100 × month + day, lies in the season."""
        if self.first_day <= self.last_day:
            return self.first_day <= day <= self.last_day
        return day >= self.first_day or day <= self.last_day

    def overlaps(self, other: "Season") -> bool:
        """Whether the two share a day."""
        return self.holds_on(other.first_day) or other.holds_on(self.first_day)


ALL_YEAR = Season(101, 1231)


def calendar_day(day: date) -> int:
    """Write a date as 100 × month + day. As in the SQL macro, 29 February counts as the 28th."""
    return 100 * day.month + min(day.day, _length(day.month))


def month_and_day(day: int) -> str:
    """Write 100 × month + day as text, such as `06-01`."""
    return f"{day // 100:02}-{day % 100:02}"


def orders_possible(texts: Iterable[str]) -> list[str]:
    """List the orders of day and month that fit these dates; only one if it makes no difference."""
    matches = (_TWO_NUMBERS.fullmatch(text) for text in texts)
    pairs = [(int(m[1]), int(m[3])) for m in matches if m and int(m[1]) != int(m[3])]
    fits = {
        "day-first": all(month <= 12 for _, month in pairs),
        "month-first": all(month <= 12 for month, _ in pairs),
    }
    return [order for order in fits if fits[order] and pairs] or ["day-first"]


def day_of_year(text: str, order: str, *, is_end: bool) -> int | None:
    """Parse a day of the year as 100 × month + day, or return None. Any year is ignored.

    A month alone gives its first day, or its last with `is_end`.
    """
    if month := _month(text):
        return 100 * month + (_length(month) if is_end else 1)
    if match := _ISO.fullmatch(text):
        month, day = int(match[1]), int(match[2])
    elif match := _TWO_NUMBERS.fullmatch(text):
        day, month = (int(match[n]) for n in ((1, 3) if order == "day-first" else (3, 1)))
    elif len(days := re.findall(r"\d+", text)) == 1:
        month, day = month_named(re.sub(r"\d+(er|st|nd|rd|th)?", "", text)), int(days[0])
    else:
        return None
    if month is None or not 1 <= month <= 12 or not 1 <= day <= _length(month) + (month == 2):
        return None
    if day > _length(month):  # 29 February counts as the 28th, which the season before may hold
        return 228 if is_end else 301
    return 100 * month + day


def looks_like_a_date(months: str) -> bool:
    """Whether a spreadsheet has made a date of some months, as it makes `10-Jun` of `6-10`."""
    ends = re.split("[-/]", months)
    named = [month_named(end) is not None for end in ends]
    is_mixed = len(ends) > 1 and any(named) and any(end.strip().isdecimal() for end in ends)
    return is_mixed or bool(_ISO.fullmatch(months))


def seasons_of_months(text: str) -> list[Season] | None:
    """Parse months such as `6-10`, `juin à octobre` or `4, 5, 9`. None for any other text."""
    seasons = []
    for part in re.split(r"[\s,;/+]+", re.sub(_BETWEEN, "-", text.strip())):
        months = [month for word in part.split("-") if (month := _month(word))]
        if not len(months) == part.count("-") + 1 <= 2:
            return None
        seasons.append(Season(100 * months[0] + 1, 100 * months[-1] + _length(months[-1])))
    return seasons


def joined(seasons: Iterable[Season]) -> list[Season]:
    """Merge the seasons that follow one another without a break."""
    merged: list[Season] = []
    for season in sorted(seasons):
        if merged and _day_after(merged[-1].last_day) == season.first_day:
            season = Season(merged.pop().first_day, season.last_day)
        merged.append(season)
    if len(merged) > 1 and _day_after(merged[-1].last_day) == merged[0].first_day:
        merged = [*merged[1:-1], Season(merged[-1].first_day, merged[0].last_day)]
    return [
        ALL_YEAR if _day_after(season.last_day) == season.first_day else season for season in merged
    ]


def _month(text: str) -> int | None:
    return int(text) if re.fullmatch(r"0?[1-9]|1[012]", text) else month_named(text)


def _length(month: int) -> int:
    return calendar.monthrange(2001, month)[1]


def _day_after(day: int) -> int:
    return day + 1 if day % 100 < _length(day // 100) else 100 * (day // 100 % 12 + 1) + 1
