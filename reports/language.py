"""Words, numbers and dates in the reader's language.

Every sentence is in `messages/`, with its languages side by side. The language is chosen once for
a whole report, so that templates and charts need not pass it around. Babel knows the
plurals, the dates and the marks of numbers.
"""

import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from importlib.resources import files

from babel import Locale, dates, lists, numbers
from markupsafe import Markup

from tage.core.errors import SettingsError

_LOCALES = {"en": Locale("en", "GB"), "fr": Locale("fr", "FR")}
LANGUAGES = tuple(_LOCALES)
_PLURAL = re.compile(r"\{(\w+):([^|{}]*)\|([^{}]*)\}")
_UNDEFINED = "–"

language: ContextVar[str] = ContextVar("language", default="en")
_variants: ContextVar[tuple[str, ...]] = ContextVar("variants", default=())


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Write in that language within the block."""
    if code not in LANGUAGES:
        raise SettingsError(f"Unknown language '{code}'. Choose from {', '.join(LANGUAGES)}.")
    token = language.set(str(code))
    try:
        yield
    finally:
        language.reset(token)


@contextmanager
def wording(*variants: str) -> Iterator[None]:
    """Within the block, take a message's variant where it has one, as `is_below__well`."""
    token = _variants.set(variants)
    try:
        yield
    finally:
        _variants.reset(token)


@cache
def messages() -> dict[str, dict[str, str]]:
    """Each message by key, then by language."""
    catalogues = (files("tage.reports") / "messages").iterdir()
    return {k: v for file in catalogues for k, v in tomllib.loads(file.read_text("utf-8")).items()}


def t(key: str, **values: object) -> Markup:
    """A message with its blanks filled. The message may hold HTML; the values are escaped.

    `{count:day|days}` is the singular or the plural, whichever goes with `count`.
    """
    text = _typeset(key, language.get(), _variants.get())
    if "{" not in text:
        return Markup(text)
    text = _PLURAL.sub(lambda blank: blank[2 if _is_one(values[blank[1]]) else 3], text)
    return Markup(text).format(**values)


@cache
def _typeset(key: str, code: str, variants: tuple[str, ...]) -> str:
    chosen = (worded for variant in variants if (worded := f"{key}__{variant}") in messages())
    text: str = messages()[next(chosen, key)][code]
    for sign in "%:;?»":  # a sign that French sets apart must not start a line
        text = text.replace(f" {sign}", f"\N{NO-BREAK SPACE}{sign}")
    return text.replace("« ", "«\N{NO-BREAK SPACE}")


def with_local_marks(digits: str) -> str:
    """Give a number written the English way the language's decimal and thousands marks."""
    return digits.translate(_marks(_locale()))


def number(value: float | None, decimals: int = 2) -> str:
    """A number, or a dash where it is undefined."""
    return _UNDEFINED if value is None else with_local_marks(f"{value:z,.{decimals}f}")


def significant(value: float | None) -> str:
    """A quantity to three significant digits, without an exponent."""
    if not value:
        return number(value, 0)
    exponent = int(f"{value:.2e}".partition("e")[2])
    return number(round(value, 2 - exponent), min(max(2 - exponent, 0), 6))


def short(value: float) -> str:
    """A setting, with no more digits than it needs."""
    return with_local_marks(f"{value:g}")


def percent(fraction: float | None) -> str:
    """A fraction as a whole percentage."""
    return _UNDEFINED if fraction is None else f"{number(100 * fraction, 0)}\N{NO-BREAK SPACE}%"


def chance(probability: float) -> str:
    """A probability. An ensemble is never certain, so it stops short of 0 and 100 %."""
    if probability < 0.05:
        return f"<{percent(0.05)}"
    return f">{percent(0.95)}" if probability > 0.95 else percent(probability)


def duration(days: float) -> str:
    """A number of days in words, given in weeks from two weeks on."""
    whole = round(days)
    if whole < 14:
        return t("days", days=whole)
    return t("days_and_weeks" if whole % 7 else "weeks", days=whole, weeks=round(whole / 7))


def month_name(month: int) -> str:
    """The name of a month from 1 to 12."""
    return str(dates.get_month_names("wide", locale=_locale())[month])


def short_month(month: int) -> str:
    """The abbreviated name of a month from 1 to 12."""
    return str(dates.get_month_names("abbreviated", locale=_locale())[month])


def long_date(day: date | None) -> str:
    """`1 June 2011` or `1er juin 2011`."""
    return _UNDEFINED if day is None else _with_first(dates.format_date(day, "long", _locale()))


def short_date(day: date | None) -> str:
    """`1 Jun` or `1er juin`."""
    if day is None:
        return _UNDEFINED
    written = dates.format_date(day, _locale().datetime_skeletons["MMMd"], _locale())
    return _with_first(written).replace(" ", "\N{NO-BREAK SPACE}")


def day_span(first: date, last: date) -> str:
    """`12 August`, `12 to 14 August` or `30 July to 2 August`."""
    start, end = (_with_first(dates.format_date(day, "d MMMM", _locale())) for day in (first, last))
    if first == last:
        return end
    return t("day_to_day", first=start.split()[0] if first.month == last.month else start, last=end)


def calendar_day(day: int) -> str:
    """`1 Jun`, from 100 × month + day."""
    return short_date(date(2001, *divmod(day, 100)))


def listed(texts: Iterable[str]) -> Markup:
    """Join texts as `A, B and C`."""
    return Markup(lists.format_list([Markup.escape(text) for text in texts], locale=_locale()))


def long_time(time: datetime | None) -> str:
    """`4 Nov 2014, 06:00 UTC`."""
    return _UNDEFINED if time is None else f"{short_date(time)} {time:%Y, %H:%M} UTC"


def prefixed(name: str, prefix: str) -> str:
    """The key of a message, for a template that maps names to messages."""
    return prefix + name


def _locale() -> Locale:
    return _LOCALES[language.get()]


@cache
def _marks(locale: Locale) -> dict[int, str]:
    decimal, group = numbers.get_decimal_symbol(locale), numbers.get_group_symbol(locale)
    return str.maketrans({"-": "−", ".": decimal, ",": group})


def _is_one(count: object) -> bool:
    """Whether the singular goes with a number, or with one that `number` has written."""
    if isinstance(count, str):
        count = numbers.parse_decimal(count, _locale())
    return _locale().plural_form(Decimal(str(count))) == "one"


def _with_first(written: str) -> str:
    """French writes the first of a month as an ordinal, which Babel does not know."""
    return re.sub(r"^1\b", str(t("first_of_month")), written)


FILTERS = (
    number, significant, short, percent, chance, duration, month_name, short_month, long_date,
    short_date, day_span, long_time, prefixed, calendar_day, listed,
)  # fmt: skip
