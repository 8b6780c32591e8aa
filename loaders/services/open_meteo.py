"""Open-Meteo: ERA5, ECMWF's analysis for the days that ERA5 lacks, and ECMWF's ensemble."""

import os
import re
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tage.core import clock
from tage.core.addresses import OPEN_METEO_URL
from tage.core.arrays import Floats
from tage.core.errors import DataError
from tage.loaders.places import Point, within_180
from tage.loaders.record_values import POSSIBLE
from tage.loaders.runs.run import NOISE_MM, RunFile, WeatherRun
from tage.loaders.services.flows import understood
from tage.loaders.services.web import Service, configured
from tage.loaders.source import Source

NAME = "Open-Meteo"
FIRST_DAY = date(1940, 1, 2)  # ERA5 has no rain on its first day
FIRST_ANALYSIS = date(2017, 1, 1)
CELL_DEGREES = 0.25
DAYS_PER_QUERY = 3_653
HOURLY_QUOTA, DAILY_QUOTA = 5_000, 10_000
SOURCE = "ecmwf"  # the name of its ensemble among the sources of weather forecasts
CREDIT = "Weather: ERA5 (Copernicus Climate Change Service) and ECMWF, through Open-Meteo.com."
CAVEATS = (
    "Weather is ERA5 from Open-Meteo. It lags some days behind today, gives point values at the "
    "gauge unless the basin has an outline, and is free for non-commercial use only."
)

# The models are named, because the default blends several and has breaks where they join.
REANALYSIS, ANALYSIS, _ENSEMBLE = "era5", "ecmwf_ifs", "ecmwf_ifs025_ensemble"
_ENSEMBLE_DAYS = 15
_VARIABLES = {"precip_mm": ("precipitation_sum", "mm"), "temp_c": ("temperature_2m_mean", "°C")}


@dataclass(frozen=True)
class Sample:
    """The points that stand for a basin, and its mean altitude in metres if that is known.

    `day_begins_utc` is the hour at which the day of its flows begins, if not at midnight.
    """

    points: tuple[Point, ...]
    altitude_m: float | None = None
    day_begins_utc: int | None = None

    def __str__(self) -> str:
        """What kind of weather it gives. Stored weather of another kind is fetched again."""
        text = "; ".join(f"{p.lat:g},{p.lon:g} × {p.weight:.3f}" for p in self.points)
        if self.altitude_m is not None:
            text += f", nearest cells, at {self.altitude_m:.0f} m"
        if self.day_begins_utc is not None:
            text += f", days from {self.day_begins_utc:02}:00 UTC"
        return text

    @property
    def hours_behind(self) -> int:
        """How far behind UTC the zone is whose daily rain covers the day of the flows.

        The service sums the hours that end at 00:00 to 23:00, so its day begins an hour early.
        """
        return 0 if self.day_begins_utc is None else self.day_begins_utc + 1


def connect(timeout: float, url: str | None = None) -> tuple[Service, Service]:
    """Make clients for the archive and for the ensembles.

    The address of the ensembles is derived from the archive's, unless the environment sets it.
    """
    archive = configured(NAME, "TAGE_OPEN_METEO", OPEN_METEO_URL, timeout, url)
    if archive.key and archive.url == OPEN_METEO_URL:
        archive = replace(archive, url=OPEN_METEO_URL.replace("//", "//customer-"))
    beside = re.sub(r"archive(?=-api|/?$|/?\?)", "ensemble", archive.url)
    url = os.environ.get("TAGE_OPEN_METEO_ENSEMBLE_URL") or beside
    return archive, replace(archive, name=f"{NAME}'s ensemble", url=url)


def cost(sample: Sample, first: date, last: date) -> float:
    """How many calls of the quota one query of the archive uses up."""
    fortnights = max(1, ((last - first).days + 1) / 14)
    return len(sample.points) * max(1, len(_VARIABLES) / 10 * fortnights)


def read_weather(
    service: Service, sample: Sample, first: date, last: date, model: str
) -> pd.DataFrame:
    """Fetch the basin's daily mean `precip_mm` and `temp_c`. Days with neither are left out."""
    read = partial(_read_period, service, sample, model)
    return pd.concat(service.in_parts(read, first, last, DAYS_PER_QUERY))


def _read_period(
    service: Service, sample: Sample, model: str, first: date, last: date
) -> pd.DataFrame:
    period = {"start_date": first.isoformat(), "end_date": last.isoformat(), "models": model}
    answer = service.get_any("", _query(sample) | period)
    with understood(service):
        answers = answer if isinstance(answer, list) else [answer]
        weights = [point.weight for point in sample.points]
        means = {
            name: np.average(
                [_values(service, answer, name) for answer in answers], axis=0, weights=weights
            )
            for name in _VARIABLES
        }
        days = pd.DatetimeIndex(answers[0]["daily"]["time"], name="date").as_unit("s")
        return pd.DataFrame(means, days).round(3).dropna(how="all")


def read_ensemble(service: Service, sample: Sample) -> WeatherRun:
    """Fetch today's run at the basin's centre only, because each point counts as 11 calls."""
    lat, lon, weights = np.array(sample.points).T
    middle = Point(round(lat @ weights, 4), round(lon @ weights, 4), 1)
    # In a zone behind UTC it is still yesterday in the morning, and the answer begins then.
    spare_days = int(sample.hours_behind > 0)
    query = _query(replace(sample, points=(middle,))) | {
        "models": _ENSEMBLE,
        "forecast_days": _ENSEMBLE_DAYS + spare_days,
    }
    answer = service.get("", query)
    rain, found = _VARIABLES["precip_mm"][0], RunFile(Source(service.name))
    with understood(service):
        daily = answer["daily"]
        suffixes = [name.removeprefix(rain) for name in daily if name.startswith(rain)]
        weather = np.full((3, len(suffixes), len(daily["time"])), np.nan)
        for variable, name in (0, "precip_mm"), (2, "temp_c"):
            weather[variable] = [_values(service, answer, name, suffix) for suffix in suffixes]
        members = [
            str(int(numbered[1])) if (numbered := re.match(r"_member(\d+)", s)) else "0"
            for s in suffixes
        ]
        past = spare_days if date.fromisoformat(daily["time"][0]) < clock.today() else 0
        weather = weather[..., past : past + _ENSEMBLE_DAYS]
        first = date.fromisoformat(daily["time"][past])
        found.add(None, WeatherRun(first, members, weather, dated=True))
    if np.isnan(weather[0]).all():
        raise DataError(f"{service.name} has no rain in today's run yet. Try again later.")
    (run,) = found.runs[None].values()
    return run


def _query(sample: Sample) -> dict[str, Any]:
    # By default the service corrects the temperature to the point's own altitude, and a gauge is
    # the lowest point of its basin. With nan, it gives the temperature of the whole cell.
    altitude = "nan" if sample.altitude_m is None else f"{sample.altitude_m:.0f}"
    points = sample.points
    return {
        "latitude": ",".join(str(point.lat) for point in points),
        "longitude": ",".join(str(within_180(point.lon)) for point in points),
        "elevation": ",".join([altitude] * len(points)),
        "daily": ",".join(name for name, _ in _VARIABLES.values()),
        # Given an altitude, it would otherwise take a neighbouring cell of a more like height.
        "cell_selection": "nearest",
        # The names of these zones have their signs the other way round.
        "timezone": f"Etc/GMT+{sample.hours_behind}" if sample.hours_behind else "GMT",
    }


def _values(service: Service, answer: dict[str, Any], stored_as: str, suffix: str = "") -> Floats:
    name, unit = _VARIABLES[stored_as]
    values = np.array(answer["daily"][name + suffix], float)
    low, high, _ = POSSIBLE[stored_as]
    if (given := answer.get("daily_units", {}).get(name + suffix, unit)) != unit and np.isfinite(
        values
    ).any():
        raise DataError(f"{service.name} gives {name} in {given!r}, where {unit} is expected.")
    if len(impossible := values[(values < low - NOISE_MM) | (values > high)]):
        value = impossible[0]
        raise DataError(f"{service.name} gives an impossible {name}, {value:g}. Try again later.")
    return values.clip(low)
