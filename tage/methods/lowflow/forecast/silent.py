"""Estimating the flows of silent and stuck gauges, once their neighbours have been forecast."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from tage.archive import Archive, records
from tage.archive.series import PAST_DAYS, RECENT_DAYS
from tage.calibration.split_sample import WARM_UP_DAYS
from tage.core.arrays import Dates, Floats
from tage.core.clock import reading_day
from tage.core.errors import DataError
from tage.core.runner import for_each
from tage.corrections.silence import FEWEST_DAYS, NEIGHBOURS, log_errors, suggested
from tage.engine.believing import STUCK
from tage.engine.fit import judged
from tage.loaders.places import distances_km
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.forecast.issuing import Issued
from tage.methods.lowflow.forecast.latest import latest_of
from tage.methods.lowflow.forecast.parameters import FitRows, as_fit, standing_fits, stored_fits
from tage.methods.lowflow.settings import Settings

_FARTHEST_KM = 150
_BASINS_AT_ONCE = 50
# The gauged rivers whose latest forecast had a recent flow, and no doubt about its gauge.
_WORKING = """
    SELECT basin, lat, lon FROM (
        FROM issued_forecast
        WHERE experiment = $experiment AND issue_date BETWEEN $first AND $last
        QUALIFY issue_date = max(issue_date) OVER (PARTITION BY basin)
    )
    JOIN basin USING (basin) ANTI JOIN internal.well USING (basin)
    WHERE last_flow_day >= $first AND gauge_doubt IS NULL AND lat + lon IS NOT NULL
        AND NOT estimated
    ORDER BY basin
"""


class _Modelled(NamedTuple):
    """A river's believed natural flows and its model's, with what is `taken` above its gauge."""

    dates: Dates
    flow: Floats
    simulated: Floats
    taken: Floats

    def errors_on(self, dates: Dates) -> Floats:
        errors = np.full(len(dates), np.nan)
        _, places, positions = np.intersect1d(
            dates, self.dates, assume_unique=True, return_indices=True
        )
        errors[places] = log_errors(self.flow, self.simulated)[positions]
        return errors


def is_silent(made: Issued, asked_day: date | None) -> bool:
    """Whether a river's gauge is stuck, or will have no recent flow when its forecast is read."""
    issue, last_flow = made.record.last_day, made.row["last_flow_day"]
    if made.record.is_well or made.row["estimated"] or last_flow >= issue:
        return False
    read_on = max(asked_day or reading_day(issue), issue) + timedelta(1)
    return bool(made.row["gauge_doubt"] == STUCK or (read_on - last_flow).days > RECENT_DAYS)


def store_suggestions(
    archive: Archive, experiment: Experiment, issues: Mapping[str, date], day: date | None
) -> None:
    """Store the suggested flows of those forecasts, by the data up to `day`."""
    if not issues:
        return
    nearest = _nearest(archive, experiment.name, issues)
    rivers = _model_all(archive, experiment, sorted({*issues}.union(*nearest.values())), day)
    rows: list[dict[str, Any]] = [
        {"basin": code, "issue_date": issue} | _suggestion(river, nearest[code], rivers)
        for code, issue in issues.items()
        if (river := rivers.get(code))
    ]
    if rows := [row for row in rows if len(row["flows_mm"])]:
        archive.append("suggested_flow", pa.Table.from_pylist(rows), experiment=experiment.name)


def _nearest(archive: Archive, experiment: str, issues: Mapping[str, date]) -> dict[str, list[str]]:
    """The working gauges nearest to each silent one."""
    found: dict[str, list[str]] = {code: [] for code in issues}
    places = [
        located
        for located in records.places(archive, [*issues])
        if None not in (located.lat, located.lon)
    ]
    for issue in {issues[place.basin] for place in places}:
        week = timedelta(RECENT_DAYS)
        rows = archive.rows(_WORKING, experiment=experiment, first=issue - week, last=issue + week)
        rows = [row for row in rows if row[0] not in issues]
        lat, lon = (np.array([row[column] for row in rows], float) for column in (1, 2))
        for place in places:
            if issues[place.basin] == issue and place.lat is not None and place.lon is not None:
                away = distances_km(lat, lon, (place.lat, place.lon))
                order = np.argsort(away, kind="stable")[:NEIGHBOURS]
                found[place.basin] = [rows[one][0] for one in order if away[one] <= _FARTHEST_KM]
    return found


def _model_all(
    archive: Archive, experiment: Experiment, basins: list[str], day: date | None
) -> dict[str, _Modelled | None]:
    standing = standing_fits(archive, experiment, basins)

    def read(batch: list[str]) -> list[tuple[records.Stored, dict[date, FitRows]]]:
        stored = records.read_stored(archive, batch, day)
        fits = stored_fits(archive, experiment, batch, standing)
        return [(stored[code], fits[code]) for code in batch]

    def model(job: tuple[records.Stored, dict[date, FitRows]]) -> _Modelled | None:
        with suppress(DataError):  # a neighbour's own forecast says what is wrong with it
            return _modelled(*job, experiment.settings)
        return None

    return dict(zip(basins, for_each(basins, model, read=read, size=_BASINS_AT_ONCE), strict=True))


def _modelled(
    stored: records.Stored, fits: dict[date, FitRows], settings: Settings
) -> _Modelled | None:
    record = latest_of(stored, settings.fill).record
    days = [day for day in fits if day <= record.last_day]
    if not (fit := as_fit(fits[max(days)], settings, record) if days else None):
        return None
    flow = np.where(judged(record, fit.models[0]).set_aside, np.nan, record.flow)
    simulated = np.mean([model.simulate(record.forcing).flow for model in fit.models], axis=0)
    taken = record.influence.taken if record.influence else np.zeros(len(flow))
    warm = slice(WARM_UP_DAYS, None)
    if np.isnan(flow[warm]).all():
        return None
    return _Modelled(record.dates[warm], flow[warm], simulated[warm], taken[warm])


def _suggestion(
    river: _Modelled, nearest: list[str], rivers: Mapping[str, _Modelled | None]
) -> dict[str, Any]:
    errors = {code: other.errors_on(river.dates) for code in nearest if (other := rivers[code])}
    errors = {
        code: other
        for code, other in errors.items()
        if np.isfinite(other + river.flow).sum() >= FEWEST_DAYS
    }
    natural = suggested(river.flow, river.simulated, [*errors.values()])
    at_gauge = np.maximum(natural - river.taken[len(river.taken) - len(natural) :], 0)
    return {"flows_mm": at_gauge[-PAST_DAYS:], "neighbours": [*errors]}
