"""Hub'Eau and Open-Meteo as their documentation describes them, on this machine."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import pandas as pd

STATION = "K447001001"


class Services:
    """`flows` maps a day to L/s and a status. `mishaps` are answered first, one per request."""

    def __init__(self):
        self.flows, self.rain, self.mishaps, self.requests = {}, {}, [], []
        self.page_size, self.area, self.url = 20_000, 86.4, ""
        self.released = threading.Event()

    def asked(self, path):
        return [query for asked, query in self.requests if asked.endswith(path)]

    def answer(self, path, query):
        if path.endswith("stations"):
            station = {
                "code_station": STATION,
                "code_site": STATION[:8],
                "libelle_station": "Loire",
            }
            station |= {"latitude_station": 47.6, "longitude_station": 1.3}
            return 200, {"data": [station] if query["code_station"] == STATION else []}
        if path.endswith("sites"):
            return 200, {"data": [{"code_site": STATION[:8], "surface_bv": self.area}]}
        if path.endswith("obs_elab"):
            return self._flows(path, query)
        days = list(pd.date_range(query["start_date"], query["end_date"]).strftime("%Y-%m-%d"))
        daily = {
            "time": days,
            "precipitation_sum": [self.rain.get(day) for day in days],
            "temperature_2m_mean": [10.0 if day in self.rain else None for day in days],
        }
        return 200, {"daily": daily}

    def _flows(self, path, query):
        rows = [
            {"code_site": STATION[:8], "code_station": station, "date_obs_elab": day}
            | {"resultat_obs_elab": flow + extra, "code_statut": status, "code_qualification": 20}
            for day, (flow, status) in self.flows.items()
            if query["date_debut_obs_elab"] <= day <= query["date_fin_obs_elab"]
            for station, extra in ((None, 7), (STATION, 0))
        ]
        if len(rows) > 20_000 or int(query["size"]) > 20_000:
            return 400, {"message": "too deep"}
        first = int(query.get("cursor") or 0)
        last = first + self.page_size
        following = f"{self.url}{path}?{urlencode(query | {'cursor': last})}"
        more = last < len(rows)
        return 206 if more else 200, {"data": rows[first:last], "next": following if more else None}


@contextmanager
def serving():
    services = Services()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address = urlsplit(self.path)
            query = dict(parse_qsl(address.query))
            services.requests.append((address.path, query))
            mishap = services.mishaps.pop(0) if services.mishaps else None
            if mishap == "hang":
                services.released.wait(30)
                return
            status, body = mishap or services.answer(address.path, query)
            content = body.encode() if isinstance(body, str) else json.dumps(body).encode()
            with suppress(ConnectionError):
                self.send_response(status)
                self.send_header("Content-Length", str(len(content)))
                if status == 429:
                    self.send_header("Retry-After", "3")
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
