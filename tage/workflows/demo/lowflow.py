"""The demo: a bulletin for a real drought, then how far ahead each river can be forecast.

The two real rivers answer quickly to rain. A simulated one, fed by groundwater, is the contrast.
"""

from dataclasses import replace
from datetime import date
from importlib.resources import as_file, files
from pathlib import Path

import numpy as np
import pandas as pd

from tage.archive import Archive
from tage.core.monitor import Monitor
from tage.loaders import Basin, Reading, ReadOptions, Source, read_records
from tage.methods.lowflow.experiments import plan_experiment
from tage.methods.lowflow.forecast.api import forecast
from tage.models import MODELS, Forcing
from tage.reports.bulletin.edition import Edition, Presentation
from tage.reports.bulletin.page import write_bulletin
from tage.reports.language import speaking
from tage.reports.pages import within_site
from tage.reports.situation.month import Month
from tage.reports.situation.page import write_situation
from tage.workflows.demo.examples import example
from tage.workflows.demo.storing import generated, store_readings
from tage.workflows.demo.weather import generator, red_noise
from tage.workflows.demo.well import simulated_well
from tage.workflows.run import study

_CREDIT = "Leaf and Au Saumon records: HOLMES 3.5.0, © 2025 Université Laval, MIT licence."
_RIVERS = {
    "leaf": Basin("LEAF", "Leaf River", credit=_CREDIT),
    "au-saumon": Basin("AU-SAUMON", "Au Saumon River", lat=45.482, credit=_CREDIT),
}
# Enough years for a drought index, and few enough to keep the demo short.
_FIRST_YEAR, _LAST_YEARS = "1968", {"leaf": "1987", "au-saumon": "1990"}
_DROUGHT = date(1986, 7, 9)
_CHALK = Basin("SIMULATED-CHALK", "Simulated chalk stream")
_CHALK_FROM = "1998"  # twelve years are enough to show its long memory
_WELL_UNTIL = "2004-07-14"
_CHALK_PARAMETERS = np.array([174, -1.64, 947, 1.28])


class _Quiet(Monitor):
    """The forecast would only repeat what the hindcast has just said of the same records."""

    def warn(self, message: str) -> None:
        pass


def demo(
    archive: Archive,
    *,
    out: str | Path = "tage-demo",
    lang: str = "en",
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Write the bulletin of a real drought, and the skill of three bundled basins.

    The bulletin is `index.html` in `out`, and leads to the other pages. Returns each basin's HPUM.
    """
    monitor, out = monitor or Monitor(), Path(out)
    planned = plan_experiment(archive, None, None, None, {}, replace=False)
    readings = [_observed(name, basin) for name, basin in _RIVERS.items()]
    real = [reading.basin.basin for reading in readings]
    chalk = simulated_chalk_stream().loc[_CHALK_FROM:]
    store_readings(archive, [*readings, generated(_CHALK, chalk)])
    with speaking(lang), within_site(out):
        horizons = study(archive, planned, [*real, _CHALK.basin], out / "skill", lang, monitor)
        forecast(archive, experiment=planned.name, basins=real, date=_DROUGHT, monitor=_Quiet())
        edition = Edition.of(archive, planned.name, f"{_DROUGHT:%Y-%m}", _DROUGHT).only(real)
        write_bulletin(
            archive, edition, Presentation(preface="demo.html"), out, monitor, publish=True
        )
        month = Month.of(archive, f"{_DROUGHT:%Y-%m}", planned.name)
        write_situation(archive, month, Presentation(), out, monitor)
    return horizons


def write_tutorial_files(out: Path) -> list[Path]:
    """The real records as they stood in the drought, the next day's values, and a well."""
    records, morning = out / "records", out / "next-morning.csv"
    records.mkdir(parents=True, exist_ok=True)
    today, tomorrow = pd.date_range(_DROUGHT, periods=2)
    written, news = [], {}
    for name, basin in _RIVERS.items():
        days = example(name).loc[_FIRST_YEAR:]
        written.append(records / f"{basin.basin}.csv")
        days[days.index <= today].to_csv(written[-1])
        news[basin.basin] = days.loc[[tomorrow]]
    pd.concat(news, names=["basin"]).to_csv(morning)
    notice = out / "NOTICE"  # the records' licence asks that it go with every copy
    notice.write_bytes((files("tage.workflows.demo") / "NOTICE").read_bytes())
    well = out / "SIMULATED-WELL.csv"
    simulated_well(simulated_chalk_stream(), _WELL_UNTIL).to_csv(well)
    return [*written, morning, well, notice]


def simulated_chalk_stream(years: int = 20, seed: int = 0) -> pd.DataFrame:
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


def _observed(name: str, basin: Basin) -> Reading:
    with as_file(files("tage.workflows.demo") / f"{name}.csv.gz") as path:
        (reading,) = read_records(Source(path), ReadOptions())
    days = reading.days.loc[_FIRST_YEAR : _LAST_YEARS[name]]
    return replace(reading, basin=basin, days=days)
