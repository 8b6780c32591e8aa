"""The ensemble kernel against hydrogr, and calibration against airGR's optima. One core."""

from functools import partial

import numpy as np
import pandas as pd
from common import (
    PARAMETERS,
    SHARED,
    best_seconds,
    hydrogr_seconds_per_day,
    read,
    records,
    verdict,
)

from tage.archive.records import Record
from tage.calibration.criteria import Objective
from tage.calibration.split_sample import Period, fit
from tage.engine.ensembles import target_windows
from tage.models import MODELS, Forcing, Traces
from tage.scenarios import GENERATORS, Request

GR4J = MODELS["gr4j"]
OBJECTIVES = {
    "NSE_Q": Objective("nse"),
    "NSE_logQ": Objective("nse", "log"),
    "KGE_sqrtQ": Objective("kge", "sqrt"),
}


def record_of(days):
    forcing = Forcing(days["precip_mm"].to_numpy(), days["pet_mm"].to_numpy())
    dates = days.index.to_numpy().astype("datetime64[D]")
    return Record("", dates, forcing, days["flow_mm"].to_numpy())


def ensemble_kernel():
    record, windows = record_of(read(records("daily_fr")[0])), target_windows(11, 12)
    simulation = GR4J.simulate(record.forcing, np.array(list(PARAMETERS.values())))
    origins, starts = [], []
    for year in np.unique(record.dates.astype("datetime64[Y]"))[1:]:
        issues = np.flatnonzero(record.dates.astype("datetime64[Y]") == year)
        request = Request(record.dates, record.forcing, record.dates[issues], windows.horizon)
        scenarios = GENERATORS["replay"](request)
        origins.append(np.repeat(issues, scenarios.sizes))
        starts.append(scenarios.starts)
    traces = Traces(record.forcing, np.concatenate(origins), np.concatenate(starts))
    seconds = best_seconds(lambda: GR4J.forecast(simulation, traces, windows), 20)
    ours, theirs = seconds / (len(traces.starts) * windows.horizon), hydrogr_seconds_per_day()
    verdict("GR4J ensemble kernel, per member-day", ours * 1e9, "ns")
    verdict("hydrogr at its best, per day of one long run", theirs * 1e9, "ns")
    verdict("ratio", theirs / ours, at_least=100)


def calibration(name, *, seconds=None, shortfall=None):
    model, times, shortfalls = MODELS[name.lower()], [], []
    optima = pd.read_csv(SHARED / "reference/gr/calibration.csv")
    for optimum in optima[optima["model"] == name].itertuples():
        record = record_of(read(SHARED / f"data/daily_fr/{optimum.catchment}.csv")[:"2009"])
        objective, period = OBJECTIVES[optimum.criterion], Period(365, len(record.dates) - 1)
        flow = model.simulate(record.forcing, fit(model, record, period, objective)).flow
        shortfalls.append(optimum.crit_cal - objective.value(flow[365:], record.flow[365:]))
        times.append(best_seconds(partial(fit, model, record, period, objective), 3))
    verdict(f"{name} calibration on 10 years, median of {len(times)}", np.median(times), "s")
    verdict("the slowest", max(times), "s", at_most=seconds)
    verdict("worst shortfall from airGR's optimum", max(shortfalls), at_most=shortfall)
    verdict("cases more than 0.002 below it", sum(value > 0.002 for value in shortfalls))
    verdict("greatest lead on it", -min(shortfalls))


if __name__ == "__main__":
    ensemble_kernel()
    calibration("GR4J", seconds=0.2, shortfall=0.002)
    calibration("GR6J")
