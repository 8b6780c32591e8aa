"""The wells of the three services, with the limits and faults that are known of them."""

import random
from dataclasses import dataclass, field
from datetime import date, timedelta
from urllib.parse import urlencode

FRENCH, OLD_CODE = "BSS002FVWC", "09838D0727/F"
ENGLISH, AMERICAN = "EA-ca3d0164-ee1d-444e-bc6c-04d600498b61", "USGS-411410097173003"
FOOT = 0.3048


@dataclass
class Well:
    """`logged` and `dipped` map a day to a head in metres. `marks` has some days' own quality.

    A logger reads `per_day` times, 1 cm above and below that head in turn. Each of the `pipes` is
    a suffix of the Environment Agency's measures, and stands a metre above the one before.
    """

    name: str
    lat: float
    lon: float
    ground: float | None = 100
    logged: dict = field(default_factory=dict)
    dipped: dict = field(default_factory=dict)
    marks: dict = field(default_factory=dict)
    per_day: int = 2
    pipes: tuple = ("_TL1",)
    parameters: tuple = ("72019", "62611")


class WellServices:
    """Hub'Eau's daily series is 7 days late, English loggers 10, and English dips 35."""

    def __init__(self, services):
        self.services, self.all, self.most_rows = services, {}, 200_000

    def add_examples(self):
        """A well in each country, at 90 m: logged for 100 days, and dipped for two years."""
        places = {
            FRENCH: ("Lombez", 43.6, 1.4),
            ENGLISH: ("Oxford", 51.7, -1.2),
            AMERICAN: ("Platte 3", 41.2, -97.3),
        }
        for code, place in places.items():
            logged = {self._ago(days): 90 for days in range(100)}
            dipped = {self._ago(days): 90 for days in range(40, 800, 30)}
            self.all[code] = Well(*place, logged=logged, dipped=dipped)

    def _ago(self, days):
        return str(self.services.today - timedelta(days))

    def _known(self, heads, first, last, delay):
        last = min(last, self._ago(delay))
        return [(day, head) for day, head in sorted(heads.items()) if first[:10] <= day <= last]

    def hubeau(self, path, query):
        well = self.all.get(FRENCH)
        if not well or query.get("code_bss", OLD_CODE) != OLD_CODE:
            rows = []
        elif path == "stations":
            row = {"code_bss": OLD_CODE, "bss_id": FRENCH, "x": well.lon, "y": well.lat}
            row |= {"libelle_pe": well.name.upper(), "nom_commune": "Toulouse"}
            row |= {"altitude_station": str(well.ground or -999.0)}
            rows = [row] * (query.get("bss_id", FRENCH) == FRENCH)
            if not query.keys() & {"code_bss", "bss_id", "bbox", "date_recherche"}:
                rows *= 23_000
        else:
            span = (
                query["date_debut_mesure"],
                str(date.fromisoformat(query["date_fin_mesure"]) - timedelta(1)),
            )
            rows = [
                {"date_mesure": day, "niveau_nappe_eau": head}
                | {"qualification": well.marks.get(day, "Correcte")}
                | {"statut": "Donnée brute" if day > self._ago(60) else "Donnée contrôlée niveau 2"}
                for day, head in self._known(well.dipped | well.logged, *span, 7)
            ]
            if path == "chroniques_tr":
                rows = [
                    {"date_mesure": f"{day}T{hour:02}:00:00Z", "niveau_eau_ngf": head - hour / 1000}
                    for day, head in self._known(well.logged, *span, 0)
                    for hour in range(24)
                ]
        page, size = int(query.get("page", 1)), int(query.get("size", 5000))
        if page * size > 20_000 or len(rows) > 20_000:
            return 400, {"code": "InvalidRequest", "message": "ValidatePageDepth"}
        more = page * size < len(rows)
        following = f"{self.services.url}/{path}?{urlencode(query | {'page': page + 1})}"
        data = rows[(page - 1) * size : page * size]
        return 206 if more else 200, {
            "count": len(rows),
            "data": data,
            "next": following if more else None,
        }

    def england(self, path, query):
        """None for a request that is not about wells."""
        well, guid = self.all.get(ENGLISH), ENGLISH.removeprefix("EA-")
        if query.get("observedProperty") == "groundwaterLevel" or query.get("wiskiID") == "SP50/72":
            items = [well and {"notation": guid, "label": well.name, "lat": well.lat}]
            items = [row | {"long": well.lon} for row in items if row]
        elif query.get("station") == guid:
            kinds = ["dipped-i"] + ["logged-i-subdaily"] * bool(well.logged)
            items = [
                {"notation": f"{guid}{pipe}-gw-{kind}-mAOD-qualified"}
                for pipe in well.pipes
                for kind in kinds
            ]
        elif "-gw-" in path:
            items = self._english_readings(well, path.partition(guid)[2], query)
        else:
            return None
        limit, first = int(query.get("_limit", 100)), int(query.get("_offset", 0))
        items = items[first : first + min(limit, self.most_rows)]
        return 200, {"meta": {"limit": limit}, "items": items}

    def _english_readings(self, well, measure, query):
        rise = well.pipes.index(measure.partition("-gw-")[0])
        span = query["mineq-date"], query["maxeq-date"]
        readings = [(day, 720, head) for day, head in self._known(well.dipped, *span, 35)]
        if "logged" in measure:
            readings = [
                (day, 1440 * n // well.per_day, head + (-1) ** n / 100)
                for day, head in self._known(well.logged, *span, 10)
                for n in range(well.per_day)
            ]
        return [
            {"date": day, "dateTime": f"{day}T{minute // 60:02}:{minute % 60:02}:00"}
            | {"quality": well.marks.get(day, "Good")}
            | ({} if well.marks.get(day) == "Missing" else {"value": round(head + rise, 3)})
            for day, minute, head in readings
        ]

    def usgs_sites(self, query):
        if not (well := self.all.get(AMERICAN)):
            return []
        facts = {"monitoring_location_name": well.name, "site_type_code": "GW"}
        facts |= {"altitude": well.ground and well.ground / FOOT, "drainage_area": None}
        site = {"id": AMERICAN, "geometry": {"coordinates": [well.lon, well.lat]}}
        words = query.get("filter", "%%").split("%")[1::2]
        return [site | {"properties": facts}] * any(word in well.name for word in words)

    def usgs_readings(self, path, query):
        well, parameter = self.all[query["monitoring_location_id"]], query["parameter_code"]
        is_daily = "daily" in path
        heads = (well.logged if is_daily else well.dipped) if parameter in well.parameters else {}
        rows = [
            {"time": day if is_daily else f"{day}T18:00:00+00:00", "unit_of_measure": "ft"}
            | {"value": f"{(100 - head if parameter == '72019' else head) / FOOT:.6f}"}
            | {"approval_status": "Approved", "qualifier": [well.marks.get(day, "Static")]}
            | ({"statistic_id": "00003"} if is_daily else {})
            for day, head in self._known(heads, *query["time"].split("/"), 1)
        ]
        random.Random(0).shuffle(rows)
        return [{"properties": row} for row in rows]
