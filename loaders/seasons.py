"""The part of the year in which a threshold holds: `01/04` to `31/05`, `avril`, or `6-10`."""

import calendar
import re
from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import NamedTuple

from babel.dates import get_month_names

from tage.loaders.words import plain

_BETWEEN = r"\s*(?:[-–—]|\b(?:to|à|a|au)\b)\s*"
_TWO_NUMBERS = re.compile(r"(?:--)?(\d\d?)([/.-])(\d\d?)(?:\2\d{4}|\2\d\d)?")
_ISO = re.compile(r"\d{4}-(\d\d)-(\d\d)(?:[T ].*)?")


class Season(NamedTuple):
    """Its first and last day, each as 100 × month + day. It may span New Year."""

    first_day: int
    last_day: int

    def holds_on(self, day: int) -> bool:
        """Whether a day in the same form lies in it."""
        if self.first_day <= self.last_day:
            return self.first_day <= day <= self.last_day
        return day >= self.first_day or day <= self.last_day

    def overlaps(self, other: "Season") -> bool:
        """Whether the two share a day."""
        return self.holds_on(other.first_day) or other.holds_on(self.first_day)


ALL_YEAR = Season(101, 1231)


def calendar_day(day: date) -> int:
    """100 × month + day, with 29 February looked up as the 28th, like the macro of that name."""
    return 100 * day.month + min(day.day, _length(day.month))


def month_and_day(day: int) -> str:
    """`06-01`, from 100 × month + day."""
    return f"{day // 100:02}-{day % 100:02}"


def month_named(text: str) -> int | None:
    """The number of `June`, `sept.` or `février`."""
    return _month_names().get(plain(text))


def orders_possible(texts: Iterable[str]) -> list[str]:
    """The orders of day and month that fit these dates. One is given if it does not matter."""
    matches = (_TWO_NUMBERS.fullmatch(text) for text in texts)
    pairs = [(int(m[1]), int(m[3])) for m in matches if m and int(m[1]) != int(m[3])]
    fits = {
        "day-first": all(month <= 12 for _, month in pairs),
        "month-first": all(month <= 12 for month, _ in pairs),
    }
    return [order for order in fits if fits[order] and pairs] or ["day-first"]


def day_of_year(text: str, order: str, *, is_end: bool) -> int | None:
    """A date without its year, or the first or last day of a month; None if it is neither."""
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
    return 100 * month + min(day, _length(month))


def seasons_of_months(text: str) -> list[Season] | None:
    """Those of `6-10`, `juin à octobre` or `4, 5, 9`; None for any other text."""
    seasons = []
    for part in re.split(r"[\s,;/+]+", re.sub(_BETWEEN, "-", text.strip())):
        months = [month for word in part.split("-") if (month := _month(word))]
        if not len(months) == part.count("-") + 1 <= 2:
            return None
        seasons.append(Season(100 * months[0] + 1, 100 * months[-1] + _length(months[-1])))
    return seasons


def joined(seasons: Iterable[Season]) -> list[Season]:
    """The same days, with seasons that follow one another made one."""
    merged: list[Season] = []
    for season in sorted(seasons):
        if merged and _day_after(merged[-1].last_day) == season.first_day:
            season = Season(merged.pop().first_day, season.last_day)
        merged.append(season)
    if len(merged) > 1 and _day_after(merged[-1].last_day) == merged[0].first_day:
        merged = [*merged[1:-1], Season(merged[-1].first_day, merged[0].last_day)]
    return [ALL_YEAR if _day_after(own.last_day) == own.first_day else own for own in merged]


def _month(text: str) -> int | None:
    return int(text) if re.fullmatch(r"0?[1-9]|1[012]", text) else month_named(text)


def _length(month: int) -> int:
    return calendar.monthrange(2001, month)[1]


def _day_after(day: int) -> int:
    return day + 1 if day % 100 < _length(day // 100) else 100 * (day // 100 % 12 + 1) + 1


@cache
def _month_names() -> dict[str, int]:
    names = {
        plain(name): number
        for locale in ("en", "en_GB", "fr")
        for number, name in (
            *get_month_names("wide", locale=locale).items(),
            *get_month_names("abbreviated", locale=locale).items(),
        )
    }
    return names | {"fev": 2}
