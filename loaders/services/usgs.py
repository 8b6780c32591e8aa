"""The Water Data API of the US Geological Survey. A code is like USGS-01013500."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from itertools import chain
from typing import Any
from urllib.parse import urljoin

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
from tage.loaders.services.heads import ground_height
from tage.loaders.services.web import RefusedError, Service, configured
from tage.loaders.units import unit_named
from tage.loaders.words import plain

NAME, SETTING, EXAMPLE = "USGS", "TAGE_USGS", "USGS-01013500"
DAY_BEGINS_UTC: int | None = None
URL = "https://api.waterdata.usgs.gov/ogcapi/v1"
REGIONS: tuple[Region, ...] = (
    Region(17, 72, -180, -64),
    Region(5, 54, 134, 180),  # the Aleutians and the western Pacific
    Region(-15, -14, -171, -169),  # Samoa
)

WELL = "GW"  # a type of site

_OUTLINES_URL = "https://api.water.usgs.gov/nldi/linked-data"
_CREDIT = "Flows: U.S. Geological Survey."
_WELLS_CREDIT = "Groundwater levels: U.S. Geological Survey."
_FOOT_M = 0.3048
_KM2_PER_SQUARE_MILE = 2.589988110336
_PAGE_SIZE = 50_000
DAYS_PER_QUERY = 9_132  # slow queries are cancelled, but few are allowed without a key
_APPROVED = "Approved"


def own_code(code: str) -> str | None:
    return code.upper() if re.fullmatch(r"USGS-\d{8,15}", code, re.IGNORECASE) else None


def read_station(service: Service, code: str) -> Station:
    for station in _stations(service, {"id": code}):
        if station.basin.basin == code:
            return station
    raise DataError(f"{NAME} knows no station {code}. Look it up with `tage stations`.")


def read_outline(service: Service, code: str) -> dict[str, object] | None:
    """Fetch the catchment from the NLDI, which lists a gauge under either of two sources."""
    default = _OUTLINES_URL if service.url == URL else urljoin(service.url, "/nldi/linked-data")
    index = configured("The USGS's outlines", "TAGE_NLDI", default, service.timeout, None)
    for source in "nwissite", "WQP":
        try:
            query = {"simplified": "true", "splitCatchment": "false"}
            return index.get(f"{source}/{code}/basin", query)
        except RefusedError:
            continue
    return None


def read_flows(service: Service, station: Station, first: date, last: date) -> Flows:
    """Fetch daily mean flows.

    If the station has several series, those that are still measured come first. Among them, the one
    used before is taken, or else the longest.
    """
    query = {
        "monitoring_location_id": station.basin.basin,
        "parameter_code": "00060",  # discharge
        "statistic_id": "00003",  # its daily mean
        "skipGeometry": "true",
    }

    def read(start: date, end: date) -> list[dict[str, Any]]:
        return list(features(service, "daily", query | {"time": f"{start}/{end}"}))

    series = defaultdict[str, list[Flow]](list)
    with understood(service):
        for feature in chain(*service.in_parts(read, first, last, DAYS_PER_QUERY)):
            row = feature["properties"]
            if plain(unit := row["unit_of_measure"]) != "ft3s":
                raise DataError(f"{NAME} gives flows in {unit!r}, where ft^3/s is expected.")
            day = date.fromisoformat(row["time"][:10])
            series[str(row.get("time_series_id"))].append(
                Flow(
                    day,
                    number(row["value"]),
                    marks_of(row),
                    row.get("approval_status") == _APPROVED,
                )
            )
    measured = {
        name: days
        for name, rows in series.items()
        if (days := [row.day for row in rows if row.value is not None])
    }
    if not measured:
        return Flows(series[str(station.series)], unit_named("cfs"), station.series)
    recent = max(map(max, measured.values())) - timedelta(30)

    def merit(name: str) -> tuple[bool, bool, int, str]:
        return max(measured[name]) >= recent, name == station.series, len(measured[name]), name

    chosen, warnings = max(measured, key=merit), []
    if len(measured) > 1 and chosen != station.series:
        warnings.append(f"{NAME} has {len(measured)} series of daily flows. {chosen} is taken.")
    withdrawn = [row for row in series[str(station.series)] if row.value is None]
    return Flows(series[chosen] + withdrawn, unit_named("cfs"), chosen, tuple(warnings))


def marks_of(row: dict[str, Any]) -> str:
    """A row's status and qualifiers, as flags."""
    status, qualifiers = row.get("approval_status"), row.get("qualifier") or []
    return flags(status, *([qualifiers] if isinstance(qualifiers, str) else qualifiers))


def is_final(flags: str) -> bool:
    return not flags.startswith("Provisional")


def search(service: Service, text: str, box: Region | None, kind: str = "ST") -> list[Station]:
    """Search by box, or else by name. Names include the river, and some are in capitals."""
    query = {"site_type_code": kind, "agency_code": "USGS"}
    if box:
        query["bbox"] = f"{box.west},{box.south},{box.east},{box.north}"
    elif word := max(
        re.findall(r"[A-Za-z\d]+", re.sub("(?i)river|creek", "", text)), key=len, default=""
    ):
        spellings = word.upper(), word.title()
        query["filter"] = " OR ".join(f"monitoring_location_name LIKE '%{s}%'" for s in spellings)
    else:
        return []
    return _stations(service, query)


def _stations(service: Service, query: dict[str, str]) -> list[Station]:
    found = []
    with understood(service):
        for feature in features(service, "monitoring-locations", query):
            facts = feature["properties"]
            east, north = (feature.get("geometry") or {}).get("coordinates", [None, None])[:2]
            miles = number(facts.get("drainage_area") or facts.get("contributing_drainage_area"))
            area = round(miles * _KM2_PER_SQUARE_MILE, 3) if miles else None
            code, name = feature.get("id") or facts["id"], facts.get("monitoring_location_name")
            basin = Basin(code, name, area, *position(north, east), credit=_CREDIT)
            if str(facts.get("site_type_code")).startswith(WELL):
                ground = ground_height(facts.get("altitude"), _FOOT_M)
                basin = replace(
                    basin, area_km2=None, credit=_WELLS_CREDIT, measures="head", ground_m=ground
                )
            found.append(Station(basin))
    return found


def features(service: Service, collection: str, query: dict[str, str]) -> Iterator[dict[str, Any]]:
    def following(answer: dict[str, Any]) -> str | None:
        links = answer.get("links") or ()
        return next((link["href"] for link in links if link.get("rel") == "next"), None)

    whole = {"f": "json", "limit": _PAGE_SIZE} | query
    return service.pages(f"collections/{collection}/items", whole, "features", following)
