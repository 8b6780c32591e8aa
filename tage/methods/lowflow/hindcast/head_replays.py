"""Scoring a well's replayed forecasts on the days when it was read, beside two references."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from tage.core.arrays import Floats, Integers
from tage.engine.ensembles import Ensembles
from tage.levels import SOON
from tage.models.record import Record
from tage.scenarios.base import kind_of

_LEADS = 7, 14, SOON, 60, 90, 120, 150, 183, 270
_LONGEST_GAP = 62  # days, so that a well read once a month may miss a reading
_FEWEST_YEARS = 3


def score_heads(record: Record, years: Iterable[Ensembles]) -> dict[str, pa.Table]:
    """A well's rows of `head_replay` and `replay_rank`, or nothing if no forecast can be scored."""
    read = np.flatnonzero(~np.isnan(record.flow))
    between = _between_readings(record.flow, read)
    parts = [rows for year in years if len(rows := _scored(record, read, between, year))]
    if not parts:
        return {}
    rows = pa.concat_tables(parts)
    soon = rows.filter(pa.array(rows["days_ahead"].to_numpy() == SOON))
    return {
        "head_replay": rows.drop_columns("rank"),
        "replay_rank": soon.select(["issue_date", "rank"]),
    }


def _scored(record: Record, read: Integers, between: Floats, year: Ensembles) -> pa.Table:
    heads, horizon = record.flow, year.flows.shape[2]
    leads = np.array([*(lead for lead in _LEADS if lead < horizon), horizon])
    issues = (year.issue_dates - record.dates[0]).astype(int)
    forecast, lead, targets = _readings_near(read, issues, leads)
    origins = read[np.searchsorted(read, issues[forecast], side="right") - 1]
    usual, persisting = _references(between, origins, targets)
    kept = (~np.isnan(persisting)).sum(axis=1) >= _FEWEST_YEARS
    forecast, lead, targets = forecast[kept], lead[kept], targets[kept]
    observed = heads[targets]

    members = np.full((len(targets), len(year.flows) * year.sizes.max()), np.nan)
    quantiles = np.empty((3, len(targets)))
    for place, own in enumerate(np.split(year.flows, np.cumsum(year.sizes)[:-1], axis=1)):
        rows = forecast == place
        picked = own.reshape(-1, horizon)[:, targets[rows] - issues[place] - 1]
        members[rows, : len(picked)] = picked.T
        quantiles[:, rows] = np.quantile(picked, [0.1, 0.5, 0.9], axis=0, method="inverted_cdf")
    weathers = np.array([kind_of(year.runs.get(day)) for day in year.issue_dates.tolist()])
    return pa.table(
        {
            "issue_date": year.issue_dates[forecast],
            "weather": weathers[forecast],
            "days_ahead": leads[lead],
            "date": record.dates[targets],
            "observed_m": observed,
            **dict(zip(("q10_m", "q50_m", "q90_m"), quantiles, strict=True)),
            "crps": _fair_crps(members, observed),
            "crps_persistence": _fair_crps(persisting[kept], observed),
            "crps_climatology": _fair_crps(usual[kept], observed),
            "rank": (1 + np.nanmean(np.sign(observed[:, np.newaxis] - members), axis=1)) / 2,
        }
    )


def _readings_near(
    read: Integers, issues: Integers, leads: Integers
) -> tuple[Integers, Integers, Integers]:
    """The places of the issues and leads that have a reading, and the day of the nearest one.

    A reading serves a lead if it is less than half way to the next lead on either side.
    """
    wanted = issues[:, np.newaxis] + leads
    after = np.searchsorted(read, wanted).clip(1, len(read) - 1)
    earlier, later = read[after - 1], read[after]
    nearest = np.where(wanted - earlier <= later - wanted, earlier, later)
    ahead = nearest - issues[:, np.newaxis]
    bounds = np.array([leads[0] // 2, *(leads[1:] + leads[:-1]) // 2, leads[-1]])
    forecast, lead = np.nonzero((ahead > bounds[:-1]) & (ahead <= bounds[1:]))
    return forecast, lead, nearest[forecast, lead]


def _between_readings(heads: Floats, read: Integers) -> Floats:
    """Each day's head, on a line between readings. Other years were not read on the same days."""
    days = np.arange(len(heads))
    gaps = np.diff(read, prepend=-(10**6), append=10**6)[np.searchsorted(read, days)]
    return np.where(gaps <= _LONGEST_GAP, np.interp(days, read, heads[read]), heads)


def _references(heads: Floats, origins: Integers, targets: Integers) -> tuple[Floats, Floats]:
    """The members [forecast, other year] of climatology and of persistence, or NaN.

    Persistence moves each year's head by a share of what separated it from the last reading. That
    share is the slope of the other years' later heads on their earlier ones, kept within 0 and 1.
    """
    years = np.arange(1, len(heads) // 365 + 1)
    shifts = np.round(365.25 * np.concatenate([-years, years])).astype(int)
    padded = np.concatenate([[np.nan], heads, [np.nan]])
    earlier, later = (
        padded.take(days[:, np.newaxis] + shifts + 1, mode="clip") for days in (origins, targets)
    )
    paired = ~np.isnan(earlier + later)
    count = paired.sum(axis=1, keepdims=True).clip(1)
    x, y = (
        paired * (np.nan_to_num(own) - own.sum(axis=1, keepdims=True, where=paired) / count)
        for own in (earlier, later)
    )
    slopes = ((x * y).sum(axis=1) / (x * x).sum(axis=1).clip(1e-12)).clip(0, 1)
    return later, later + slopes[:, np.newaxis] * (heads[origins, np.newaxis] - earlier)


def _fair_crps(members: Floats, observed: Floats) -> Floats:
    """As the macro `fair_crps`, for members [forecast, member] that may be NaN."""
    errors = np.sort(members - observed[:, np.newaxis], axis=1)
    count = (~np.isnan(errors)).sum(axis=1)
    weights = 2 * np.arange(1, errors.shape[1] + 1) - count[:, np.newaxis] - 1
    spread = np.nansum(weights * errors, axis=1) / (count * (count - 1)).clip(1)
    return np.asarray(np.nansum(np.abs(errors), axis=1) / count - spread)
