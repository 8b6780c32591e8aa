"""The calibration step: parameters for each period, and daily states from the other's."""

import pyarrow as pa

from tage.archive import Archive
from tage.criteria import Objective
from tage.lowflow.experiments import Experiment
from tage.models import MODELS
from tage.monitor import Monitor
from tage.record import read_record
from tage.split_sample import WARM_UP_DAYS, fit, simulate, split
from tage.threads import map_in_threads

FEW_YEARS = 10


def calibrate_basin(archive: Archive, experiment: Experiment, basin: str, monitor: Monitor) -> None:
    """Fill `calibration` and `daily_state` for one basin."""
    settings = experiment.settings
    model, objective = MODELS[settings.model], Objective(settings.objective, settings.transform)
    record = read_record(archive, basin, settings.fill)
    if record.filled_days:
        monitor.warn(f"Basin {basin}: rain or PET was filled in on {record.filled_days} days.")
    periods = split(record)
    if periods[1].last - periods[0].first + 1 < FEW_YEARS * 365:
        monitor.warn(
            f"Basin {basin} has under {FEW_YEARS} usable years: "
            "its ensembles are small and its scores uncertain."
        )
    fitted = map_in_threads(lambda period: fit(model, record, period, objective), periods)
    key = {"experiment": experiment.name, "basin": basin, "model": model.name}

    for own, other in (0, 1), (1, 0):
        scores = [
            objective.value(
                simulate(model, record, periods[judged], fitted[own]).flow[WARM_UP_DAYS:],
                record.flow[periods[judged].days],
            )
            for judged in (own, other)
        ]
        dates = record.dates[periods[own].days]
        row = {
            "period": own + 1,
            "first_day": dates[0].item(),
            "last_day": dates[-1].item(),
            "parameters": fitted[own],
            "objective": objective.name,
            "calibration_score": scores[0],
            "validation_score": scores[1],
        }
        archive.append("calibration", pa.Table.from_pylist([row]), **key)

        run = simulate(model, record, periods[own], fitted[other])
        states = {
            "date": dates,
            "production_mm": run.production[WARM_UP_DAYS:],
            "routing_mm": run.routing[WARM_UP_DAYS:],
            "simulated_mm": run.flow[WARM_UP_DAYS:],
        }
        archive.append("daily_state", pa.table(states), **key)
