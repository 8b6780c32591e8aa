"""Keeping parameters that were found elsewhere, to forecast with them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from tage.archive import Archive, staleness
from tage.archive.kinds import streams_among, wells_among
from tage.archive.records import read_record, select_basins
from tage.calibration.criteria import Objective
from tage.calibration.split_sample import WARM_UP_DAYS, simulate, whole_span
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Monitor
from tage.methods.lowflow.direct.calibration import Calibration
from tage.methods.lowflow.direct.parameters import Parameters, checked_values
from tage.methods.lowflow.direct.simulation import model_for, settings_for
from tage.methods.lowflow.modelling import models_fitted_on
from tage.methods.lowflow.settings import CalibrationSettings
from tage.models.record import GivenParameters
from tage.models.registry import GIVEN

_POOR_FIT = 0.5  # NSE of log flows


def store_parameters(
    archive: Archive,
    basin: str,
    parameters: "Calibration | Parameters",
    *,
    model: str | None = None,
    snowfall_mm: float | Sequence[float] | None = None,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Keep a river's model and parameters, in place of any that it had.

    `parameters` is what `fit` returned, or else the values for `model`, in airGR's order or by
    name. `model` and `snowfall_mm` are as in `simulate`. Any step with the setting `model="given"`
    then uses them, as in `tage.forecast(archive, experiment="mine", model="given")`.

    Returns one row, with how well they reproduce the flows that the archive holds.
    """
    monitor = monitor or Monitor()
    (basin,) = select_basins(archive, [basin])
    if wells_among(archive, [basin]) or streams_among(archive, [basin]):
        raise DataError(f"{basin} is not a gauged river, and only those take given parameters.")
    if isinstance(parameters, Calibration):
        if model or snowfall_mm is not None:
            raise SettingsError("A fit has its own model and snowfall. Leave those out.")
        model, snowfall_mm = parameters.model, parameters.snowfall_mm
        parameters = parameters.parameters
    if model is None:
        raise SettingsError('Say which model these parameters are for, as in model="gr4j".')

    record = read_record(archive, basin, fill="climatology")
    chosen = model_for(record, settings_for(model), len(parameters), snowfall_mm)
    values = checked_values(chosen, parameters)
    snowfall = None if snowfall_mm is None else np.array(snowfall_mm, float, ndmin=1)
    record = replace(record, given=GivenParameters(chosen.name, values, snowfall))
    period = whole_span(record)
    (chosen,) = models_fitted_on(record, period, CalibrationSettings.checked({"model": GIVEN}))
    flows = simulate(chosen, record, period, values).flow[WARM_UP_DAYS:], record.flow[period.days]
    scores = {goal.name: goal.value(*flows) for goal in (Objective("nse", "log"), Objective("kge"))}
    if not (scores["nse_log"] or 0) >= _POOR_FIT:
        monitor.warn(
            f"These parameters reproduce the flows of {basin} poorly: the NSE of log flows is "
            f"{scores['nse_log'] or np.nan:.2f}. Check their order, and their river."
        )
    with archive.transaction():
        archive.execute("DELETE FROM given_parameters WHERE basin = $basin", basin=basin)
        archive.execute(
            "INSERT INTO given_parameters VALUES ($basin, $model, $parameters, $snowfall)",
            basin=basin,
            model=chosen.name,
            parameters=values.tolist(),
            snowfall=None if snowfall is None else snowfall.tolist(),
        )
        staleness.follow_change(archive, basin, date.min, monitor)
    return pd.DataFrame([{"basin": basin, "model": chosen.name, **scores}])
