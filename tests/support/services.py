"""The web services as their documentation describes them, on this machine.

They keep their delays, quotas, paging and errors, and give rows in no order where they may.
"""

import json
import random
import threading
from collections import Counter
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from unittest.mock import patch
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np
import pandas as pd

from support.well_services import WellServices

STATION = "K447001001"
LITRES_PER_CUBIC_FOOT = 28.316846592
QUOTAS = {"Minutely": 600, "Hourly": 5000, "Daily": 10_000}
TIMEOUT_REACHED = 200, "Unexpected error while streaming data: timeoutReached"
LONG_QUERY = 400, {"code": "InvalidQuery", "description": "Long running query has been cancelled."}


def days(first, last):
    return list(pd.date_range(first, last).strftime("%Y-%m-%d"))


@dataclass
class Gauge:
    """`flows` maps a day to L/s and a French status: 4 is raw, and 16 validated."""

    name: str
    lat: float
    lon: float
    area: float = 86.4
    flows: dict = field(default_factory=dict)
    river: str = "Loire"
    outline: dict | None = None

    def between(self, first, last):
        return [(day, *own) for day, own in self.flows.items() if first <= day <= last]


class Services:
    """`mishaps` are answered first, one per request. A path in `down` answers 503.

    `rain` is ERA5's at 47° N, and grows by a tenth with each degree north if `gradient` is set.
    It falls evenly over each day from 23:00 UTC. A query of over `longest_days` is too slow.
    """

    def __init__(self):
        self.gauges = {STATION: Gauge("Loire", 47.6, 1.3)}
        self.rain, self.site_flows, self.extra_rows = {}, {}, []
        self.mishaps, self.down, self.requests, self.waits = [], set(), [], []
        self.today, self.page_size, self.url = date.today(), 20_000, ""
        self.gradient, self.key, self.on_request = 0, None, None
        self.longest_days, self.hour_utc = 100_000, 8
        self.spent, self.served = Counter(), Counter()
        self.released, self.wells = threading.Event(), WellServices(self)

    @property
    def flows(self):
        return self.gauges[STATION].flows

    @flows.setter
    def flows(self, flows):
        self.gauges[STATION].flows = flows

    @property
    def environment(self):
        paths = {"HUBEAU": "hubeau", "USGS": "usgs", "EA": "ea", "OPEN_METEO": "v1/archive"}
        addresses = {f"TAGE_{name}_URL": f"{self.url}/{path}" for name, path in paths.items()}
        return addresses | {"NO_PROXY": "127.0.0.1"}

    def asked(self, path):
        return [query for asked, query in self.requests if asked.endswith(path)]

    def sleep(self, seconds):
        """Stands in for the client's waits, and lets the minute's quota come back."""
        self.waits.append(seconds)
        if seconds >= 40:
            self.spent["Minutely"] = 0

    def answer(self, path, query, key):
        if any(part in path or part in str(query) for part in self.down):
            return 503, {"error": True, "reason": "The service is overloaded"}
        service, _, rest = path.strip("/").partition("/")
        if service == "api":
            return self.wells.hubeau(rest.removeprefix("v1/niveaux_nappes/"), query)
        if service == "v1":
            return self._open_meteo(rest, query, key)
        return getattr(self, f"_{service}")(rest, query)

    def _ago(self, count):
        return str(self.today - timedelta(count))

    def _page(self, rows, path, query, size):
        first, size = int(query.get("cursor") or 0), min(int(size), self.page_size)
        following = f"{self.url}/{path}?{urlencode(query | {'cursor': first + size})}"
        return rows[first : first + size], following if first + size < len(rows) else None

    def _hubeau(self, path, query):
        code = query.get("code_station") or query.get("code_site") or query.get("code_entite", "")
        own = {c: g for c, g in self.gauges.items() if c.startswith(code) and "-" not in c}
        if path == "referentiel/stations":
            rows = [
                {"code_station": c, "code_site": c[:8], "libelle_station": g.name}
                | {"libelle_cours_eau": g.river, "en_service": True}
                | {"latitude_station": g.lat, "longitude_station": g.lon}
                for c, g in own.items()
            ]
        elif path == "referentiel/sites":
            rows = [{"code_site": code, "surface_bv": g.area} for g in own.values()][:1]
        elif path == "obs_elab":
            rows = self._daily_means(code, own, query)
        elif query["date_debut_obs"] < self._ago(30):
            return 400, {"code": "InvalidRequest", "message": "date can't be < 1 month from now"}
        else:
            rows = [
                {"code_station": c, "date_obs": f"{day}T{hour:02}:00:00Z", "resultat_obs": flow}
                for c, g in own.items()
                for day, flow, _ in g.between(query["date_debut_obs"][:10], self._ago(0))[::-1]
                for hour in range(6 if day == self._ago(0) else 24)
                if flow is not None
            ]
        if len(rows) > 20_000 or int(query.get("size", 1)) > 20_000:
            return 400, {"code": "InvalidRequest", "message": "too deep"}
        data, following = self._page(rows, path, query, query.get("size", 1000))
        return 206 if following else 200, {"count": len(rows), "data": data, "next": following}

    def _daily_means(self, code, gauges, query):
        span = query["date_debut_obs_elab"], min(query["date_fin_obs_elab"], self._ago(3))
        series = {c: gauge.between(*span) for c, gauge in gauges.items()}
        series[None] = Gauge("", 0, 0, flows=self.site_flows).between(*span)
        return [
            {"code_site": code[:8], "code_station": station, "date_obs_elab": day}
            | {"resultat_obs_elab": flow, "code_statut": status, "code_qualification": 20}
            for station, rows in series.items()
            for day, flow, status in rows
        ] + [row for row in self.extra_rows if span[0] <= row["date_obs_elab"] <= span[1]]

    def _usgs(self, path, query):
        if int(query.get("limit", 10)) > 50_000:
            return 400, {"code": "InvalidParameterValue", "description": "limit is too large"}
        if query.get("monitoring_location_id") in self.wells.all:
            features = self.wells.usgs_readings(path, query)
        elif query.get("id") in self.wells.all or query.get("site_type_code") == "GW":
            features = self.wells.usgs_sites(query)
        elif "monitoring-locations" in path:
            features = [
                {"id": code, "geometry": {"type": "Point", "coordinates": [g.lon, g.lat]}}
                | {
                    "properties": {
                        "monitoring_location_name": g.name,
                        "drainage_area": g.area / 2.589988,
                    }
                }
                for code, g in self.gauges.items()
                if code.startswith(query.get("id", "USGS-"))
                and any(word in g.name for word in query.get("filter", "%%").split("%")[1::2])
            ]
        else:
            first, last = query["time"].split("/")
            if (date.fromisoformat(last) - date.fromisoformat(first)).days >= self.longest_days:
                return LONG_QUERY
            features = [
                {
                    "properties": {"time": day, "time_series_id": "a", "unit_of_measure": "ft^3/s"}
                    | {"value": None if flow is None else f"{flow / LITRES_PER_CUBIC_FOOT:.4f}"}
                    | {"approval_status": "Approved" if status == 16 else "Provisional"}
                    | {"qualifier": ["DISCONTINUED"] if flow is None else None}
                }
                for day, flow, status in self.gauges[query["monitoring_location_id"]].between(
                    first, min(last, self._ago(1))
                )
            ] + [{"properties": row} for row in self.extra_rows if first <= row["time"] <= last]
            random.Random(0).shuffle(features)
        features, following = self._page(features, path, query, query.get("limit", 10))
        return 200, {
            "features": features,
            "links": [{"rel": "next", "href": following}] * bool(following),
        }

    def _nldi(self, path, query):
        _, source, code, _ = path.split("/")
        if source != "WQP" or not (outline := self.gauges[code].outline):
            return 404, {"description": "The feature ID does not exist"}
        return 200, {"type": "FeatureCollection", "features": [{"geometry": outline}]}

    def _ea(self, path, query):
        if answer := self.wells.england(path, query):
            return answer
        guids = {
            f"{number:08x}-2321-4289-a1fd-c355e135f4cb": code
            for number, code in enumerate(self.gauges)
            if code.startswith("EA-")
        }
        if path == "id/stations":
            items = [
                {"notation": guid, "label": [g.name, "Old name"], "lat": g.lat, "long": g.lon}
                | {"riverName": g.river, "catchmentArea": g.area}
                for guid, code in guids.items()
                if (g := self.gauges[code])
                and "wiskiID" not in query
                and query.get("stationReference") in (None, code[3:])
            ]
        elif path == "id/measures":
            kinds = "flow-max-86400-m3s", "flow-m-86400-m3s", "level-i-900-m"
            items = [{"notation": f"{query['station']}-{kind}-qualified"} for kind in kinds]
        else:
            gauge = self.gauges[
                guids[path.split("/")[2].removesuffix("-flow-m-86400-m3s-qualified")]
            ]
            items = [
                {"date": day, "dateTime": f"{day}T09:00:00"}
                | (
                    {"quality": "Missing"}
                    if flow is None
                    else {"value": flow / 1000, "quality": "Good" if status == 16 else "Unchecked"}
                )
                for day, flow, status in gauge.between(
                    query["mineq-date"], min(query["maxeq-date"], self._ago(2))
                )
            ]
        limit, first = (
            min(int(query.get("_limit", 100)), self.page_size),
            int(query.get("_offset", 0)),
        )
        return 200, {"meta": {"limit": limit}, "items": items[first : first + limit]}

    def _open_meteo(self, path, query, key):
        if key and key != self.key:
            return 400, {"error": True, "reason": f"The supplied API key {key} is invalid"}
        for period, quota in reversed(QUOTAS.items()):
            if not key and self.spent[period] >= quota:
                return 429, {"error": True, "reason": f"{period} API request limit exceeded."}
        points = list(
            zip(
                *(query[name].split(",") for name in ("latitude", "longitude", "elevation")),
                strict=True,
            )
        )
        members = [""] + [f"_member{number:02}" for number in range(1, 51)] * (path == "ensemble")
        if any(abs(float(lon)) > 180 for _, lon, _ in points):
            return 400, {"error": True, "reason": "Longitude must be in range of -180 to 180°."}
        behind = int(query.get("timezone", "GMT").removeprefix("Etc/").removeprefix("GMT") or 0)
        if path == "ensemble":
            late = int(self.hour_utc < behind)
            dates = days(self._ago(late), self._ago(late + 1 - int(query["forecast_days"])))
        elif not "1940-01-01" <= query["start_date"] <= query["end_date"] <= self._ago(0):
            return 400, {"error": True, "reason": "Parameter 'start_date' is out of allowed range"}
        else:
            dates = days(query["start_date"], query["end_date"])
        weight = len(points) * max(1, 2 * len(members) / 10 * max(1, len(dates) / 14))
        self.spent.update(dict.fromkeys(QUOTAS, weight))
        if len(dates) > self.longest_days:
            return TIMEOUT_REACHED
        answers = [self._weather(point, dates, query, members, behind) for point in points]
        return 200, answers if len(answers) > 1 else answers[0]

    def _weather(self, point, dates, query, members, behind):
        (lat, _, altitude), model = map(float, point), query["models"]
        factor = (1 + self.gradient * (lat - 47) / 10) * (1.3 if model == "ecmwf_ifs" else 1)
        if not np.isnan(altitude) and query.get("cell_selection") != "nearest":
            factor *= 1.2  # a neighbouring cell's
        rain = [self.rain.get(day, np.nan) for day in dates]
        if behind:
            after = (str(date.fromisoformat(day) + timedelta(1)) for day in dates)
            rain = [
                own + (self.rain.get(day, own) - own) * behind / 24
                for own, day in zip(rain, after, strict=True)
            ]
        last = self._ago(6 + (behind > 0)) if model == "era5" else "9999"
        known = [day in self.rain and day <= last for day in dates]
        if model == "era5":
            self.served.update((point[:2], day) for day in dates)
        season = -np.cos(2 * np.pi * pd.DatetimeIndex(dates).day_of_year / 365)
        temp = (10 + 7 * season - 0.0065 * np.nan_to_num(altitude - 300)).round(1)
        daily = {"time": dates}
        for number, member in enumerate(members):
            shift = 0.1 * ((number * 7) % 11 - 2) * (number > 0)  # a few are slightly negative
            daily[f"precipitation_sum{member}"] = [
                round(own * factor + shift, 2) if ok and day != "1940-01-01" else None
                for day, own, ok in zip(dates, rain, known, strict=True)
            ]
            daily[f"temperature_2m_mean{member}"] = [
                t if ok else None for t, ok in zip(temp, known, strict=True)
            ]
        units = {"precipitation_sum": "mm"}
        return {"utc_offset_seconds": -3600 * behind, "daily_units": units, "daily": daily}


@contextmanager
def serving():
    services = Services()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address = urlsplit(self.path)
            query = dict(parse_qsl(address.query))
            services.requests.append((address.path, query))
            if services.on_request:
                services.on_request(address.path)
            mishap = services.mishaps.pop(0) if services.mishaps else None
            if mishap == "hang":
                services.released.wait(30)
                return
            key = self.headers.get("X-Api-Key")
            status, body, *headers = mishap or services.answer(address.path, query, key)
            content = body.encode() if isinstance(body, str) else json.dumps(body).encode()
            with suppress(ConnectionError):
                self.send_response(status)
                for name, value in [("Content-Length", len(content)), *headers]:
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(content)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        services.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield services
        finally:
            services.released.set()
            server.shutdown()


@contextmanager
def standing_in():
    """The services, with this process's addresses, clock and waits turned to them."""
    with (
        serving() as services,
        patch.dict("os.environ", services.environment),
        patch("tage.loaders.services.web.sleep", services.sleep),
        patch("tage.core.clock.today", lambda: services.today),
    ):
        yield services
