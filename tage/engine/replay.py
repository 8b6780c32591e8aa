"""The real forecast, made again on one day of every past week."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from tage.core.arrays import Integers, Mask
from tage.engine.ensembles import Ensembles, daily_windows, issue_ensembles
from tage.engine.fit import Fit
from tage.models.record import Record
from tage.scenarios import Weather
from tage.scenarios.base import day_of_year

# The same days in every year, so that the other years give the references. As in `recession_score`.
_ISSUE_DAYS = np.arange(3, 365, 7)
_OLDEST_READING = 62  # days, so that a well that is read once a month may miss a reading


def replayed(
    record: Record,
    fits: Iterable[tuple[Fit, Integers]],
    weather: Weather,
    horizon: int,
    *,
    seed: int,
    threads: int = 1,
) -> Iterator[Ensembles]:
    """Yield every member's daily flows, a year at a time. Each fit comes with its days of issue."""
    due = np.isin(day_of_year(record.dates), _ISSUE_DAYS) & _has_start(record)
    for fit, days in fits:
        if len(issues := days[due[days]]):
            blind = replace(fit, foresees_influence=False)  # as a real forecast is
            windows = daily_windows(horizon)
            years = issue_ensembles(
                record, blind, weather, issues, windows, seed=seed, threads=threads
            )
            yield from (year for year in years if len(year.sizes))


def _has_start(record: Record) -> Mask:
    """The days with a flow, or on which a well has been read lately."""
    days = np.arange(len(record.dates))
    last = np.maximum.accumulate(np.where(np.isnan(record.gauged), -len(days), days))
    return np.asarray(days - last <= (_OLDEST_READING if record.is_well else 0))
