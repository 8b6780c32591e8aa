"""The Environment Agency's hydrology service. A code is EA-, then a station's GUID or reference."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any

from tage.core.errors import DataError
from tage.loaders.reading import Basin
from tage.loaders.services.flows import (
    Flow,
    Flows,
    Region,
    Station,
    flags,
    number,
    position,
    understood,
)
from tage.loaders.services.web import Service
from tage.loaders.units import unit_named

NAME, SETTING, EXAMPLE = "Environment Agency", "TAGE_EA", "EA-47115"
URL = "https://environment.data.gov.uk/hydrology"
DAY_BEGINS_UTC: int | None = 9
REGIONS: tuple[Region, ...] = (Region(49, 56.5, -7, 2.5),)

PREFIX = "EA-"
GROUNDWATER = "groundwaterLevel"
HEADS = re.compile(r"(?P<pipe>.+)-gw-(?P<kind>dipped|logged)-i-(?:\w+-)?mAOD-qualified")

_FLOW = "waterFlow"
_CREDIT = "Flows: Environment Agency, Open Government Licence v3.0."
_WELLS_CREDIT = "Groundwater levels: Environment Agency, Open Government Licence v3.0."
_GUID = re.compile(r"[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}", re.IGNORECASE)
_DAILY_MEAN = "-flow-m-86400-m3s-qualified"
_PAGE_SIZE = 2_000_000
_UNCHECKED = "Unchecked"


def own_code(code: str) -> str | None:
    if not re.fullmatch(r"EA-[\w/-]+", code, re.IGNORECASE | re.ASCII):
        return None
    name = code[len(PREFIX) :]
    guid = _GUID.match(name)
    return PREFIX + (guid[0].lower() + name[guid.end() :] if guid else name.upper())


def read_station(service: Service, code: str) -> Station:
    """Fetch a station. If several share its reference, take the one with daily flows or heads."""
    name = code.removeprefix(PREFIX)
    with understood(service):
        for row in _named(service, name):
            measures = items(service, "id/measures", {"station": _one(row["notation"])})
            names = [measure["notation"] for measure in measures]
            for measure in names:
                if measure.endswith(_DAILY_MEAN):
                    return _station(code, row, measure)
            if any(map(HEADS.fullmatch, names)):
                return well_of(row, code)
    raise DataError(
        f"The {NAME} knows no station {name} with daily flows or heads. "
        "Look it up with `tage stations`."
    )


def read_outline(service: Service, code: str) -> dict[str, object] | None:
    return None


def read_flows(service: Service, station: Station, first: date, last: date) -> Flows:
    """Fetch daily mean flows. The agency's day begins at 09:00 GMT on its date."""
    query = {"mineq-date": first.isoformat(), "maxeq-date": last.isoformat()}
    with understood(service):
        rows = [
            Flow(
                date.fromisoformat(row["date"]),
                number(row.get("value")),
                flags(
                    row.get("quality"),
                    (row.get("completeness") == "Incomplete" and "Incomplete") or None,
                ),
                row.get("quality") == "Good",
            )
            for row in items(service, f"id/measures/{station.series}/readings", query)
        ]
    return Flows(rows, unit_named("m3/s"), station.series)


def is_final(flags: str) -> bool:
    return not flags.startswith(_UNCHECKED)


def search(service: Service, text: str, box: Region | None) -> list[Station]:
    """Return every flow station. The list is short enough for the caller to search it."""
    with understood(service):
        return [
            _station(PREFIX + _one(row["notation"]), row) for row in stations_of(service, _FLOW)
        ]


def _named(service: Service, name: str) -> Iterator[dict[str, Any]]:
    if _GUID.match(name):
        yield from (row for row in stations_of(service, _FLOW) if _one(row["notation"]) == name)
        # One of a station's several boreholes is named by a suffix.
        wells = {_one(row["notation"]): row for row in stations_of(service, GROUNDWATER)}
        yield from (wells[key] for key in (name, name.partition("_")[0]) if key in wells)
        return
    for field in "stationReference", "wiskiID":
        yield from items(service, "id/stations", {field: name})


def stations_of(service: Service, observed: str) -> Iterator[dict[str, Any]]:
    """Yield the row of every station that observes a property."""
    return items(service, "id/stations", {"observedProperty": observed})


def well_of(row: dict[str, Any], code: str | None = None) -> Station:
    """A borehole, from its station's row."""
    notation, label = _one(row["notation"]), _one(row.get("label"))
    lat, lon = position(_one(row.get("lat")), _one(row.get("long")))
    code = code or PREFIX + notation
    well = Basin(code, label, lat=lat, lon=lon, credit=_WELLS_CREDIT, measures="head")
    return Station(well, series=notation)


def _station(code: str, row: dict[str, Any], series: str | None = None) -> Station:
    river, label = _one(row.get("riverName")), _one(row.get("label"))
    name = f"{river} at {label}" if river and label else label
    area = number(_one(row.get("catchmentArea"))) or None
    lat, lon = position(_one(row.get("lat")), _one(row.get("long")))
    return Station(Basin(code, name, area, lat, lon, credit=_CREDIT), river, series)


def _one(value: Any) -> Any:
    """Take the first of several values. The service gives a list where a fact was entered twice."""
    return next(iter(value), None) if isinstance(value, list) else value


def items(
    service: Service, path: str, query: dict[str, str], size: int = _PAGE_SIZE
) -> Iterator[dict[str, Any]]:
    """Yield the items of every page. The service may lower the page size, and says so in `meta`."""
    offset, before = 0, None
    while True:
        answer = service.get(
            path, query | {"_limit": size} | ({"_offset": offset} if offset else {})
        )
        if (page := service.listed(answer, "items")) and page == before:
            raise service.unexpected()
        yield from page
        if len(page) < max(int((answer.get("meta") or {}).get("limit", size)), 1):
            return
        offset, before = offset + len(page), page
