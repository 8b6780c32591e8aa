"""What a basin's forecasts are judged against: its smoothed flows, thresholds and climatology.

The views `computed_threshold` and `computed_target_day` are the definitions, and a test holds
these equal to them.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.lib.stride_tricks import sliding_window_view

from tage.archive.connection import lists_of
from tage.archive.scratch import scratch_archive
from tage.core.arrays import Dates, Floats, Integers
from tage.loaders.units import MM_KM2_PER_M3S
from tage.methods.lowflow.hindcast.statistics import COMPARED, ensemble_statistics
from tage.methods.lowflow.settings import Settings

_COMMON_YEAR = pd.date_range("2001-01-01", "2001-12-31")
CALENDAR_DAYS = np.asarray(100 * _COMMON_YEAR.month + _COMMON_YEAR.day, np.int16)


@dataclass(frozen=True)
class Targets:
    """The days whose whole target period has observed flows, and the mean of those.

    `samples` has the same means as [calendar day, year], without 29 February. A day's place in it
    is given by `calendar_days` and `years`.
    """

    dates: Dates
    flows: Floats
    calendar_days: Integers
    years: Integers
    samples: Floats

    @classmethod
    def of(cls, observed: pa.Table, period: int) -> Self:
        """From rows of `date` and `flow_mm`, in order."""
        dates, flows = _smoothed(observed, period)
        days = pd.DatetimeIndex(dates)
        calendar_days = np.asarray(100 * days.month + days.day)
        is_leap_day = calendar_days == 229
        places = np.searchsorted(CALENDAR_DAYS, calendar_days - is_leap_day)
        every_year, years = np.unique(days.year, return_inverse=True)
        samples = np.full((len(CALENDAR_DAYS), max(len(every_year), 1)), np.nan)
        samples[places[~is_leap_day], years[~is_leap_day]] = flows[~is_leap_day]
        return cls(dates, flows, places, years, samples)

    def rows(self, thresholds: Floats) -> pa.Table:
        """The rows of `target_day`. A day is left out if no other year has its calendar day."""
        others = self.samples[self.calendar_days]
        others[np.arange(len(others)), self.years] = np.nan
        has_others = ~np.isnan(others).all(axis=1)
        others = np.sort(others[has_others])
        compared = [
            self.flows[has_others],
            thresholds[self.calendar_days[has_others]],
            _sample_quantiles(others, 1 / 3),
            _sample_quantiles(others, 2 / 3),
        ]
        known = ~np.isnan(others)
        members = pa.chunked_array([lists_of(known.sum(axis=1), others[known])])
        return pa.table(
            {"target_date": self.dates[has_others]}
            | dict(zip(COMPARED, compared, strict=True))
            | ensemble_statistics(members, np.column_stack(compared))
        )


def thresholds_of(
    targets: Targets, observed: pa.Table, area_km2: float | None, settings: Settings
) -> Floats:
    """The threshold of each calendar day, in mm. It is NaN where the record cannot give one."""
    threshold: Floats | float | None
    if settings.threshold == "value":
        mm_per_unit = (
            MM_KM2_PER_M3S / (area_km2 or np.nan) if settings.threshold_unit == "m3s" else 1
        )
        # Rounded as the flows are, so that a flow at the threshold is not below it.
        threshold = np.round(mm_per_unit * (settings.threshold_value or 0), 9)
    elif settings.threshold == "qmna":
        threshold = _qmna(observed, settings.return_period)
    else:
        all_days = np.sort(np.append(targets.flows, np.nan))[np.newaxis]
        threshold = _sample_quantiles(all_days, settings.threshold_quantile)
        if settings.threshold == "seasonal":
            same_day = _sample_quantiles(np.sort(targets.samples), settings.day_quantile)
            threshold = np.fmin(same_day, threshold)
    return np.full(len(CALENDAR_DAYS), threshold, float)


def _smoothed(observed: pa.Table, period: int) -> tuple[Dates, Floats]:
    dates = observed["date"].to_numpy().astype("datetime64[D]")
    if len(dates) < period:
        return dates[:0], np.empty(0)
    flows = observed["flow_mm"].to_numpy()
    means = sliding_window_view(flows, period).mean(axis=1).round(9)
    spans = (dates[period - 1 :] - dates[: len(means)]).astype(int)
    whole = np.flatnonzero(~np.isnan(means) & (spans == period - 1))
    return dates[whole + (period - 1) // 2], means[whole]


def _sample_quantiles(ranked: Floats, level: float) -> Floats:
    """The macro `sample_quantile` of each sorted row, whose missing values come last."""
    sizes = (~np.isnan(ranked)).sum(axis=1)
    places = np.maximum(1, np.ceil(np.round(level * sizes, 9)).astype(int))
    return np.asarray(ranked[np.arange(len(ranked)), places - 1])


def _qmna(observed: pa.Table, return_period: float) -> float | None:
    with scratch_archive(1, ("annual_minimum", "return_flow")) as scratch:
        scratch.append("observation", observed, basin="")
        query = "SELECT return_flow(list(qmna_mm), $period) FROM annual_minimum"
        flow: float | None = scratch.column(query, period=return_period)[0]
        return flow
