"""Hub'Eau, the French hydrometry service. A station's code begins with its site's."""

import re
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from tage.core import clock
from tage.core.addresses import HUBEAU_URL
from tage.core.errors import DataError
from tage.loaders.formats.hubeau import DAILY_FLOW
from tage.loaders.reading import PROVISIONAL_FLOW, Basin
from tage.loaders.services.flows import (
    Flow,
    Flows,
    Region,
    Station,
    flags,
    number,
    position,
    stretches,
    understood,
)
from tage.loaders.services.web import RefusedError, Service
from tage.loaders.units import unit_named

NAME, SETTING, URL, EXAMPLE = "Hub'Eau", "TAGE_HUBEAU", HUBEAU_URL, "K447001001"
DAY_BEGINS_UTC: int | None = None
REGIONS: tuple[Region, ...] = (
    Region(41, 52, -6, 10),
    Region(14, 19, -64, -60),  # the Antilles
    Region(2, 6, -55, -51),  # French Guiana
    Region(-22, -12, 44, 56),  # Mayotte and Réunion
)
VALIDATED = "16"  # the status that starts a flow's flag once its producer has validated it

_CREDIT = "Flows: Hub'Eau and the French hydrometry network."
_SITE_LENGTH = 8
_PAGE_SIZE = 20_000
# A query yields 20,000 rows at most. A day has one for the site, and one for each of its stations.
_DAYS_PER_QUERY, _SITE_DAYS_PER_QUERY = 9_000, 3_000
_REAL_TIME_DAYS = 28
_HOURS_FOR_A_MEAN = 18
_DOUBTFUL = "12"


def own_code(code: str) -> str | None:
    return code.upper() if re.fullmatch(r"[A-Za-z\d]{8}([A-Za-z\d]{2})?", code) else None


def read_station(service: Service, code: str) -> Station:
    """Fetch a station's name and position, and the area of its site."""
    field = "code_site" if len(code) == _SITE_LENGTH else "code_station"
    rows = listed_rows(service, "referentiel/stations", {field: code, "format": "json"})
    stations = [row for row in rows if row.get(field) == code]
    if not stations:
        raise DataError(f"{NAME} knows no station {code}. Look it up with `tage stations`.")
    station = max(stations, key=lambda row: bool(row.get("en_service")))
    site_code = station.get("code_site", code[:_SITE_LENGTH])
    sites = listed_rows(service, "referentiel/sites", {"code_site": site_code, "format": "json"})
    site = next((row for row in sites if row.get("code_site") == site_code), {})
    if field == "code_site":
        station |= {"libelle_station": site.get("libelle_site") or station.get("libelle_station")}
    with understood(service):
        return _station(code, station, number(site.get("surface_bv")) or None)


def read_outline(service: Service, code: str) -> dict[str, object] | None:
    return None


def read_flows(service: Service, station: Station, first: date, last: date) -> Flows:
    """Fetch daily mean flows. The last days have none yet, and are made from real-time flows."""
    code, found = station.basin.basin, list[Flow]()
    days = _SITE_DAYS_PER_QUERY if len(code) == _SITE_LENGTH else _DAYS_PER_QUERY
    for start, end in stretches(first, last, days):
        query = {
            "code_entite": code,
            "grandeur_hydro_elab": DAILY_FLOW,
            "date_debut_obs_elab": start.isoformat(),
            "date_fin_obs_elab": end.isoformat(),
            "size": _PAGE_SIZE,
        }
        with understood(service):
            found += map(_daily, _own(listed_rows(service, "obs_elab", query), code))
    newest = max((row.day for row in found if row.value is not None), default=date.min)
    start, warnings = max(newest + timedelta(1), first, last - timedelta(_REAL_TIME_DAYS - 1)), []
    if start <= last and (clock.today() - last).days < 365:
        try:
            found += _real_time(service, code, start, last)
        except DataError as error:
            if (clock.today() - start).days <= _REAL_TIME_DAYS or not isinstance(
                error, RefusedError
            ):
                warnings.append(f"The real-time flows from {start} on are lacking. {error}")
    return Flows(found, unit_named("l/s"), warnings=tuple(warnings))


def is_final(flags: str) -> bool:
    return flags.startswith(VALIDATED)


def search(service: Service, text: str, box: Region | None) -> list[Station]:
    """Return every station in the box. The caller searches the names, so accents do not matter."""
    query: dict[str, Any] = {"format": "json", "size": 10_000}
    if box:
        query["bbox"] = f"{box.west},{box.south},{box.east},{box.north}"
    rows = listed_rows(service, "referentiel/stations", query)
    with understood(service):
        return [_station(row["code_station"], row, None) for row in rows]


def _station(code: str, row: dict[str, Any], area_km2: float | None) -> Station:
    lat, lon = position(row.get("latitude_station"), row.get("longitude_station"))
    basin = Basin(code, row.get("libelle_station"), area_km2, lat, lon, credit=_CREDIT)
    return Station(basin, row.get("libelle_cours_eau"), in_service=row.get("en_service"))


def _own(rows: Iterable[dict[str, Any]], code: str) -> Iterator[dict[str, Any]]:
    """For a station, keep only its own rows. For a site, keep those of its stations too."""
    return (row for row in rows if len(code) == _SITE_LENGTH or row.get("code_station") == code)


def _daily(row: dict[str, Any]) -> Flow:
    status, of_site = row.get("code_statut"), not row.get("code_station")
    return Flow(
        date.fromisoformat(row["date_obs_elab"][:10]),
        number(row.get("resultat_obs_elab")),
        flags(status, row.get("code_qualification")),
        100 * of_site + int(status or 0),
    )


def _real_time(service: Service, code: str, first: date, last: date) -> list[Flow]:
    """Average real-time flows by UTC day, for the days whose readings span enough hours."""
    query = {
        "code_entite": code,
        "grandeur_hydro": "Q",
        "date_debut_obs": f"{first}T00:00:00Z",
        "size": _PAGE_SIZE,
    }
    with understood(service):
        rows = pd.DataFrame(
            [
                (
                    row["date_obs"],
                    row.get("code_station") or "",
                    number(row.get("resultat_obs")),
                    str(row.get("code_qualification_obs")) == _DOUBTFUL,
                )
                for row in _own(listed_rows(service, "observations_tr", query), code)
            ],
            columns=["time", "station", "value", "doubtful"],
        ).dropna()
        rows["time"] = pd.to_datetime(rows["time"], utc=True, format="ISO8601")
    means = []
    for _, of_day in rows.sort_values("time").groupby([rows["time"].dt.date, "station"]):
        day, times = of_day["time"].iloc[0].date(), of_day["time"]
        hours = ((times - times.iloc[0]) / pd.Timedelta(hours=1)).to_numpy()
        if first <= day <= last and hours[-1] >= _HOURS_FOR_A_MEAN:
            mean = round(float(np.trapezoid(of_day["value"], hours)) / hours[-1], 3)
            doubt = "doubtful" if of_day["doubtful"].mean() >= 0.5 else None
            means.append(
                Flow(day, mean, flags(PROVISIONAL_FLOW, doubt), not of_day["station"].iloc[0])
            )
    return means


def listed_rows(service: Service, path: str, query: dict[str, Any]) -> Iterator[dict[str, Any]]:
    return service.pages(path, query, "data", lambda answer: str(answer.get("next") or ""))
