"""Finding stations' codes, and testing that the services answer."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import timedelta
from functools import partial

import numpy as np
import pandas as pd

from tage.core import clock
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Monitor
from tage.ingestion.stations.downloading import Request, request_for
from tage.loaders.places import KM_PER_DEGREE, Point, distances_km
from tage.loaders.reading import GROUND
from tage.loaders.services import SERVICES, WELLS, connect, hubeau_wells, open_meteo, service_of
from tage.loaders.services.flows import Region, put_right
from tage.loaders.services.web import Service
from tage.loaders.well_words import says_dry
from tage.loaders.words import plain

_COLUMNS = [
    "code",
    "name",
    "river",
    "lat",
    "lon",
    "area_km2",
    "in_service",
    "measures",
    "other_code",
]
_DAYS_TRIED = {"flow": (60,), "head": (60, 1500)}  # some wells are dipped once a year or less
_PARIS = open_meteo.Sample((Point(48.75, 2.25, 1),))


def stations(
    text: str = "",
    *,
    river: str = "",
    near: tuple[float, float] | None = None,
    radius_km: float = 25,
    service: str | None = None,
    wells: bool | None = None,
    timeout: float = 60.0,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Search the services for stations, and return a row for each one found.

    A station must have every word of `text` in its code, name or river, and every word of `river`
    in its river. With `near`, a latitude and a longitude, it must lie within `radius_km`. Every
    service is asked, unless `service` names one. With `wells` true only wells are listed, and with
    false only rivers.
    """
    monitor = monitor or Monitor()
    if not (plain(text) or plain(river) or near):
        raise SettingsError("Give some of a station's name, a --river, or a position with --near.")
    if service is not None and service not in SERVICES:
        raise SettingsError(f"Unknown service '{service}'. Choose from {', '.join(SERVICES)}.")
    if wells and river:
        raise SettingsError("A well is on no river. Give words of its name, or --near.")
    names, box = [service] if service else list(SERVICES), near and _box(near, radius_km)
    if near and not (
        names := [n for n in names if any(r.holds(*near) for r in SERVICES[n].REGIONS)]
    ):
        raise SettingsError(
            f"No service covers {near[0]:g}° N {near[1]:g}° E. Give LAT,LON in that order."
        )
    rows = []
    for name in names:
        provider, client, found = SERVICES[name], connect(name, timeout), []
        try:
            if not wells:
                found += provider.search(replace(client, attempts=2), f"{text} {river}", box)
            if wells is not False and not river:
                found += WELLS[name].search(
                    replace(WELLS[name].connect(client), attempts=2), text, box
                )
        except DataError as error:
            monitor.refuse(error)
        for station in found:
            basin, _ = put_right(station.basin, provider.REGIONS)
            label = f"{basin.name or ''} {station.river or ''}"
            if _has_words(f"{basin.basin} {station.other_code or ''} {label}", text) and _has_words(
                station.river or label, river
            ):
                facts = basin.lat, basin.lon, basin.area_km2, station.in_service
                rows.append(
                    (
                        basin.basin,
                        basin.name,
                        station.river,
                        *facts,
                        basin.measures,
                        station.other_code,
                    )
                )
    table = pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[3:6], float))
    if near is None:
        return table.sort_values("code", ignore_index=True)
    away = distances_km(table["lat"].to_numpy(), table["lon"].to_numpy(), near)
    table = table.assign(distance_km=np.round(away, 1))[away <= radius_km]
    return table.sort_values("distance_km", ignore_index=True)


def _has_words(label: str, text: str) -> bool:
    return all(plain(word) in plain(label) for word in text.split())


def _box(near: tuple[float, float], radius_km: float) -> Region:
    lat, lon = near
    if not (abs(lat) < 90 and abs(lon) <= 180 and 0 < radius_km <= 500):
        raise SettingsError("Give --near as LAT,LON in degrees, and a --radius of up to 500 km.")
    north = radius_km / KM_PER_DEGREE
    east = north / math.cos(math.radians(lat))
    return Region(*(round(edge, 4) for edge in (lat - north, lat + north, lon - east, lon + east)))


def check_services(
    stations: str | Iterable[str] = (),
    *,
    hubeau_url: str | None = None,
    open_meteo_url: str | None = None,
    timeout: float = 10.0,
) -> pd.DataFrame:
    """Read a few days from each service, once. Returns a row for each, which says if it `works`.

    By default it takes a river and a well of every service.
    """
    request = request_for(None, None, timeout, hubeau_url, open_meteo_url)
    codes = [stations] if isinstance(stations, str) else list(stations)
    examples = [service.EXAMPLE for service in SERVICES.values()] + [
        service.EXAMPLE for service in WELLS.values()
    ]
    trials: list[tuple[Service, Callable[[Service], str]]] = [
        (
            (request.wells if hubeau_wells.own_code(code) else request.flows)[name],
            partial(_try_station, request, name, code),
        )
        for name, code in map(service_of, codes or examples)
    ]
    trials += [
        (request.weather, partial(_try_weather, model))
        for model in (open_meteo.REANALYSIS, open_meteo.ANALYSIS)
    ]
    rows = []
    for service, trial in [*trials, (request.ensemble, _try_ensemble)]:
        start = time.perf_counter()
        try:
            works, answer = True, trial(replace(service, attempts=1))
        except DataError as error:
            works, answer = False, str(error)
        rows.append(
            (service.name, service.address, works, round(time.perf_counter() - start, 1), answer)
        )
    return pd.DataFrame(rows, columns=["service", "address", "works", "seconds", "answer"])


def _try_station(request: Request, name: str, code: str, service: Service) -> str:
    request = replace(request, flows={name: service}, wells={name: service})
    station = request.read_station(name, code)
    kind = station.basin.measures
    for span in _DAYS_TRIED[kind]:
        flows = request.read_series(name, station, request.end - timedelta(span))
        reading = flows.reading(station.basin, service.name)
        if not (days := reading.days).empty:
            break
    if days.empty or flows.warnings:
        raise DataError(
            " ".join(flows.warnings) or f"{code} has no {kind} in the last {span} days."
        )
    last = days.iloc[-1]
    if kind == "flow":
        value = f"{last['flow_m3s']:.4g} m³/s"
    elif says_dry(str(last["flow_quality"])):
        value = "dry"
    elif reading.basin.datum == GROUND:
        value = f"{-last['head_m']:.2f} m below the ground"
    else:
        value = f"{last['head_m']:.2f} m {reading.basin.datum}"
    return f"{station.basin.name}: {value} on {days.index[-1]:%Y-%m-%d}"


def _try_weather(model: str, service: Service) -> str:
    last = clock.today() - timedelta(1)
    days = open_meteo.read_weather(service, _PARIS, last - timedelta(13), last, model).dropna()
    if days.empty:
        raise DataError(f"{model} has no weather in the last two weeks.")
    return f"{model} up to {days.index[-1]:%Y-%m-%d}"


def _try_ensemble(service: Service) -> str:
    run = open_meteo.read_ensemble(service, _PARIS)
    return f"{len(run.members)} members over {run.weather.shape[2]} days from {run.first_day}"
