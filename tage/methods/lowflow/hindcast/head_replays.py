"""The verify step for a well: its replayed forecasts, scored on the days when it was read."""

import numpy as np
import pyarrow as pa

from tage.calibration.split_sample import split
from tage.core.arrays import Floats, Integers
from tage.core.errors import DataError
from tage.engine.ensembles import Ensembles
from tage.engine.replay import replayed
from tage.levels import SOON
from tage.methods.lowflow.settings import Settings
from tage.methods.lowflow.weather import daily_weather
from tage.methods.lowflow.wells import fit_well, reference_members, well_days
from tage.models.record import Record
from tage.scenarios.base import kind_of
from tage.scenarios.runs import Runs

_LEADS = 7, 14, SOON, 60, 90, 120, 150, 183, 270
_FEWEST_YEARS = 3  # that give the references their members


def verify_well(
    record: Record, settings: Settings, runs: Runs | None, threads: int
) -> dict[str, pa.Table]:
    """A well's rows of `head_replay` and `replay_rank`. Each half has the other's fit."""
    first, second = split(record)
    fits = (
        (fit_well(record, fitted_on), np.arange(other.first, other.last + 1))
        for fitted_on, other in ((second, first), (first, second))
    )
    weather, horizon = daily_weather(record, runs, settings), well_days(settings)
    years = replayed(record, fits, weather, horizon, seed=settings.seed, threads=threads)
    if not (parts := [rows for year in years if (rows := _scored(record, year))]):
        raise DataError(f"Well {record.basin} has too few years to replay. Ingest more.")
    rows = pa.concat_tables(parts)
    soon = rows.filter(pa.array(rows["days_ahead"].to_numpy() == SOON))
    return {
        "head_replay": rows.drop_columns("rank"),
        "replay_rank": soon.select(["issue_date", "rank"]),
    }


def _scored(record: Record, year: Ensembles) -> pa.Table | None:
    heads, horizon = record.flow, year.flows.shape[2]
    leads = np.array([*(lead for lead in _LEADS if lead < horizon), horizon])
    issues = (year.issue_dates - record.dates[0]).astype(int)
    forecast, lead, targets = _readings_near(np.flatnonzero(~np.isnan(heads)), issues, leads)
    aheads, ahead = np.unique(targets - issues[forecast], return_inverse=True)
    references = reference_members(record, issues, aheads)
    persisting = references.persistence[forecast, :, ahead]
    usual = references.climatology[forecast, :, ahead]
    if not (kept := (~np.isnan(persisting)).sum(axis=1) >= _FEWEST_YEARS).any():
        return None
    forecast, lead, targets = forecast[kept], lead[kept], targets[kept]
    observed = heads[targets]

    members = np.full((len(targets), len(year.flows) * year.sizes.max()), np.nan)
    quantiles = np.empty((3, len(targets)))
    for place, of_issue in enumerate(np.split(year.flows, np.cumsum(year.sizes)[:-1], axis=1)):
        rows = forecast == place
        picked = of_issue.reshape(-1, horizon)[:, targets[rows] - issues[place] - 1]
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


def _fair_crps(members: Floats, observed: Floats) -> Floats:
    """As the macro `fair_crps`, for members [forecast, member] that may be NaN."""
    errors = np.sort(members - observed[:, np.newaxis], axis=1)
    count = (~np.isnan(errors)).sum(axis=1)
    weights = 2 * np.arange(1, errors.shape[1] + 1) - count[:, np.newaxis] - 1
    spread = np.nansum(weights * errors, axis=1) / (count * (count - 1)).clip(1)
    return np.asarray(np.nansum(np.abs(errors), axis=1) / count - spread)
