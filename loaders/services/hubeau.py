"""Hub'Eau, the French hydrometry service: a station's facts and daily flows."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from tage.core.errors import DataError
from tage.loaders.formats.hubeau import DAILY_FLOW, readings_of_rows
from tage.loaders.reading import Basin, Reading, ReadOptions
from tage.loaders.services.web import Service
from tage.loaders.source import Source

VALIDATED = "16"  # the status that starts a flow's flag once its producer has validated it

_PAGE_SIZE = 20_000
# A query yields 20,000 rows at most, and a day can have two: the site's and the station's.
_DAYS_PER_QUERY = 9_000


def read_station(service: Service, code: str) -> Basin:
    """Name and position from the station, and area from its site."""
    stations = _rows(service, "referentiel/stations", {"code_station": code, "format": "json"})
    station = next((row for row in stations if row.get("code_station") == code), None)
    if station is None:
        raise DataError(
            f"{service.name} knows no station {code}. Give a 10-character code, like K447001001."
        )
    site_code = station.get("code_site", code[:8])
    sites = _rows(service, "referentiel/sites", {"code_site": site_code, "format": "json"})
    site = next((row for row in sites if row.get("code_site") == site_code), {})
    facts = (
        site.get("surface_bv") or None,
        *map(station.get, ("latitude_station", "longitude_station")),
    )
    try:
        area, lat, lon = (None if value is None else float(value) for value in facts)
    except (TypeError, ValueError):
        raise service.unexpected() from None
    credit = "Flows: Hub'Eau and the French hydrometry network."
    return Basin(code, station.get("libelle_station"), area, lat, lon, credit=credit)


def read_flows(service: Service, code: str, first: date, last: date) -> Reading | None:
    """The station's daily flows between two days, if it has any."""
    rows = []
    for offset in range(0, (last - first).days + 1, _DAYS_PER_QUERY):
        start = first + timedelta(offset)
        query = {
            "code_entite": code,
            "grandeur_hydro_elab": DAILY_FLOW,
            "date_debut_obs_elab": start.isoformat(),
            "date_fin_obs_elab": min(last, start + timedelta(_DAYS_PER_QUERY - 1)).isoformat(),
            "size": _PAGE_SIZE,
        }
        rows += [
            row
            for row in _rows(service, "obs_elab", query)
            if row.get("code_station") == code and row.get("resultat_obs_elab") is not None
        ]
    # Gauges under tide or backwater report negative flows, which no model here can use.
    usable = [row for row in rows if not str(row["resultat_obs_elab"]).startswith("-")]
    if not usable:
        return None
    (reading,) = readings_of_rows(Source(service.name), usable, ReadOptions())
    negative = len(rows) - len(usable)
    warnings = [f"{negative} negative flows were left out."] if negative else []
    return Reading(reading.basin, reading.days, service.name, reading.columns, warnings)


def _rows(service: Service, path: str, query: dict[str, Any]) -> Iterator[dict[str, Any]]:
    followed = set()
    while True:
        answer = service.get(path, query)
        rows, following = answer.get("data"), str(answer.get("next") or "")
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise service.unexpected()
        yield from rows
        if not following or not rows:
            return
        if following in followed:
            raise service.unexpected()
        followed.add(following)
        # Only the query is taken from the link, so that every request goes to the chosen address.
        query = dict(parse_qsl(urlsplit(following).query, keep_blank_values=True))
