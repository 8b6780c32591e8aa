"""The `fit_well` function, and what it returns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tage.calibration.criteria import Objective
from tage.calibration.split_sample import Period
from tage.core.arrays import Floats
from tage.core.monitor import Monitor
from tage.ingestion.checks import doubts_if_stored
from tage.loaders import Data, ReadOptions
from tage.methods.lowflow import wells
from tage.methods.lowflow.direct.periods import Span, periods_of
from tage.methods.lowflow.direct.reading import as_modelled, read_table, without_archive
from tage.methods.lowflow.settings import CalibrationSettings
from tage.models.record import Record


@dataclass(frozen=True, eq=False, repr=False)
class WellCalibration:
    """The model of a well's head, as fitted by `fit_well`.

    `parameters` holds its parameters by name. `scores` has a row `calibration`, and a row
    `validation` if other readings were left to test on, each with its `nse` and its `rmse_m`.
    `days` has a row per day, with the `observed_m` and the model's `head_m`.
    """

    parameters: "pd.Series[float]"
    scores: pd.DataFrame
    days: pd.DataFrame

    def __repr__(self) -> str:
        return f"The head model\n{self.scores.to_string(float_format='{:.3f}'.format)}"


def fit_well(
    frame: Data,
    *,
    period: Span | None = None,
    validation: Span | None = None,
    lat: float | None = None,
    fill: str = "none",
    options: ReadOptions | None = None,
    monitor: Monitor | None = None,
) -> WellCalibration:
    """Calibrate the model of heads on a well's readings. No archive is needed.

    `frame` is a DataFrame or a file with dates, daily rain and PET, and `head_m` on the days when
    the well was read. It may also have the temperature, and the pumping as a withdrawal. The other
    arguments are as in `fit`. The heads are simulated from the weather alone, whereas a forecast
    starts from the last reading, and so does better in the first weeks.
    """
    with without_archive(monitor) as monitor:
        settings = CalibrationSettings.checked({"fill": fill})
        table = read_table(frame, options, monitor, None, lat, None)
        record = as_modelled(table, settings.fill, monitor, with_flow=True, is_well=True)
        for doubt in doubts_if_stored([table]):
            monitor.warn(str(doubt))
        periods = periods_of(record, period, validation)
        (fitted,) = wells.fit_well(record, periods["calibration"]).models
    heads = fitted.simulate(record.forcing).flow
    scores = {name: _scores(record, heads, days) for name, days in periods.items()}
    return WellCalibration(
        pd.Series(fitted.parameters, [parameter.name for parameter in fitted.model.parameters]),
        pd.DataFrame.from_dict(scores, orient="index"),
        pd.DataFrame(
            {"observed_m": record.flow, "head_m": heads},
            pd.DatetimeIndex(record.dates, name="date"),
        ),
    )


def _scores(record: Record, heads: Floats, period: Period) -> dict[str, object]:
    simulated, observed = heads[period.days], record.flow[period.days]
    nse = Objective("nse").value(simulated, observed)
    return {
        "first_day": record.dates[period.first],
        "last_day": record.dates[period.last],
        "nse": np.nan if nse is None else nse,
        "rmse_m": np.sqrt(np.nanmean((simulated - observed) ** 2)),
    }
