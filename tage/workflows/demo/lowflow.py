"""The demo: two real rivers with little memory, and a simulated one with a lot."""

from dataclasses import replace
from importlib.resources import as_file, files
from pathlib import Path

import numpy as np
import pandas as pd

from tage.archive import Archive
from tage.core.monitor import Monitor
from tage.loaders import Basin, Reading, ReadOptions, Source, read_records
from tage.methods.lowflow.experiments import plan_experiment
from tage.models import MODELS, Forcing
from tage.workflows.demo.storing import generated, store_readings
from tage.workflows.demo.weather import generator, red_noise
from tage.workflows.run import study

_CREDIT = "Leaf and Au Saumon records: HOLMES 3.5.0, © 2025 Université Laval, MIT licence."
_RIVERS = {
    "leaf.csv.gz": Basin("LEAF", "Leaf River", credit=_CREDIT),
    "au-saumon.csv.gz": Basin("AU-SAUMON", "Au Saumon River", lat=45.482, credit=_CREDIT),
}
_YEARS = 20  # of each basin, which keeps the demo short and the three comparable
_LENGTH = pd.DateOffset(years=_YEARS)
_CHALK = Basin("SIMULATED-CHALK", "Simulated chalk stream")
_CHALK_PARAMETERS = np.array([174, -1.64, 947, 1.28])


def demo(
    archive: Archive,
    *,
    out: str | Path = "tage-demo",
    lang: str = "en",
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Run the main job on 20 years of three bundled basins. Returns each one's HPUM."""
    monitor = monitor or Monitor()
    planned = plan_experiment(archive, None, None, None, {}, replace=False)
    readings = [_observed(name, basin) for name, basin in _RIVERS.items()]
    readings.append(generated(_CHALK, simulated_chalk_stream()))
    store_readings(archive, readings)
    return study(archive, planned, [r.basin.basin for r in readings], out, lang, monitor)


def simulated_chalk_stream(years: int = _YEARS, seed: int = 0) -> pd.DataFrame:
    """Random oceanic weather through GR4J with a large routing store, plus gauging errors."""
    random = generator(seed)
    dates = pd.date_range("1990-01-01", f"{1989 + years}-12-31", name="date")
    winter = np.cos(2 * np.pi * (dates.day_of_year.to_numpy() - 10) / 365.25)
    spells = red_noise(random, len(dates), memory=2)
    wet_years = red_noise(random, len(dates), memory=120)
    precip = 6.5 * np.maximum(spells + 0.15 * wet_years + 0.15 * winter - 0.05, 0) ** 1.3
    pet = 1.7 - 1.4 * winter
    forcing = Forcing(precip.round(1), pet.round(2))
    flow = MODELS["gr4j"].simulate(forcing, _CHALK_PARAMETERS).flow
    errors = 0.06 * red_noise(random, len(dates), memory=25)
    errors += 0.02 * random.standard_normal(len(dates))
    values = {"precip_mm": forcing.precip, "pet_mm": forcing.pet, "flow_mm": flow * np.exp(errors)}
    days = pd.DataFrame(values, dates).round(3)
    days.loc[:"1990-12-31", "flow_mm"] = np.nan  # the stores are still finding their level
    return days


def _observed(file_name: str, basin: Basin) -> Reading:
    with as_file(files("tage.workflows.demo") / file_name) as path:
        (reading,) = read_records(Source(path), ReadOptions())
    days = reading.days
    return replace(reading, basin=basin, days=days[days.index > days.index[-1] - _LENGTH])
