"""The verify step: the real forecast, replayed once a week with the other period's fit."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from tage.archive.connection import as_lists
from tage.core.arrays import Floats, Integers
from tage.core.errors import DataError
from tage.methods.lowflow.engine import Ensembles, daily_windows, issue_ensembles
from tage.methods.lowflow.hindcast.ensembles import split_sample_fits
from tage.methods.lowflow.settings import Settings
from tage.methods.lowflow.weather import daily_weather
from tage.models.record import Record
from tage.scenarios.base import day_of_year, kind_of
from tage.scenarios.runs import Runs

# The same days in every year, so that the other years give the references. As in `recession_score`.
_ISSUE_DAYS = np.arange(3, 365, 7)
_DAYS, _SPANS = (1, 3, 7, 14, 30, 60, 90), (7, 14, 30, 60, 90)
_FIFTIETHS = np.arange(1, 50)
_EARLY, _LIKELY = 4, 24  # among those, the 10 % and the 50 % quantile
_FEWEST_OBSERVED = 0.9  # of a span's days, for its lowest flow to count


def verify_basin(
    record: Record, settings: Settings, calibration: pa.Table, runs: Runs | None, threads: int
) -> dict[str, pa.Table]:
    """One calibrated basin's rows of `replay` and `replay_descent`."""
    horizon = settings.forecast_days
    weather = daily_weather(record, runs, settings)
    due = np.isin(day_of_year(record.dates), _ISSUE_DAYS) & ~np.isnan(record.flow)
    years = [
        replay_rows(record, year)
        for _, fit, days in split_sample_fits(record, settings, calibration)
        if due[days].any()
        for year in issue_ensembles(
            record,
            fit,
            weather,
            days[due[days]],
            daily_windows(horizon),
            seed=settings.seed,
            threads=threads,
        )
        if len(year.sizes)
    ]
    if not years:
        raise DataError(f"Basin {record.basin} has too few years to replay. Ingest more.")
    replays, descents = map(pa.concat_tables, zip(*years, strict=True))
    return {"replay": replays, "replay_descent": descents}


def replay_rows(record: Record, year: Ensembles) -> tuple[pa.Table, pa.Table]:
    """What the bulletin would have said of any threshold, beside what the river then did."""
    horizon = year.flows.shape[2]
    issues = (year.issue_dates - record.dates[0]).astype(int)
    flow = np.concatenate([record.flow, np.full(horizon, np.nan)])
    observed = flow[issues[:, np.newaxis] + np.arange(1, horizon + 1)]
    seen = np.cumsum(~np.isnan(observed), axis=1) >= _FEWEST_OBSERVED * np.arange(1, horizon + 1)
    lowest = np.fmin.accumulate(observed, axis=1)
    kinds, days_ahead = map(np.array, zip(*_quantities(horizon), strict=True))
    outcomes = _pick(observed, np.where(seen, lowest, np.nan), kinds, days_ahead)

    quantiles, descents = [], []
    for members in np.split(year.flows, np.cumsum(year.sizes)[:-1], axis=1):
        daily = members.reshape(-1, horizon)
        falling = np.sort(np.minimum.accumulate(daily, axis=1), axis=0)
        ranks = -(-_FIFTIETHS * len(daily) // 50) - 1
        quantiles.append(np.sort(_pick(daily, falling, kinds, days_ahead), axis=0)[ranks].T)
        descents.append(falling[ranks[[_EARLY, _LIKELY]]])

    issued = pa.table({"issue_date": year.issue_dates, "issue_flow_mm": flow[issues]})
    forecast, quantity = np.nonzero(~np.isnan(outcomes))
    replays = {
        "weather": np.array([kind_of(year.runs.get(d)) for d in year.issue_dates.tolist()])[
            forecast
        ],
        "quantity": kinds[quantity],
        "days_ahead": days_ahead[quantity],
        "observed_mm": outcomes[forecast, quantity],
        "quantiles": as_lists(np.array(quantiles)[forecast, quantity]),
    }
    early, likely = np.array(descents).swapaxes(0, 1)
    levels = {"early_mm": early, "likely_mm": likely, "observed_mm": np.nan_to_num(lowest, nan=1e9)}
    whole = np.flatnonzero(seen[:, -1])
    return (
        _beside(issued.take(forecast), replays),
        _beside(issued.take(whole), {name: as_lists(own[whole]) for name, own in levels.items()}),
    )


def _quantities(horizon: int) -> Iterator[tuple[str, int]]:
    yield from (("day", day) for day in _DAYS if day <= horizon)
    yield from (
        ("lowest", day) for day in sorted({min(day, horizon) for day in (*_SPANS, horizon)})
    )
    yield from (("week", day) for day in range(7, horizon + 1, 7))


def _pick(daily: Floats, lowest: Floats, kinds: np.ndarray, days_ahead: Integers) -> Floats:
    """[row, quantity] of flows [row, day] and of their lowest so far."""
    weeks = daily.shape[1] // 7
    means = daily[:, : 7 * weeks].reshape(len(daily), weeks, 7).mean(axis=2)
    days, spans = (days_ahead[kinds == kind] - 1 for kind in ("day", "lowest"))
    return np.hstack([daily[:, days], lowest[:, spans], means])


def _beside(left: pa.Table, columns: dict[str, object]) -> pa.Table:
    return pa.table({name: left[name] for name in left.column_names} | columns)
