"""How often a gauge that falls silent for 30 summer days is given the right level.

    python benchmarks/silent_gauges.py [--basins 160] [--preset national]

Each river of `dense_gb` is fitted up to 2005, and falls silent on 1 June, 1 July and 1 August of
each later year. The levels are the statistical ones, by its flows up to 2005. They are compared
from the eighth silent day, on which the bulletin stops giving the last one, to the thirtieth.
"""

import argparse

import numpy as np
import pandas as pd
from common import SHARED, verdict

from tage.core.monitor import Monitor
from tage.corrections.silence import NEIGHBOURS, log_errors, suggested
from tage.levels.readings import RECENT_DAYS
from tage.loaders.places import distances_km
from tage.methods.lowflow.forecast.parameters import fit_afresh
from tage.methods.lowflow.settings import PRESETS, Settings
from tage.models import Forcing
from tage.models.record import Record

FOLDER = SHARED / "data/dense_gb"
FITTED_UNTIL, SILENT_DAYS = np.datetime64("2005-12-31"), 30
STARTS = [f"{year}-{month:02}-01" for year in range(2006, 2016) for month in (6, 7, 8)]
KEPT, HELPED = "its last level", "its model and its neighbours"


def modelled(code, days, settings):
    """A river's record, and the simulation of a model that saw only its first years."""
    weather = Forcing(*(days[name].to_numpy(float) for name in ("precip_mm", "pet_mm", "temp_c")))
    dates = days["date"].to_numpy().astype("datetime64[D]")
    record = Record(code, dates, weather, days["flow_mm"].to_numpy(float))
    fit = fit_afresh(record[: (dates <= FITTED_UNTIL).sum()], settings, Monitor()).fit
    return record, np.mean([own.simulate(weather).flow for own in fit.models], axis=0)


def trials(record, simulated, neighbours):
    """A row for each silent day, with the true level and that of each method."""
    bounds = np.nanquantile(record.flow[record.dates <= FITTED_UNTIL], [0.2, 0.1, 0.05])
    for first in record.dates.searchsorted(np.array(STARTS, "datetime64[D]")):
        end = first + SILENT_DAYS
        if np.isnan(record.flow[first - 1 : end]).any():
            continue
        known = np.append(record.flow[:first], np.full(SILENT_DAYS, np.nan))
        flows = {"true": record.flow[first:end], KEPT: np.full(SILENT_DAYS, known[first - 1])}
        for method, errors in neighbours.items():
            flows[method] = suggested(known, simulated[:end], [own[:end] for own in errors])
        levels = {name: (own[:, np.newaxis] < bounds).sum(axis=1) for name, own in flows.items()}
        yield pd.DataFrame(levels).assign(basin=record.basin)[RECENT_DAYS:]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--basins", type=int, default=40, help="a network of so many, at random")
    parser.add_argument("--preset", default="best", choices=PRESETS)
    asked = parser.parse_args()
    basins = pd.read_csv(FOLDER / "basins.csv", dtype={"code": str}, index_col="code")
    basins = basins.sample(min(asked.basins, len(basins)), random_state=0)
    records = pd.read_parquet(FOLDER / "records.parquet").groupby("basin", observed=True)
    settings = Settings(**PRESETS[asked.preset])
    rivers = {code: modelled(code, records.get_group(code), settings) for code in basins.index}
    errors = {code: log_errors(own.flow, simulated) for code, (own, simulated) in rivers.items()}
    rows = []
    for code, own in basins.iterrows():
        away = distances_km(basins["lat"].to_numpy(), basins["lon"].to_numpy(), (own.lat, own.lon))
        nearest = basins.iloc[np.argsort(away)].drop(code)
        others = [errors[other] for other in nearest.index[:NEIGHBOURS]]
        rows += trials(*rivers[code], {"its model alone": [], HELPED: others})
    days = pd.concat(rows, ignore_index=True).set_index("basin")
    true = days.pop("true")
    gap = days.sub(true.to_numpy(), axis=0)
    in_level = true.to_numpy() > 0
    shares = {
        "right": gap == 0,
        "too mild": gap < 0,
        "too severe": gap > 0,
        "right in a level": gap[in_level] == 0,
        "too mild in a level": gap[in_level] < 0,
    }
    print(f"{len(days):,} days of {len(basins)} rivers, {in_level.mean():.0%} of them in a level")
    print(
        pd.DataFrame({name: 100 * own.mean() for name, own in shares.items()}).round(1).to_string()
    )
    right = shares["right"].groupby("basin").mean()
    verdict("Rivers that gain on their last level", (right[HELPED] > right[KEPT]).sum())
    verdict("Right levels", 100 * right[HELPED].mean(), "%", at_least=100 * right[KEPT].mean())


if __name__ == "__main__":
    main()
