"""Parameters fitted on the whole record up to a day, and kept for the days that follow."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa

from tage.archive import Archive
from tage.arrays import Floats
from tage.criteria import Objective
from tage.lowflow.experiments import Experiment
from tage.lowflow.modelling import choose_snow, models_fitted_on, models_of
from tage.models import Model
from tage.monitor import Monitor
from tage.record import Record
from tage.split_sample import WARM_UP_DAYS, Period, fit, simulate, whole_span

_OLD_DAYS = 730
_THIS_BASIN = "experiment = $experiment AND basin = $basin"


@dataclass(frozen=True)
class Fit:
    """Each model with its parameters, the days they were fitted on, and the last day seen."""

    models: list[tuple[Model, Floats]]
    period: Period
    record_last_day: date


def current_fit(
    archive: Archive, experiment: Experiment, record: Record, monitor: Monitor, *, again: bool
) -> Fit:
    """The latest stored fit that saw nothing beyond the record's end, or else a new one."""
    stored = None if again else _stored_fit(archive, experiment, record)
    if stored is None:
        return _new_fit(archive, experiment, record, monitor)
    if (record.dates[-1].item() - stored.record_last_day).days > _OLD_DAYS:
        monitor.warn(
            f"The parameters of basin {record.basin} date from {stored.record_last_day}. "
            "--recalibrate takes in the years since."
        )
    return stored


def _stored_fit(archive: Archive, experiment: Experiment, record: Record) -> Fit | None:
    rows = archive.rows(
        f"""
        SELECT model, parameters, first_day, last_day, record_last_day FROM forecast_calibration
        WHERE {_THIS_BASIN} AND record_last_day <= $day AND settings_match($settings, settings)
        QUALIFY record_last_day = max(record_last_day) OVER ()
        """,
        experiment=experiment.name,
        basin=record.basin,
        day=record.dates[-1].item(),
        settings=experiment.settings.model_dump_json(),
    )
    if not rows:
        return None
    name, _, first_day, last_day, seen = rows[0]
    period = Period(*((day - record.dates[0].item()).days for day in (first_day, last_day)))
    # Snow stays as it was chosen then, though the weather since may tip the balance.
    snowy, temp = name.startswith("cemaneige"), record.forcing.temp
    if period.run.start < 0 or (snowy and (temp is None or np.isnan(temp).any())):
        return None
    parameters = {model: np.array(values) for model, values, *_ in rows}
    models = models_of(record, period, experiment.settings, snow=snowy)
    return Fit([(model, parameters[model.name]) for model in models], period, seen)


def _new_fit(archive: Archive, experiment: Experiment, record: Record, monitor: Monitor) -> Fit:
    settings, period, seen = experiment.settings, whole_span(record), record.dates[-1].item()
    objective = Objective(settings.objective, settings.transform)
    if obstacle := choose_snow(record, settings).obstacle:
        monitor.warn(obstacle)
    key = {"experiment": experiment.name, "basin": record.basin}
    archive.execute(
        f"DELETE FROM forecast_calibration WHERE {_THIS_BASIN} AND record_last_day = $day",
        day=seen,
        **key,
    )
    models = []
    for model in models_fitted_on(record, period, settings):
        parameters = fit(model, record, period, objective)
        flow = simulate(model, record, period, parameters).flow[WARM_UP_DAYS:]
        row = {
            "model": model.name,
            "first_day": record.dates[period.first].item(),
            "last_day": record.dates[period.last].item(),
            "parameters": parameters,
            "calibration_score": objective.value(flow, record.flow[period.days]),
            "record_last_day": seen,
            "settings": settings.for_step("calibrate"),
        }
        archive.append("forecast_calibration", pa.Table.from_pylist([row]), **key)
        models.append((model, parameters))
    return Fit(models, period, seen)
