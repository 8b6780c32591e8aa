"""The calibration step: parameters for each period, and daily states from the other's."""

import pyarrow as pa

from tage.archive import Archive
from tage.arrays import Dates
from tage.criteria import Objective
from tage.lowflow.experiments import Experiment
from tage.lowflow.modelling import choose_snow, models_fitted_on
from tage.models import Simulation
from tage.monitor import Monitor
from tage.record import read_record
from tage.split_sample import WARM_UP_DAYS, fit, simulate, split
from tage.threads import map_in_threads

FEW_YEARS = 10


def calibrate_basin(archive: Archive, experiment: Experiment, basin: str, monitor: Monitor) -> None:
    """Fill `calibration` and `daily_state` for one basin."""
    settings = experiment.settings
    objective = Objective(settings.objective, settings.transform)
    record = read_record(archive, basin, settings.fill)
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
    fitted = map_in_threads(lambda job: fit(job[0], record, job[2], objective), jobs)
    for (model, number, own, other), parameters in zip(jobs, fitted, strict=True):
        key = {"experiment": experiment.name, "basin": basin, "model": model.name}
        fitted_run, other_run = (simulate(model, record, p, parameters) for p in (own, other))
        scores = [
            objective.value(run.flow[WARM_UP_DAYS:], record.flow[period.days])
            for run, period in ((fitted_run, own), (other_run, other))
        ]
        row = {
            "period": number,
            "first_day": record.dates[own.first].item(),
            "last_day": record.dates[own.last].item(),
            "parameters": parameters,
            "parameter_names": [parameter.label for parameter in model.parameters],
            "objective": objective.name,
            "calibration_score": scores[0],
            "validation_score": scores[1],
        }
        archive.append("calibration", pa.Table.from_pylist([row]), **key)
        archive.append("daily_state", _states(record.dates[other.days], other_run), **key)


def _states(dates: Dates, run: Simulation) -> pa.Table:
    series = {
        "production_mm": run.production,
        "routing_mm": run.routing,
        "exponential_mm": run.exponential,
        "snow_mm": run.snow,
        "simulated_mm": run.flow,
    }
    columns = {name: values[WARM_UP_DAYS:] for name, values in series.items() if values is not None}
    return pa.table({"date": dates, **columns})
