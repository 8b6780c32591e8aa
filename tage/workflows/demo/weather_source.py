"""The example of a weather source: a simulated river, and a simulated model of its weather."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tage.archive import Archive
from tage.core.arrays import Floats
from tage.core.monitor import Monitor
from tage.ingestion.weather import ingest_weather
from tage.loaders import Basin
from tage.methods.lowflow.forecast.api import forecast
from tage.methods.lowflow.hindcast.api import hindcast, verify
from tage.models import MODELS, Forcing
from tage.reports.api import report
from tage.workflows.compare import compare
from tage.workflows.demo.storing import generated, store_readings
from tage.workflows.demo.weather import generator, red_noise

SOURCE = "simulated"
_RIVER = Basin("SIMULATED-MOOR", "Simulated moorland river", area_km2=230)
_PARAMETERS = np.array([220, -0.5, 70, 1.6])
_LAST_DAY = "2011-06-30"
_MEMBERS, _DAYS = 15, 20
_SKILL_DAYS = 14  # over which the model's knowledge of the weather fades
_TOO_WET = 1.5


def run(archive: Archive, out: Path, lang: str, monitor: Monitor) -> Path:
    """Hindcast with and without the source, compare, and write a bulletin from its latest run."""
    days, runs = simulated_river_and_runs()
    store_readings(archive, [generated(_RIVER, days)])
    runs.to_csv(file := out / "simulated-runs.csv.gz", index=False)
    chosen: dict[str, Any] = {"basins": _RIVER.basin, "monitor": monitor}
    ingest_weather(archive, file, source=SOURCE, **chosen)
    sources = {"demo-past-years": None, "demo-weather": SOURCE}
    for name, source in sources.items():
        hindcast(archive, experiment=name, weather_source=source, leads=4, score=True, **chosen)
    compare(archive, list(sources), out=out, lang=lang, monitor=monitor)
    verify(archive, experiment="demo-weather", **chosen)
    forecast(archive, experiment="demo-weather", **chosen)
    return report(archive, experiment="demo-weather", month=_LAST_DAY[:7], out=out, lang=lang)


def simulated_river_and_runs() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Twelve years of record, and weekly weather runs. The last starts the day after the record."""
    random, last = generator(0), pd.Timestamp(_LAST_DAY)
    dates = pd.date_range("1999-07-01", last + pd.Timedelta(days=_DAYS), name="date")
    winter = np.cos(2 * np.pi * (dates.day_of_year.to_numpy() - 10) / 365.25)
    spells = red_noise(random, len(dates), memory=2)
    forcing = Forcing(_rain(spells, winter), (1.7 - 1.4 * winter).round(2))
    errors = 0.06 * red_noise(random, len(dates), memory=25)
    flow = MODELS["gr4j"].simulate(forcing, _PARAMETERS).flow * np.exp(errors)
    record = pd.DataFrame({"precip_mm": forcing.precip, "pet_mm": forcing.pet}, dates)

    firsts = np.arange(len(dates) - _DAYS, 0, -7)
    ahead = firsts[:, np.newaxis, np.newaxis] + np.arange(_DAYS)
    known = np.exp(-np.arange(1, _DAYS + 1) / _SKILL_DAYS)
    size = len(firsts), 1 + _MEMBERS, _DAYS
    noise = np.sqrt(1 - known**2) * red_noise(random, int(np.prod(size)), memory=2).reshape(size)
    members = known * (known * spells[ahead] + noise[:, :1]) + noise[:, 1:]
    run, member, day = np.indices(members.shape).reshape(3, -1)
    runs = {
        "issue_date": dates[firsts[run]],
        "date": dates[firsts[run] + day],
        "member": member + 1,
        "precip_mm": (_TOO_WET * _rain(members, winter[ahead])).round(1).ravel(),
    }
    return record.assign(flow_mm=flow).loc[:last], pd.DataFrame(runs)


def _rain(spells: Floats, winter: Floats) -> Floats:
    return np.asarray((6.5 * np.maximum(spells + 0.15 * winter, 0) ** 1.3).round(1))
