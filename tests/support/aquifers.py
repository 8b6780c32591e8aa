"""Made-up wells, whose heads the head model gives."""

from dataclasses import replace

import numpy as np

from tage.models import Forcing
from tage.models.head import HEAD
from tage.models.record import Record

PARAMETERS = np.array(
    [150, 1, 0.1, 0.5, 3, 2, 25, 3, 2, 20, 300, 1, 1, 30, -12, 0.4, 1.5, 0.1, 0.002, 0.9, 100.0]
)


def aquifer(years=16, every=1, pumped=False, seed=0):
    """A well below sea level, read every so many days, with an error that wanders a little."""
    random = np.random.default_rng(seed)
    dates = np.datetime64("2000-01-01") + np.arange(round(365.25 * years))
    count, summer = len(dates), -np.cos(2 * np.pi * np.arange(len(dates)) / 365.25)
    precip = random.exponential(6, count) * (random.random(count) < 0.4)
    temp = 8 + 9 * summer + random.normal(0, 3, count)
    pumping = np.repeat(random.uniform(0, 600, count), 90)[:count] if pumped else None
    forcing = Forcing(precip, 1.8 + 1.6 * summer, temp, pumping)
    error = np.convolve(random.normal(0, 0.004, count), 0.99 ** np.arange(500))[:count]
    heads = HEAD.simulate(forcing, PARAMETERS).flow + error
    heads[np.arange(count) % every > 0] = np.nan
    return Record("W", dates, replace(forcing, pumping=None), heads).as_well(pumping)
