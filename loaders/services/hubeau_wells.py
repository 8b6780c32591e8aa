"""Hub'Eau's wells. Each has an id such as BSS002FVWC, and an old code such as 09838D0727/F."""

import re
from datetime import date, timedelta
from typing import Any
from urllib.parse import urljoin

from tage.core import clock
from tage.core.errors import DataError
from tage.loaders.reading import PROVISIONAL_FLOW, Basin
from tage.loaders.services.flows import (
    Flow,
    Region,
    Station,
    flags,
    number,
    position,
    stretches,
    understood,
)
from tage.loaders.services.heads import Heads, ground_height
from tage.loaders.services.hubeau import NAME, SETTING, listed_rows
from tage.loaders.services.web import Service, configured
from tage.loaders.well_words import METRES
from tage.loaders.words import plain

EXAMPLE = "BSS002FVWC"

_ID = re.compile(r"BSS\d{3}[A-Z]{4}")
_OLD_CODE = re.compile(r"\d{4}[\dA-Z][A-Z]\d{4}/[^\s,]+")
_CREDIT = "Groundwater levels: Hub'Eau and ADES."
_FACTS = "code_bss,bss_id,libelle_pe,nom_commune,x,y,altitude_station"
_PAGE_SIZE = 20_000
_DAYS_PER_QUERY = 9_000  # a query yields 20,000 rows at most, and a day may have two
_YEAR = timedelta(365)
_STATUSES = "donneebrute", "donneecontroleeniveau1", "donneecontroleeniveau2", "donneeinterpretee"


def connect(rivers: Service) -> Service:
    """The wells have an address of their own, on the same host as the rivers'."""
    beside = rivers.url.replace("/v2/hydrometrie", "/v1/niveaux_nappes")
    if beside == rivers.url:
        beside = urljoin(rivers.url, "/api/v1/niveaux_nappes")
    return configured(NAME, f"{SETTING}_WELLS", beside, rivers.timeout, None)


def own_code(code: str) -> str | None:
    code = code.upper()
    return code if _ID.fullmatch(code) or _OLD_CODE.fullmatch(code) else None


def read_station(service: Service, code: str) -> Station:
    field = "bss_id" if _ID.fullmatch(code) else "code_bss"
    with understood(service):
        for row in listed_rows(service, "stations", {field: code, "format": "json"}):
            if str(row.get(field)).upper() == code:
                return _station(code, row)
    raise DataError(f"{NAME} knows no well {code}. Look it up with `tage stations`.")


def read_heads(service: Service, station: Station, first: date, last: date) -> Heads:
    """Fetch the daily series, which only the old code finds, and then the hours that follow it."""
    code, found, unfit = station.series or station.basin.basin, list[Flow](), 0
    for start, end in stretches(first, last, _DAYS_PER_QUERY):
        for row in _between(service, "chroniques", code, start, end):
            with understood(service):
                is_wrong = row.get("qualification") == "Incorrecte"
                value = None if is_wrong else number(row["niveau_nappe_eau"])
                marks = flags(row.get("statut"), row.get("qualification"))
                found.append(Flow(_day(row), value, marks, _rank(marks)))
            unfit += is_wrong
    newest = max((row.day for row in found), default=date.min)
    start, warnings = max(newest + timedelta(1), first, clock.today() - _YEAR), []
    if start <= last:
        try:
            found += _real_time(service, code, start, last)
        except DataError as error:
            warnings.append(f"The real-time heads from {start} on are lacking. {error}")
    return Heads(found, METRES, code, tuple(warnings), "NGF", unfit)


def is_final(flags: str) -> bool:
    return _rank(flags) >= _STATUSES.index("donneecontroleeniveau2")


def search(service: Service, text: str, box: Region | None) -> list[Station]:
    """Return the wells that were being read a year ago. With closed ones, the list is too long."""
    query: dict[str, Any] = {"format": "json", "size": _PAGE_SIZE, "fields": _FACTS}
    if code := own_code(text.strip()):
        query["bss_id" if _ID.fullmatch(code) else "code_bss"] = code
    else:
        query["date_recherche"] = str(clock.today() - _YEAR)
    if box:
        query["bbox"] = f"{box.west},{box.south},{box.east},{box.north}"
    with understood(service):
        rows = listed_rows(service, "stations", query)
        return [_station(row.get("bss_id") or row["code_bss"], row) for row in rows]


def _station(code: str, row: dict[str, Any]) -> Station:
    label, town = row.get("libelle_pe") or "", row.get("nom_commune") or ""
    name = label if plain(town) in plain(label) else ", ".join(filter(None, (label, town)))
    lat, lon = position(row.get("y"), row.get("x"))
    ground = ground_height(row.get("altitude_station"))
    well = Basin(
        code, name or None, lat=lat, lon=lon, credit=_CREDIT, measures="head", ground_m=ground
    )
    codes = (written.upper() for written in (row["code_bss"], row.get("bss_id")) if written)
    return Station(well, series=row["code_bss"], other_code=min({*codes} - {code}, default=None))


def _between(
    service: Service, path: str, code: str, first: date, last: date
) -> list[dict[str, Any]]:
    query = {
        "code_bss": code,
        "date_debut_mesure": str(first),
        "date_fin_mesure": str(last + timedelta(1)),  # it may leave out its own day
        "size": _PAGE_SIZE,
    }
    with understood(service):
        return [row for row in listed_rows(service, path, query) if first <= _day(row) <= last]


def _real_time(service: Service, code: str, first: date, last: date) -> list[Flow]:
    """Each day's highest reading, as that is what the daily series usually holds."""
    highest: dict[date, float] = {}
    with understood(service):
        for row in _between(service, "chroniques_tr", code, first, last):
            if (head := number(row.get("niveau_eau_ngf"))) is not None:
                highest[_day(row)] = max(head, highest.get(_day(row), head))
    return [Flow(day, head, PROVISIONAL_FLOW) for day, head in highest.items()]


def _day(row: dict[str, Any]) -> date:
    return date.fromisoformat(row["date_mesure"][:10])


def _rank(marks: str) -> int:
    status = plain(marks.partition("/")[0])
    return _STATUSES.index(status) if status in _STATUSES else 0
