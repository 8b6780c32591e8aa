"""The analogue example: generated pressure maps, and rain that a southerly flow brings."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tage.archive import Archive
from tage.core.arrays import Floats
from tage.core.monitor import Monitor
from tage.loaders import Basin
from tage.methods.analogues.fields import ingest_fields
from tage.methods.analogues.forecast import analogue_forecast
from tage.methods.analogues.hindcast import analogue_hindcast
from tage.reports.api import report
from tage.workflows.demo.grids import smooth_noise, write_netcdf
from tage.workflows.demo.storing import generated, store_readings
from tage.workflows.demo.weather import generator

LAT, LON = 37.5 + 2.5 * np.arange(7), -12.5 + 2.5 * np.arange(10)
_STATION = Basin("SIMULATED-STATION", "Simulated rain gauge", lat=44.2, lon=3.8)
_FORECAST_DAYS = 6


def run(archive: Archive, out: Path, lang: str, monitor: Monitor) -> Path:
    """Hindcast ten autumns, then forecast the next days. The fields' files are left in `out`."""
    rain, heights = simulated_weather()
    files = {
        "fields.nc": slice(-_FORECAST_DAYS),
        "forecast-fields.nc": slice(-_FORECAST_DAYS, None),
    }
    for name, days in files.items():
        axes = {"time": rain.index[days], "lat": LAT, "lon": LON}
        maps = {"simulated_500": heights[days, 0], "simulated_surface": heights[days, 1]}
        write_netcdf(out / name, axes, maps, dict.fromkeys(maps, "m"))
    store_readings(archive, [generated(_STATION, rain[:-_FORECAST_DAYS])])
    ingest_fields(archive, out / "fields.nc")
    chosen: dict[str, Any] = {
        "basins": _STATION.basin,
        "experiment": "demo-analogues",
        "monitor": monitor,
    }
    analogue_hindcast(
        archive, field_names=list(maps), months=(9, 10, 11), optimise=True, predictors=6, **chosen
    )
    analogue_forecast(archive, out / "forecast-fields.nc", **chosen)
    return report(archive, experiment="demo-analogues", out=out, lang=lang)


def simulated_weather(last: str = "2010-11-14") -> tuple[pd.DataFrame, Floats]:
    """Daily rain from 2001, and heights [day, upper or lower level, lat, lon]."""
    random, dates = generator(0), pd.date_range("2001-01-01", last, name="date")
    patterns = smooth_noise(random, (len(dates), 2, len(LAT), len(LON)), reach=4)
    for day in range(1, len(dates)):
        patterns[day] = 0.7 * patterns[day - 1] + 0.71 * patterns[day]
    lower = patterns[:, 1]
    upper = 5600 - 12 * (LAT[:, np.newaxis] - 45) + 70 * lower + 50 * patterns[:, 0]
    southerly = 1.6 * (lower[:, 2, 8] - lower[:, 2, 5]) - 0.4 * lower[:, 3, 6]
    rain = 8 * np.maximum(southerly + 0.7 * random.standard_normal(len(dates)) - 0.3, 0) ** 1.5
    return pd.DataFrame({"precip_mm": rain.round(1)}, dates), np.stack([upper, 120 + 60 * lower], 1)
