"""Fits on the whole record up to a day, which are kept for the forecasts that follow."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from tage.archive import Archive, results
from tage.archive.many import of_basins
from tage.archive.records import Stored
from tage.archive.results import Result
from tage.calibration.criteria import Objective
from tage.calibration.split_sample import WARM_UP_DAYS, Period, simulate, whole_span
from tage.core.arrays import Floats, Mask
from tage.core.monitor import Monitor
from tage.corrections import Coefficients
from tage.engine.fit import Fit, FittedModel, judged
from tage.methods.lowflow.experiments import Experiment, stored_experiments
from tage.methods.lowflow.fitting import error_model_of, fit_errors
from tage.methods.lowflow.inputs import modelled_inputs, screened_inputs
from tage.methods.lowflow.managed.signs import signs_of, tell_signs
from tage.methods.lowflow.modelling import choose_snow, models_fitted_on, models_of, parameters_of
from tage.methods.lowflow.settings import Settings
from tage.methods.lowflow.wells import fit_well, well_fit
from tage.models import Model
from tage.models.head import HEAD
from tage.models.record import Record
from tage.models.snow import SNOWY

_STEP = "forecast fit"
_OLDEST_DAYS = 365
_RAW_DAYS = 30
_THIS_BASIN = "experiment = $experiment AND basin = $basin"


@dataclass(frozen=True)
class NewFit:
    """A fit, the record that it saw, and its rows of `forecast_calibration`."""

    fit: Fit
    record: Record
    rows: pa.Table


class FitRows(NamedTuple):
    """A stored fit: the first and last days fitted on, and by model, what was learnt."""

    span: list[date]
    parameters: dict[str, Floats]
    coefficients: dict[str, Coefficients]


def standing_fits(
    archive: Archive, experiment: Experiment, basins: list[str]
) -> dict[str, list[date]]:
    """The last days of each basin's fits that still hold. One query for all is far quicker."""
    stored = stored_experiments(archive).get(experiment.name)
    if (
        not (stored and basins)
        or len({version.settings.for_step("hindcast") for version in (stored, experiment)}) > 1
    ):
        return {}
    rows = archive.rows(
        f"""
        SELECT basin, list(CAST(item AS DATE)) FROM result_status
        WHERE {of_basins(basins)} AND experiment = $name AND step = '{_STEP}' AND state = 'current'
        GROUP BY basin
        """,
        name=experiment.name,
    )
    return dict(rows)


def stored_fits(
    archive: Archive, experiment: Experiment, basins: list[str], current: dict[str, list[date]]
) -> dict[str, dict[date, FitRows]]:
    """Those basins' `current` fits, by their last day."""
    these = f"WHERE experiment = $name AND {of_basins(basins)}"
    found: dict[str, dict[date, FitRows]] = {basin: {} for basin in basins}
    for basin, day, model, values, *span in archive.rows(
        "SELECT basin, record_last_day, model, parameters, first_day, last_day "
        f"FROM forecast_calibration {these}",
        name=experiment.name,
    ):
        if day in current.get(basin, ()):
            found[basin].setdefault(day, FitRows(span, {}, {})).parameters[model] = np.array(values)
    rows = archive.arrow(f"FROM forecast_error_coefficient {these}", name=experiment.name)
    keys = rows.select(["basin", "record_last_day", "model", "name"]).to_pydict().values()
    for basin, day, model, name, values in zip(*keys, rows["coefficients"], strict=True):
        if day in found[basin]:
            of_model = found[basin][day].coefficients.setdefault(model, {})
            of_model[name] = np.array(values.values)
    return found


def current_fit(
    stored: Stored, settings: Settings, record: Record, fits: dict[date, FitRows], *, again: bool
) -> tuple[Fit | Record, date]:
    """One of the `fits` for a forecast from the record's end, or else the record to fit on.

    The last day of that fit or record is returned too. A stored fit serves if it saw nothing later,
    and is at most a year old. A fetched record is fitted only on the days that its source will no
    longer revise, so its fit does not depend on earlier mornings.
    """
    oldest = _OLDEST_DAYS
    if not again and (earlier := stored.settled(record)):
        # The models keep the snow that they were fitted with, which needs today's temperature too.
        temp = record.forcing.temp
        if temp is None or not np.isnan(temp).any() or np.isnan(temp[: len(earlier.dates)]).any():
            record, oldest = earlier, 0
    recent = [day for day in fits if 0 <= (record.last_day - day).days <= oldest]
    if recent and not again and (kept := as_fit(fits[max(recent)], settings, record)):
        return kept, max(recent)
    return record, record.last_day


def as_fit(rows: FitRows, settings: Settings, record: Record) -> Fit | None:
    """A stored fit as models to run on a record, unless the record lacks what it was fitted on."""
    if record.is_well:
        return well_fit(rows.parameters[HEAD.name], rows.coefficients[HEAD.name])
    period = Period(*((day - record.dates[0].item()).days for day in rows.span))
    # Snow stays as it was chosen then, though the weather since may tip the balance.
    snowy, temp = any(name.startswith(SNOWY) for name in rows.parameters), record.forcing.temp
    if period.run.start < 0 or (snowy and (temp is None or np.isnan(temp).any())):
        return None
    models = models_of(record, period, settings, snow=snowy)
    if {model.name for model in models} != rows.parameters.keys():  # another has been given since
        return None
    fitted = [
        FittedModel(model, rows.parameters[model.name], rows.coefficients.get(model.name, {}))
        for model in models
    ]
    return Fit(fitted, error_model_of(settings))


def _keep_only(archive: Archive, key: dict[str, str], days: list[date]) -> None:
    kept = {"kept": [str(day) for day in days] or [""], **key}
    archive.execute(
        f"DELETE FROM fingerprint WHERE {_THIS_BASIN} AND step = '{_STEP}' AND item NOT IN $kept",
        **kept,
    )
    for table in results.TABLES[_STEP]:
        others = "CAST(record_last_day AS VARCHAR) NOT IN $kept"
        archive.execute(f"DELETE FROM {table} WHERE {_THIS_BASIN} AND {others}", **kept)


def fit_afresh(record: Record, settings: Settings, monitor: Monitor) -> NewFit:
    """Fit the models and their errors. This needs no archive, so basins can run side by side."""
    if record.is_well:
        return _fit_well_afresh(record, settings)
    objective = Objective(settings.objective, settings.transform)
    if obstacle := choose_snow(record, settings).obstacle:
        monitor.warn(obstacle)
    period, calibrated = _calibrated(record, settings)
    believed = record
    if (doubted := _doubted(record, FittedModel(*calibrated[0]))).any():
        believed = record.without_flows(doubted)
        period, calibrated = _calibrated(believed, settings)

    signs, rows = [signs_of(believed, *pair) for pair in calibrated], []
    tell_signs(record.basin, signs, monitor)
    for (model, parameters), sign in zip(calibrated, signs, strict=True):
        flow = simulate(model, believed, period, parameters).flow[WARM_UP_DAYS:]
        score = objective.value(flow, believed.flow[period.days])
        row = _row(record, period, FittedModel(model, parameters), score, settings)
        rows.append(row | sign._asdict())
    fitted = fit_errors(believed, period, calibrated, settings)
    return NewFit(fitted, record, pa.Table.from_pylist(rows))


def _fit_well_afresh(record: Record, settings: Settings) -> NewFit:
    """A well has one model whatever the experiment's, and its score is the NSE of its heads."""
    believed = record
    fitted = fit_well(record, period := whole_span(record))
    if (doubted := _doubted(record, fitted.models[0])).any():
        believed = record.without_flows(doubted)
        fitted = fit_well(believed, period := whole_span(believed))
    (model,), heads = fitted.models, believed.flow[period.days]
    errors = model.simulate(record.forcing).flow[period.days] - heads
    score = float(1 - np.nanmean(errors**2) / np.nanvar(heads))
    row = _row(record, period, model, score, settings)
    return NewFit(fitted, record, pa.Table.from_pylist([row]))


def _doubted(record: Record, fitted: FittedModel) -> Mask:
    """The newest readings are raw, and a single gross one could decide the parameters."""
    verdict = judged(record, fitted)
    is_raw: Mask = record.dates > record.dates[-1] - _RAW_DAYS
    return verdict.stuck | (verdict.set_aside & is_raw)


def _row(
    record: Record, period: Period, fitted: FittedModel, score: float | None, settings: Settings
) -> dict[str, object]:
    return {
        "model": fitted.model.name,
        "first_day": record.dates[period.first].item(),
        "last_day": record.dates[period.last].item(),
        "parameters": fitted.parameters,
        "calibration_score": score,
        "settings": settings.for_step("calibrate"),
    }


def store_fit(archive: Archive, experiment: Experiment, new: NewFit, current: list[date]) -> None:
    """Store a new fit, and delete the basin's other fits unless they are among the `current`."""
    basin, last_day, last_flow_day = new.record.basin, new.record.last_day, new.record.last_flow_day
    key = {"experiment": experiment.name, "basin": basin}
    _keep_only(archive, key, [day for day in current if day != last_day])
    archive.append("forecast_calibration", new.rows, **key, record_last_day=last_day)
    if rows := new.fit.coefficient_rows():
        coefficients = pa.Table.from_pylist(rows)
        archive.append("forecast_error_coefficient", coefficients, **key, record_last_day=last_day)
    results.record(
        archive,
        Result(_STEP, experiment.name, basin, str(last_day)),
        experiment.settings.for_step("hindcast"),
        modelled_inputs(new.record, experiment.settings, last_flow_day)
        + screened_inputs(basin, last_flow_day),
    )


def _calibrated(record: Record, settings: Settings) -> tuple[Period, list[tuple[Model, Floats]]]:
    period = whole_span(record)
    models = models_fitted_on(record, period, settings)
    return period, [(model, parameters_of(model, record, period, settings)) for model in models]
