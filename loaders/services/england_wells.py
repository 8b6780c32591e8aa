"""The Environment Agency's boreholes, which are dipped by hand, logged, or both."""

from collections import defaultdict
from datetime import date

from tage.core.errors import DataError
from tage.loaders.services import england
from tage.loaders.services.flows import (
    Flow,
    Region,
    Station,
    flags,
    number,
    stretches,
    understood,
)
from tage.loaders.services.heads import Heads
from tage.loaders.services.web import Service
from tage.loaders.well_words import METRES

EXAMPLE = "EA-ca3d0164-ee1d-444e-bc6c-04d600498b61"

_MOST_ROWS = 200_000  # a call is cut there without a word
_LOGGED_DAYS_PER_QUERY = 2_000  # of 96 readings each
_QUALITIES = {"Suspect": 0, "Good": 2}


def connect(rivers: Service) -> Service:
    return rivers


def read_heads(service: Service, station: Station, first: date, last: date) -> Heads:
    """Fetch dips and logged readings. On a day with both, the logger's count, unless suspect."""
    rows = []
    with understood(service):
        for measure, kind in _measures(service, station):
            is_logged = kind == "logged"
            days = _LOGGED_DAYS_PER_QUERY if is_logged else (last - first).days + 1
            for start, end in stretches(first, last, max(days, 1)):
                query = {"mineq-date": str(start), "maxeq-date": str(end)}
                path = f"id/measures/{measure}/readings"
                for row in england.items(service, path, query, _MOST_ROWS):
                    day = date.fromisoformat((row.get("date") or row["dateTime"])[:10])
                    quality = row.get("quality") or ""
                    value = None if quality == "Missing" else number(row.get("value"))
                    merit = _QUALITIES.get(quality, 1)
                    rank = merit + 2 * (is_logged and merit > 0)
                    rows.append(Flow(day, value, flags(quality, kind), rank))
    return Heads(rows, METRES, station.series, datum="AOD")


def is_final(flags: str) -> bool:
    """A logger may stay unchecked for years, which are too many rows to fetch every morning."""
    return flags.endswith("logged") or england.is_final(flags)


def search(service: Service, text: str, box: Region | None) -> list[Station]:
    """Return every borehole. The list is short enough for the caller to search it."""
    with understood(service):
        return [england.well_of(row) for row in england.stations_of(service, england.GROUNDWATER)]


def _measures(service: Service, station: Station) -> list[tuple[str, str]]:
    """List them anew, as a well may have been given a logger. Their names may add a suffix."""
    by_pipe = defaultdict(list)
    for row in england.items(service, "id/measures", {"station": str(station.series)}):
        if found := england.HEADS.fullmatch(row["notation"]):
            by_pipe[found["pipe"]].append((found[0], found["kind"]))
    for name in station.basin.basin.removeprefix(england.PREFIX), station.series:
        if name in by_pipe:
            return by_pipe[name]
    if len(by_pipe) > 1:
        codes = " or ".join(england.PREFIX + name for name in sorted(by_pipe))
        raise DataError(f"This station has several boreholes. Fetch {codes}.")
    return next(iter(by_pipe.values()), [])
