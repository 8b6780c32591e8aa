"""The verify step: the real forecast, replayed once a week with the other period's fit."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
from pyarrow.compute import field, list_flatten

from tage.archive.connection import as_lists
from tage.core.arrays import Floats, Integers
from tage.core.errors import DataError
from tage.engine.ensembles import Ensembles
from tage.engine.replay import replayed
from tage.levels import SOON, trailing_means
from tage.methods.lowflow.hindcast.ensembles import split_sample_fits
from tage.methods.lowflow.settings import Settings
from tage.methods.lowflow.weather import daily_weather
from tage.models.record import Record
from tage.scenarios.base import kind_of
from tage.scenarios.runs import Runs

_DAYS, _SPANS = (1, 3, 7, 14, 30, 60, 90), (7, 14, 30, 60, 90)
_FIFTIETHS = np.arange(1, 50)
_EARLY, _LIKELY = 4, 24  # among those, the 10 % and the 50 % quantile
_FEWEST_OBSERVED = 0.9  # of a span's days, for its lowest flow to count
# Orders are mostly on means of these lengths, so every replay has them. As in `unusual_mean`.
_USUAL_MEANS = 1, 3, 5, 7
_REACH_OF_MEANS = 30  # days; a crossing by a mean is replayed no further, to save time and space


def verify_basin(
    record: Record,
    settings: Settings,
    calibration: pa.Table,
    runs: Runs | None,
    unusual_means: Sequence[int],
    threads: int,
) -> dict[str, pa.Table]:
    """One calibrated basin's rows of `replay`, `replay_descent` and `replay_rank`."""
    horizon = settings.forecast_days
    weather = daily_weather(record, runs, settings)
    fits = ((fit, days) for _, fit, days in split_sample_fits(record, settings, calibration))
    years = [
        replay_rows(record, year, length)
        for year in replayed(record, fits, weather, horizon, seed=settings.seed, threads=threads)
        for length in (*_USUAL_MEANS, *unusual_means)
    ]
    if not years:
        raise DataError(f"Basin {record.basin} has too few years to replay. Ingest more.")
    replays, descents = map(pa.concat_tables, zip(*years, strict=True))
    return {"replay": replays, "replay_descent": descents, "replay_rank": ranks_in(replays)}


def ranks_in(replays: pa.Table) -> pa.Table:
    """Where each lowest flow of 30 days fell among the members' own. A tie counts for half."""
    is_month = (
        (field("quantity") == "lowest") & (field("days") == 1) & (field("days_ahead") == SOON)
    )
    rows = replays.filter(is_month)
    quantiles = list_flatten(rows["quantiles"]).to_numpy().reshape(-1, len(_FIFTIETHS))
    sides = np.sign(rows["observed_mm"].to_numpy()[:, np.newaxis] - quantiles)
    return pa.table({"issue_date": rows["issue_date"], "rank": (1 + sides.mean(axis=1)) / 2})


def replay_rows(record: Record, year: Ensembles, length: int) -> tuple[pa.Table, pa.Table]:
    """What the bulletin would have said of thresholds on that length of mean, and the outcome."""
    horizon = year.flows.shape[2]
    reach = horizon if length == 1 else min(horizon, _REACH_OF_MEANS)
    kinds, days_ahead = map(np.array, zip(*_quantities(horizon, reach, length), strict=True))
    width = max(days_ahead)
    issues = (year.issue_dates - record.dates[0]).astype(int)
    (flow,) = trailing_means(np.append(record.gauged, np.full(horizon, np.nan))[np.newaxis], length)
    observed = flow[issues[:, np.newaxis] + np.arange(1, width + 1)]
    seen = np.cumsum(~np.isnan(observed), axis=1) >= _FEWEST_OBSERVED * np.arange(1, width + 1)
    lowest = np.fmin.accumulate(observed, axis=1)
    outcomes = _pick(observed, np.where(seen, lowest, np.nan), kinds, days_ahead, length)

    quantiles = np.empty((len(issues), len(kinds), len(_FIFTIETHS)), year.flows.dtype)
    descents = np.empty((len(issues), reach, 2), year.flows.dtype)
    for alike, daily in _by_size(year, width):
        ahead = _means_ahead(daily, record.gauged, issues[alike], length).reshape(-1, width)
        falling = np.minimum.accumulate(ahead[:, :reach], axis=1)
        picked = _pick(ahead, falling, kinds, days_ahead, length)
        quantiles[alike] = _fiftieths(picked, len(alike), _FIFTIETHS)
        descents[alike] = _fiftieths(falling, len(alike), _FIFTIETHS[[_EARLY, _LIKELY]])

    issued = pa.table({"issue_date": year.issue_dates, "issue_flow_mm": flow[issues]})
    weathers = np.array([kind_of(year.runs.get(day)) for day in year.issue_dates.tolist()])
    forecast, quantity = np.nonzero(~np.isnan(outcomes))
    replays = {
        "weather": weathers[forecast],
        "quantity": kinds[quantity],
        "days": np.where(kinds == "week", max(length, 7), length)[quantity],
        "days_ahead": days_ahead[quantity],
        "observed_mm": outcomes[forecast, quantity],
        "quantiles": as_lists(quantiles[forecast, quantity]),
    }
    early, likely = np.moveaxis(descents, 2, 0)
    reached = np.nan_to_num(lowest[:, :reach], nan=1e9)
    levels = {"early_mm": early, "likely_mm": likely, "observed_mm": reached}
    whole = np.flatnonzero(seen[:, reach - 1])
    lists = {name: as_lists(flows[whole]) for name, flows in levels.items()}
    return (
        _beside(issued.take(forecast), replays),
        _beside(issued.take(whole), lists | {"days": np.full(len(whole), length)}),
    )


def _by_size(year: Ensembles, days: int) -> Iterator[tuple[Integers, Floats]]:
    """The forecasts that have as many members, and their first days [forecast, member, day]."""
    firsts = np.cumsum(year.sizes) - year.sizes
    for size in np.unique(year.sizes):
        alike = np.flatnonzero(year.sizes == size)
        flows = year.flows[:, firsts[alike, np.newaxis] + np.arange(size), :days]
        yield alike, flows.swapaxes(0, 1).reshape(len(alike), -1, days)


def _means_ahead(daily: Floats, gauged: Floats, issues: Integers, length: int) -> Floats:
    """Members' means [forecast, member, day], which go on from the flows up to their issue day."""
    if length == 1:
        return daily
    padded = np.append(np.full(length, np.nan), gauged)
    before = padded[issues[:, np.newaxis, np.newaxis] + np.arange(2, length + 1)]
    whole = np.concatenate([np.repeat(before, daily.shape[1], axis=1), daily], axis=2)
    means = trailing_means(whole.reshape(-1, whole.shape[2]), length).reshape(whole.shape)
    return means[..., length - 1 :].astype(daily.dtype)


def _fiftieths(values: Floats, forecasts: int, wanted: Integers) -> Floats:
    """Quantiles [forecast, column, quantile] of values [forecast and member, column]."""
    # Sorting is several times as fast along the axis that is contiguous.
    members = values.reshape(forecasts, -1, values.shape[1]).swapaxes(1, 2).copy()
    members.sort()
    return members[..., -(-wanted * members.shape[2] // 50) - 1]


def _quantities(horizon: int, reach: int, length: int) -> Iterator[tuple[str, int]]:
    if length == 1:
        yield from (("day", day) for day in _DAYS if day <= horizon)
    yield from (("lowest", day) for day in sorted({min(day, reach) for day in (*_SPANS, reach)}))
    if length == 1 or length > 7:  # thresholds on 2 to 7 days use the week's own mean
        yield from (("week", day) for day in range(7, horizon + 1, 7))


def _pick(
    means: Floats, lowest: Floats, kinds: np.ndarray, days_ahead: Integers, length: int
) -> Floats:
    """Pick each quantity from mean flows [row, day] and their lowest so far: [row, quantity]."""
    days, spans, ends = (days_ahead[kinds == kind] - 1 for kind in ("day", "lowest", "week"))
    weeks = means[:, ends[:, np.newaxis] - np.arange(7 if length == 1 else 1)].mean(axis=2)
    return np.hstack([means[:, days], lowest[:, spans], weeks])


def _beside(left: pa.Table, columns: dict[str, object]) -> pa.Table:
    return pa.table({name: left[name] for name in left.column_names} | columns)
