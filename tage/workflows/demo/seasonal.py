"""The seasonal example: generated rain forecasts, with a river that follows one patch of them."""

from pathlib import Path

import numpy as np
import pandas as pd

from tage.archive import Archive
from tage.core.arrays import Floats
from tage.core.monitor import Monitor
from tage.loaders import Basin
from tage.methods.seasonal.fit import seasonal_fit
from tage.methods.seasonal.forecast import seasonal_forecast
from tage.reports.api import report
from tage.workflows.demo.grids import smooth_noise, write_netcdf
from tage.workflows.demo.storing import generated, store_readings
from tage.workflows.demo.weather import generator

AXES = {"month": [8, 9, 10], "lat": np.arange(29.0), "lon": np.arange(-30.0, 38)}
PATCH = slice(8, 15), slice(17, 24)  # 8 to 14°N, 13 to 7°W
_RIVER = Basin("SIMULATED-MONSOON", "Simulated monsoon river")
_YEARS = np.arange(1991, 2018)


def run(archive: Archive, out: Path, lang: str, monitor: Monitor) -> Path:
    """Fit on 25 years, test on one and forecast the last. The rain's file is left in `out`."""
    rain, flows = simulated_seasons(len(_YEARS))
    file = write_netcdf(out / "hindcasts.nc", {"year": _YEARS, **AXES}, {"pr": rain}, {"pr": "mm"})
    dates = pd.date_range(str(_YEARS[0]), f"{_YEARS[-2]}-12-31", name="date")
    monsoon = 1.3 * np.exp(-(((dates.day_of_year.to_numpy() - 258) / 50) ** 2)) + 0.02
    days = pd.DataFrame({"flow_m3s": flows[dates.year - _YEARS[0]] * monsoon}, dates)
    store_readings(archive, [generated(_RIVER, days)])
    name = "demo-seasonal"
    seasonal_fit(
        archive,
        file,
        basin=_RIVER.basin,
        months=AXES["month"],
        experiment=name,
        replace=True,
        monitor=monitor,
    )
    seasonal_forecast(archive, file, experiment=name)
    return report(archive, experiment=name, out=out, lang=lang)


def simulated_seasons(years: int, seed: int = 0, signal: float = 0.9) -> tuple[Floats, Floats]:
    """Rain [year, month, lat, lon], and flows whose correlation with `PATCH` is near `signal`."""
    random = generator(seed)
    anomalies = smooth_noise(random, (years, 1, 29, 68), reach=6)
    anomalies = 0.85 * anomalies + 0.5 * smooth_noise(random, (years, 3, 29, 68), reach=6)
    patch = anomalies[..., PATCH[0], PATCH[1]].mean(axis=(1, 2, 3))
    index = signal * patch / patch.std() + np.sqrt(1 - signal**2) * random.standard_normal(years)
    return (180 + 35 * anomalies).clip(0), 1800 + 450 * index
