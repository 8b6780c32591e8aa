"""The flood example: a generated torrent, on the eve of a storm."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tage.archive import Archive
from tage.core.monitor import Monitor
from tage.loaders import Basin
from tage.methods.flood.calibration import model_of
from tage.methods.flood.forecast import flood_forecast
from tage.methods.flood.hindcast import flood_hindcast
from tage.methods.flood.settings import ModelSettings
from tage.reports.api import report
from tage.workflows.demo.storing import generated, store_readings
from tage.workflows.demo.weather import generator, red_noise

PARAMETERS = np.array([0.9, 9.0, 320.0])
_TORRENT = Basin("SIMULATED-TORRENT", "Simulated torrent", area_km2=120)


def run(archive: Archive, out: Path, lang: str, monitor: Monitor) -> Path:
    """Hindcast, then forecast under scenarios of rain, whose file is left in `out`."""
    hours = simulated_torrent()
    store_readings(archive, [generated(_TORRENT, hours, hourly=True)])
    chosen: dict[str, Any] = {
        "basins": _TORRENT.basin,
        "experiment": "demo-flood",
        "monitor": monitor,
    }
    flood_hindcast(archive, horizon=12, evaluate=(3, 12), **chosen)
    _storms(hours.index[-1]).to_csv(out / "rain-scenarios.csv")
    flood_forecast(archive, out / "rain-scenarios.csv", warning=40, **chosen)
    return report(archive, experiment="demo-flood", out=out, lang=lang)


def simulated_torrent(years: int = 2, seed: int = 0, error: float = 0.05) -> pd.DataFrame:
    """Random storms through GRP, with gauging errors of relative size `error`."""
    random = generator(seed)
    times = pd.date_range("2010-11-01", periods=years * 8760, freq="h", name="time")
    storms = 0.8 * red_noise(random, len(times), 14) + 0.6 * red_noise(random, len(times), 2)
    precip = (3.2 * np.maximum(storms - 1.1, 0) ** 1.5).round(1)
    pet = (0.075 - 0.06 * np.cos(2 * np.pi * times.day_of_year.to_numpy() / 365)).round(3)
    model = model_of(ModelSettings.checked({}))
    flow = model.simulate(model.produce(precip, pet)[1], PARAMETERS)
    flow *= np.exp(
        error * (3 * red_noise(random, len(times), 200) + red_noise(random, len(times), 12))
    )
    return pd.DataFrame({"precip_mm": precip, "pet_mm": pet, "flow_mm": flow}, times)


def _storms(now: pd.Timestamp, count: int = 12) -> pd.DataFrame:
    random, ahead = generator(1), np.arange(1, 61)[:, np.newaxis]
    centres, strengths = random.normal(16, 3, count), random.gamma(6, 1.3, count)
    rain = strengths * np.exp(-(((ahead - centres) / 5) ** 2))
    times = pd.date_range(now, periods=len(ahead) + 1, freq="h", name="time")[1:]
    return pd.DataFrame(rain.round(1), times, [f"simulated {n + 1}" for n in range(count)])
