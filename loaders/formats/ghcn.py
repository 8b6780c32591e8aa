"""NOAA's GHCN-daily: a station's CSV, its fixed-width .dly, or rows of one element each.

All three are in tenths of a millimetre and of a degree. A value that failed a check is a gap.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from tage.loaders.formats.columns import (
    blank,
    column,
    names,
    read_columns,
    table_headed,
    with_stations,
)
from tage.loaders.ledger import ledger_of
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.source import Source
from tage.loaders.tables.finding import first_words, opening
from tage.loaders.tables.table import Table, fill
from tage.loaders.vocabulary import unit_in
from tage.loaders.words import plain

NAME = "GHCN-daily"

_ID = r"[A-Z]{2}[A-Z\d]{9}"
_FIXED = re.compile(rf"{_ID}\d{{6}}[A-Z][A-Z\d]{{3}}[ \d-]{{5}}")
_LONG = re.compile(rf"(ID,DATE,ELEMENT.*\n)?{_ID},\d{{8}},[A-Z][A-Z\d]{{3}},")
_ELEMENTS = {"PRCP": "precip", "TAVG": "temp", "TMIN": "tmin", "TMAX": "tmax"}
_Value = tuple[int, str, str, str, str, str]  # line, station, day, element, value, failed check


def recognises(source: Source) -> bool:
    return _is_wide(source) or any(form.match(opening(source)) for form in (_FIXED, _LONG))


def read(source: Source, options: ReadOptions) -> list[Reading]:
    if _is_wide(source):
        table = table_headed(source, options, "STATION")
        _require_tenths(table, options)
    else:
        table = _by_day(source, _fixed(source) if _FIXED.match(opening(source)) else _long(source))
    meanings = {"STATION": "basin", "DATE": "date"}
    for name, variable in _ELEMENTS.items():
        flags = (text.split(",") for text in column(table, f"{name}_ATTRIBUTES"))
        failed = [len(flag) > 1 and bool(flag[1].strip()) for flag in flags]
        blank(table, name, failed, "it failed one of NOAA's checks")
        meanings[name] = f"{variable} (0.1 {'mm' if variable == 'precip' else '°C'})"
    readings = read_columns(table, options, meanings)
    return with_stations(table, readings, "STATION", "NAME", "LATITUDE", "LONGITUDE")


def _is_wide(source: Source) -> bool:
    if not names(source, "STATION", "DATE", "|".join(_ELEMENTS)):
        return False
    codes = (re.fullmatch(r"(ghcnd)?[a-z]{2}[a-z\d]{5}\d{4}", word) for word in first_words(source))
    return names(source, "PRCP_ATTRIBUTES|TMAX_ATTRIBUTES") or any(codes)


def _require_tenths(table: Table, options: ReadOptions) -> None:
    """Refuse a file from Climate Data Online unless the user has given its units.

    Such a file has the same headers, but is in whichever units were chosen when it was ordered.
    """
    present = [name for name in _ELEMENTS if table.position(name) is not None]
    has_decimals = any("." in text for name in present for text in column(table, name))
    is_an_order = table.position("NAME") == 1
    stated = {
        plain(name)
        for name, meaning in options.columns.items()
        if unit_in(meaning) or meaning == "ignore"
    }
    if (has_decimals or is_an_order) and not {plain(name) for name in present} <= stated:
        hints = " ".join(f'--column "{name}={_ELEMENTS[name]} (UNIT)"' for name in present)
        raise table.source.error(
            "it is from Climate Data Online, and does not say whether it was ordered in mm and C, "
            f"or in inches and F. Give each unit, with {hints}"
        )


def _fixed(source: Source) -> Iterator[_Value]:
    for line, text in enumerate(source.lines, 1):
        ledger_of(source).find(text[17:21].split())
        for day in range(31 if text[17:21] in _ELEMENTS else 0):
            cell = text[21 + 8 * day : 29 + 8 * day].ljust(8)
            with suppress(ValueError):  # every month has 31 cells
                stamp = date(int(text[11:15]), int(text[15:17]), day + 1)
                yield line, text[:11], str(stamp), text[17:21], cell[:5], cell[6]


def _long(source: Source) -> Iterator[_Value]:
    for line, text in enumerate(source.lines, 1):
        station, day, element, value, _, check, *_ = f"{text},,,,,".split(",")
        if element in _ELEMENTS:
            yield line, station, day, element, value, check
        elif day.isdecimal():
            ledger_of(source).find([element])


def _by_day(source: Source, values: Iterator[_Value]) -> Table:
    header = ["STATION", "DATE", *_ELEMENTS, *(f"{name}_ATTRIBUTES" for name in _ELEMENTS)]
    days: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    lines = {}
    for line, station, day, element, value, check in values:
        lines[station, day] = line
        days[station, day] |= {element: value, f"{element}_ATTRIBUTES": f",{check}"}
    rows = (
        (lines[key], [*key, *(cells.get(name, "") for name in header[2:])])
        for key, cells in days.items()
    )
    return fill(Table(source, header, 0), rows, pad=False)
