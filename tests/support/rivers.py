"""Generated records."""

from functools import cache

import numpy as np
import pandas as pd

from support import plain_gr4j

SLOW_PARAMETERS = [250.0, -1.0, 400.0, 2.3]


def weather(first="1999-10-01", last="2011-06-30", seed=1):
    random = np.random.RandomState(seed)
    dates = pd.date_range(first, last, name="date")
    summer = -np.cos(2 * np.pi * dates.day_of_year.to_numpy() / 365)
    wetness = random.uniform(0.6, 1.4, 200)[np.arange(len(dates)) // 150]
    wet = random.random_sample(len(dates)) < (0.4 - 0.15 * summer) * wetness
    precip = wet * random.exponential(6, len(dates))
    return pd.DataFrame({"precip_mm": precip, "pet_mm": 2 + 1.7 * summer}, dates).round(1)


def temperature(dates, mean):
    summer = -np.cos(2 * np.pi * dates.day_of_year.to_numpy() / 365)
    return (mean + 9 * summer + np.random.RandomState(3).normal(0, 3, len(dates))).round(1)


def gauged(days, parameters=SLOW_PARAMETERS, seed=1, error=0.08):
    """That weather with the flows of a plain GR4J, and gauging errors."""
    flow, _ = plain_gr4j.run(days["precip_mm"], days["pet_mm"], parameters)
    errors = np.random.RandomState(seed).normal(0, error, len(days))
    return days.assign(flow_mm=flow * np.exp(errors))


@cache
def _river(parameters, seed):
    return gauged(weather(seed=seed), parameters, seed)


def slow():
    """Starts and ends mid-year, with gaps in flow."""
    days = _river(tuple(SLOW_PARAMETERS), 1).round(3)
    days.loc["2003-07-10":"2003-08-02", "flow_mm"] = np.nan
    days.loc["2008-02-27", "flow_mm"] = np.nan
    return days


def dry():
    """Coarsely rounded, and dry for a third of the time."""
    days = _river((90.0, -3.0, 20.0, 1.4), 2).copy()
    days["flow_mm"] = (days["flow_mm"] - days["flow_mm"].quantile(0.35)).clip(lower=0)
    return days.round(2)


def drifting(days):
    """Those days, with a flow that wanders from any model's for months at a time."""
    wander = np.convolve(np.random.RandomState(5).normal(0, 0.022, len(days)), np.ones(200), "same")
    return days.assign(flow_mm=(days["flow_mm"] * np.exp(wander)).round(3))


def save(days, path):
    days.to_csv(path)
    return path
