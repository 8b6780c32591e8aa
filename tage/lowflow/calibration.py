"""The calibration step: parameters for each period, and daily states from the other's."""

import pyarrow as pa

from tage.arrays import Dates
from tage.criteria import Objective
from tage.lowflow.modelling import choose_snow, models_fitted_on
from tage.lowflow.settings import Settings
from tage.models import Simulation
from tage.monitor import Monitor
from tage.record import Record
from tage.split_sample import WARM_UP_DAYS, fit, simulate, split
from tage.threads import map_in_threads

FEW_YEARS = 10


def calibrate_basin(
    record: Record, settings: Settings, monitor: Monitor, threads: int
) -> dict[str, pa.Table]:
    """One basin's rows of `calibration` and `daily_state`."""
    basin = record.basin
    objective = Objective(settings.objective, settings.transform)
    first, second = split(record)
    if record.filled_days:
        monitor.warn(f"Basin {basin}: rain or PET was filled in on {record.filled_days} days.")
    if obstacle := choose_snow(record, settings).obstacle:
        monitor.warn(obstacle)
    if second.last - first.first + 1 < FEW_YEARS * 365:
        monitor.warn(
            f"Basin {basin} has under {FEW_YEARS} usable years: "
            "its ensembles are small and its scores uncertain."
        )
    jobs = [
        (model, number, own, other)
        for number, own, other in ((1, first, second), (2, second, first))
        for model in models_fitted_on(record, own, settings)
    ]
    fitted = map_in_threads(lambda job: fit(job[0], record, job[2], objective), jobs, threads)
    rows, states = [], []
    for (model, number, own, other), parameters in zip(jobs, fitted, strict=True):
        fitted_run, other_run = (simulate(model, record, p, parameters) for p in (own, other))
        scores = [
            objective.value(run.flow[WARM_UP_DAYS:], record.flow[period.days])
            for run, period in ((fitted_run, own), (other_run, other))
        ]
        row = {
            "model": model.name,
            "period": number,
            "first_day": record.dates[own.first].item(),
            "last_day": record.dates[own.last].item(),
            "parameters": parameters,
            "parameter_names": [parameter.label for parameter in model.parameters],
            "objective": objective.name,
            "calibration_score": scores[0],
            "validation_score": scores[1],
        }
        rows.append(row)
        states.append(_states(model.name, record.dates[other.days], other_run))
    return {
        "calibration": pa.Table.from_pylist(rows),
        "daily_state": pa.concat_tables(states, promote_options="default"),
    }


def _states(model: str, dates: Dates, run: Simulation) -> pa.Table:
    series = {
        "production_mm": run.production,
        "routing_mm": run.routing,
        "exponential_mm": run.exponential,
        "snow_mm": run.snow,
        "simulated_mm": run.flow,
    }
    columns = {name: values[WARM_UP_DAYS:] for name, values in series.items() if values is not None}
    return pa.table({"model": pa.repeat(model, len(dates)), "date": dates, **columns})
