"""The donors' fits. A forecast's fit serves if there is one.

Otherwise the models are fitted without their error model, which would take most of the time and
which no estimate needs. Such a fit is stored apart, since a forecast could not use it.
"""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pyarrow as pa

from tage.archive import Archive, experiments, results
from tage.archive.many import of_basins
from tage.archive.results import Result
from tage.core.monitor import Monitor
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.forecast.parameters import FitRows, NewFit, fit_afresh, stored_fits
from tage.methods.lowflow.inputs import modelled_inputs, screened_inputs
from tage.methods.lowflow.settings import Settings
from tage.models.record import Record

_STEP = "donor fit"
_COLUMNS = ["model", "parameters", "first_day", "last_day"]


def fits_at_hand(
    archive: Archive, experiment: Experiment, basins: list[str], of_forecasts: dict[str, list[date]]
) -> dict[str, dict[date, FitRows]]:
    """Those basins' fits that still hold, by their last day. `of_forecasts` are `standing_fits`."""
    found: dict[str, dict[date, FitRows]] = {basin: {} for basin in basins}
    these = f"experiment = $name AND {of_basins(basins)}"
    for basin, day, model, values, *span in archive.rows(
        f"""
        SELECT basin, record_last_day, {", ".join(_COLUMNS)} FROM donor_calibration
        WHERE {these} AND basin IN (
            SELECT basin FROM result_status WHERE {these} AND step = '{_STEP}' AND state = 'current'
        )
        """,
        name=experiment.name,
    ):
        found[basin].setdefault(day, FitRows(span, {}, {})).parameters[model] = np.array(values)
    others = stored_fits(archive, experiment, basins, of_forecasts)
    return {basin: others[basin] | donor_fits for basin, donor_fits in found.items()}


def fit_donor(record: Record, settings: Settings, monitor: Monitor) -> NewFit:
    """Fit the experiment's models on the whole record."""
    bare = settings.model_copy(update={"updating": False, "error_model": False})
    return fit_afresh(record, bare, monitor)


def store_fits(archive: Archive, experiment: Experiment, fits: Sequence[NewFit]) -> None:
    """Store each fit in place of the donor's last."""
    name, settings, rows, inputs = experiment.name, experiment.settings, [], {}
    for fit in fits:
        basin, last_flow_day = fit.record.basin, fit.record.last_flow_day
        key = {"basin": basin, "record_last_day": fit.record.last_day}
        rows += [key | row for row in fit.rows.select(_COLUMNS).to_pylist()]
        read = modelled_inputs(fit.record, settings, last_flow_day)
        inputs[Result(_STEP, name, basin)] = read + screened_inputs(basin, last_flow_day)
    these = of_basins([fit.record.basin for fit in fits])
    with archive.transaction():
        experiments.save(archive, experiment)
        archive.execute(f"DELETE FROM donor_calibration WHERE experiment = $n AND {these}", n=name)
        archive.append("donor_calibration", pa.Table.from_pylist(rows), experiment=name)
        results.record_many(archive, settings.for_step("calibrate"), inputs)
        results.seal(archive)
