"""The calibration step: parameters for each period, and their scores on both."""

import pyarrow as pa

from tage.calibration.criteria import Objective
from tage.calibration.split_sample import WARM_UP_DAYS, simulate, split
from tage.core.monitor import Monitor
from tage.core.threads import map_in_threads
from tage.methods.lowflow.managed.signs import signs_of, tell_signs
from tage.methods.lowflow.modelling import choose_snow, models_fitted_on, parameters_of
from tage.methods.lowflow.settings import Settings
from tage.models.record import Record
from tage.models.registry import GIVEN

FEW_YEARS = 10


def calibrate_basin(
    record: Record, settings: Settings, monitor: Monitor, threads: int
) -> dict[str, pa.Table]:
    """One basin's rows of `calibration`."""
    basin = record.basin
    objective = Objective(settings.objective, settings.transform)
    first, second = split(record)
    if record.filled_days:
        monitor.warn(f"Basin {basin}: rain or PET was filled in on {record.filled_days} days.")
    if obstacle := choose_snow(record, settings).obstacle:
        monitor.warn(obstacle)
    if settings.model == GIVEN:
        monitor.warn(
            f"Basin {basin} keeps its given parameters in both halves of the record. Its scores "
            "are too high if those were fitted on the same years."
        )
    if second.last - first.first + 1 < FEW_YEARS * 365:
        monitor.warn(
            f"Basin {basin} has under {FEW_YEARS} usable years: "
            "its ensembles are small and its scores uncertain."
        )
    jobs = [
        (model, number, half, other)
        for number, half, other in ((1, first, second), (2, second, first))
        for model in models_fitted_on(record, half, settings)
    ]
    fitted = map_in_threads(
        lambda job: parameters_of(job[0], record, job[2], settings), jobs, threads
    )
    rows, signs = [], []
    for (model, number, fitted_on, other), parameters in zip(jobs, fitted, strict=True):
        fitted_run, other_run = (simulate(model, record, p, parameters) for p in (fitted_on, other))
        scores = [
            objective.value(run.flow[WARM_UP_DAYS:], record.flow[period.days])
            for run, period in ((fitted_run, fitted_on), (other_run, other))
        ]
        capacities = model.capacities(parameters)
        row = {
            "model": model.name,
            "period": number,
            "first_day": record.dates[fitted_on.first].item(),
            "last_day": record.dates[fitted_on.last].item(),
            "parameters": parameters,
            "parameter_names": [parameter.label for parameter in model.parameters],
            "objective": objective.name,
            "calibration_score": scores[0],
            "validation_score": scores[1],
            "production_capacity_mm": capacities.get("production"),
            "routing_capacity_mm": capacities.get("routing"),
        }
        signs.append(signs_of(record, model, parameters))
        rows.append(row | signs[-1]._asdict())
    tell_signs(basin, signs, monitor)
    return {"calibration": pa.Table.from_pylist(rows)}
