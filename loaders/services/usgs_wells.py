"""The wells of the USGS: depths or heights in feet, from visits and from loggers."""

import re
from datetime import date, timedelta
from itertools import chain
from typing import Any

from tage.core.errors import DataError
from tage.loaders.reading import GROUND
from tage.loaders.services import usgs
from tage.loaders.services.flows import Flow, Region, Station, number, understood
from tage.loaders.services.heads import Heads
from tage.loaders.services.web import Service
from tage.loaders.well_words import FEET, height_unit

EXAMPLE = "USGS-411410097173003"

_DATUMS = {"72019": GROUND, "62611": "NAVD88"}  # by parameter
_MEAN = "00003"
_PUMPED = re.compile(r"(?:^|/)(?:recently ?)?pump(?:ed|ing)(?:/|$)", re.IGNORECASE)
_STILL_READ = timedelta(365)


def connect(rivers: Service) -> Service:
    return rivers


def read_heads(service: Service, station: Station, first: date, last: date) -> Heads:
    """Fetch the parameter used before. At first, take the fullest of those that are still read.

    The two are never mixed, as the ground's height is often only read off a map.
    """
    asked = [station.series] if station.series in _DATUMS else [*_DATUMS]
    found = [
        _read(service, station.basin.basin, str(parameter), first, last) for parameter in asked
    ]
    days = {
        heads.series: {row.day for row in heads.rows if row.value is not None} for heads in found
    }
    newest = max(chain(*days.values()), default=last)

    def merit(heads: Heads) -> tuple[bool, int]:
        days_read = days[heads.series]
        return max(days_read, default=date.min) >= newest - _STILL_READ, len(days_read)

    return max(found, key=merit)


def is_final(flags: str) -> bool:
    return usgs.is_final(flags)


def search(service: Service, text: str, box: Region | None) -> list[Station]:
    return usgs.search(service, text, box, usgs.WELL)


def _read(service: Service, code: str, parameter: str, first: date, last: date) -> Heads:
    query = {"monitoring_location_id": code, "parameter_code": parameter, "skipGeometry": "true"}

    def logged(start: date, end: date) -> list[dict[str, Any]]:
        return list(usgs.features(service, "daily", query | {"time": f"{start}/{end}"}))

    period = {"time": f"{first}T00:00:00Z/{last}T23:59:59Z"}
    rows, unfit = [], 0
    with understood(service):
        visits = usgs.features(service, "field-measurements", query | period)
        for feature in chain(visits, *service.in_parts(logged, first, last, usgs.DAYS_PER_QUERY)):
            row = feature["properties"]
            if height_unit(unit := row["unit_of_measure"]) != FEET:
                raise DataError(f"{usgs.NAME} gives levels in {unit!r}, where ft is expected.")
            marks, statistic = usgs.marks_of(row), row.get("statistic_id")
            is_pumped = bool(_PUMPED.search(marks))
            value = None if is_pumped else number(row["value"])
            # A logger's mean comes before its other figures of the day, and those before a visit.
            rank = 2 if statistic == _MEAN else int(statistic is not None)
            rows.append(Flow(date.fromisoformat(row["time"][:10]), value, marks, rank))
            unfit += is_pumped
    return Heads(rows, FEET, parameter, datum=_DATUMS[parameter], unfit=unfit)
