"""Keeping parameters that were found elsewhere, to forecast with them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tage.archive import Archive, staleness
from tage.archive.kinds import streams_among, wells_among
from tage.archive.records import read_record, select_basins
from tage.calibration.criteria import POOR_FIT, Objective
from tage.calibration.split_sample import WARM_UP_DAYS, simulate, whole_span
from tage.core.arrays import Dates, Floats
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Monitor
from tage.methods.lowflow.direct.calibration import Calibration
from tage.methods.lowflow.direct.parameters import (
    Parameters,
    checked_snowfall,
    checked_values,
    count_of,
)
from tage.methods.lowflow.direct.simulation import model_for, settings_for
from tage.methods.lowflow.modelling import models_fitted_on
from tage.methods.lowflow.settings import CalibrationSettings
from tage.models.record import GivenParameters
from tage.models.registry import GIVEN
from tage.models.snow import SNOWY

_SAME_FLOWS = 0.02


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
    fitted = None
    if isinstance(parameters, Calibration):
        if model or snowfall_mm is not None:
            raise SettingsError("A fit has its own model and snowfall. Leave those out.")
        model, snowfall_mm = parameters.model, parameters.snowfall_mm
        fitted, parameters = parameters, parameters.parameters
    if model is None:
        raise SettingsError('Say which model these parameters are for, as in model="gr4j".')

    record = read_record(archive, basin, fill="climatology")
    snowfall = checked_snowfall(snowfall_mm)
    chosen = model_for(record, settings_for(model), count_of(parameters), snowfall)
    values = checked_values(chosen, parameters)
    if snowfall is not None and not chosen.name.startswith(SNOWY):
        raise SettingsError(
            "snowfall_mm is for a model with snow. Add CTG and Kf, or leave it out."
        )
    record = replace(record, given=GivenParameters(chosen.name, values, snowfall))
    period = whole_span(record)
    (chosen,) = models_fitted_on(record, period, CalibrationSettings.checked({"model": GIVEN}))
    flows = simulate(chosen, record, period, values).flow[WARM_UP_DAYS:], record.flow[period.days]
    scores = {goal.name: goal.value(*flows) for goal in (Objective("nse", "log"), Objective("kge"))}
    if (scores["nse_log"] or 0) < POOR_FIT:
        monitor.warn(
            f"These parameters reproduce the flows of {basin} poorly: the NSE of log flows is "
            f"{scores['nse_log'] or np.nan:.2f}. Check their order, and their river."
        )
    if fitted and _departure(fitted, record.dates[period.days], flows[0]) > _SAME_FLOWS:
        monitor.warn(
            f"In the archive, these parameters give {basin} other flows than they did in the fit. "
            "Fit on the same weather, and with the same hypsometry_m, as the archive has."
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
        staleness.refresh_flags(archive)
    change = f"given parameters of {basin}"
    for sentence in staleness.describe(
        [one for one in staleness.find(archive) if change in one.changed]
    ):
        monitor.outdate(sentence)
    return pd.DataFrame([{"basin": basin, "model": chosen.name, **scores}])


def _departure(fitted: Calibration, dates: Dates, flows: Floats) -> float:
    """The mean difference from the fit's flows, as a share of them. NaN without a shared day."""
    days = fitted.days[WARM_UP_DAYS:]
    theirs = days["natural_mm" if "natural_mm" in days else "flow_mm"]
    return float((theirs - pd.Series(flows, pd.DatetimeIndex(dates))).abs().mean() / theirs.mean())
