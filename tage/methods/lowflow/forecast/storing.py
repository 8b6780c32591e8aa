"""Storing real forecasts, many in one transaction."""

from datetime import date
from itertools import groupby
from typing import Any

import pyarrow as pa

from tage.archive import Archive, experiments, levels, results, zones
from tage.archive.many import of_forecasts
from tage.archive.series import RECENT_DAYS
from tage.core.monitor import Monitor
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.forecast.issuing import ForecastOptions, Issued
from tage.methods.lowflow.forecast.parameters import store_fit
from tage.methods.lowflow.inputs import modelled_inputs, screened_inputs
from tage.methods.lowflow.managed.alternatives import store_alternatives
from tage.methods.lowflow.managed.support import Support
from tage.methods.lowflow.managed.telling import tell_shortfall


def store_forecasts(
    archive: Archive,
    experiment: Experiment,
    forecasts: list[Issued],
    asked: ForecastOptions,
    monitor: Monitor,
) -> None:
    """Store the forecasts and their levels, each in place of any from the same day.

    Their zones are left due, since other stations of theirs may be still to come.
    """
    name, settings = experiment.name, experiment.settings
    keys = [{"basin": made.record.basin, "issue_date": made.record.last_day} for made in forecasts]
    with archive.transaction():
        experiments.save(archive, experiment)
        _discard_same_day(archive, name, [(key["issue_date"], key["basin"]) for key in keys])
        rows, days, inputs = [], [], {}
        for key, made in zip(keys, forecasts, strict=True):
            basin, day, plans = made.record.basin, made.record.last_day, made.inputs.plans
            if made.new_fit:
                store_fit(archive, experiment, made.new_fit, asked.fits.get(basin, []))
            is_managed = plans.until or plans.alternatives or basin in asked.management.reservoirs
            rows.append(
                made.row | key | {"management": asked.management.options if is_managed else None}
            )
            days.append(_with_constants(made.days, key | {"estimated": made.row["estimated"]}))
            inputs[results.Result("forecast", name, basin, str(day))] = (
                modelled_inputs(made.record, settings, made.inputs.latest.last_weather_day)
                + screened_inputs(basin, made.record.last_flow_day)
                + made.inputs.weather.inputs(basin, day)
            )
        archive.append("issued_forecast", pa.Table.from_pylist(rows), experiment=name)
        every_day = pa.concat_tables(days, promote_options="permissive").combine_chunks()
        archive.append("forecast_day", every_day, experiment=name)
        levels.add_due(archive)
        days_issued = {made.record.basin: made.record.last_day for made in forecasts}
        zones.forget(archive, days_issued, days=RECENT_DAYS)
        for key, made in zip(keys, forecasts, strict=True):
            _store_management(archive, key | {"experiment": name}, made, asked, monitor)
        results.record_many(archive, settings.for_step("hindcast"), inputs)
        results.seal(archive)


def _discard_same_day(archive: Archive, experiment: str, issues: list[tuple[Any, Any]]) -> None:
    day: date
    for day, pairs in groupby(sorted(issues), lambda pair: pair[0]):
        these = of_forecasts(experiment, day, [basin for _, basin in pairs])
        if archive.rows(f"SELECT 1 FROM issued_forecast WHERE {these} LIMIT 1"):
            for table in results.TABLES["forecast"]:
                archive.execute(f"DELETE FROM {table} WHERE {these}")


def _with_constants(rows: pa.Table, constants: dict[str, Any]) -> pa.Table:
    for name, value in constants.items():
        rows = rows.append_column(name, pa.repeat(value, len(rows)))
    return rows


def _store_management(
    archive: Archive, key: dict[str, Any], made: Issued, asked: ForecastOptions, monitor: Monitor
) -> None:
    plans, reservoir = made.inputs.plans, asked.management.reservoirs.get(key["basin"])
    if plans.alternatives or reservoir:
        support = Support.of(archive, reservoir, made.record, key, monitor) if reservoir else None
        store_alternatives(archive, key, made.natural, plans, support)
    if plans.main:
        tell_shortfall(archive, key, monitor)
