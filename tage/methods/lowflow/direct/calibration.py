"""The `fit` function, and what it returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tage.calibration import split_sample
from tage.calibration.criteria import Objective
from tage.calibration.custom import CustomObjective
from tage.calibration.split_sample import WARM_UP_DAYS, Period
from tage.core.arrays import Floats
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.ingestion.checks import doubts_if_stored
from tage.loaders import Data, ReadOptions
from tage.methods.lowflow.direct.parameters import narrowed
from tage.methods.lowflow.direct.periods import Span, periods_of
from tage.methods.lowflow.direct.reading import as_modelled, read_table, without_archive
from tage.methods.lowflow.direct.simulation import days_of, settings_for
from tage.methods.lowflow.managed.signs import signs_of, tell_signs
from tage.methods.lowflow.modelling import choose_snow, models_fitted_on
from tage.models import Model
from tage.models.record import Record
from tage.models.snow import FULL_COVER_SHARE


class _Default(str):
    """A default that can be told from the same text given on purpose."""


_USUAL_TRANSFORM = _Default("log")
_USUAL_SCORES = (
    Objective("nse"),
    Objective("nse", "sqrt"),
    Objective("nse", "log"),
    Objective("kge"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """A model fitted by `fit`.

    `model` is its name, such as `gr4j` or `cemaneige_gr6j`, and `parameters` holds its parameters
    by name. `objective` names the score that was maximised, such as `nse_log`.

    `scores` has a row `calibration`, and a row `validation` if other days were left to test on.
    Its columns are the first and last days, the objective, the usual scores (1 is perfect), and
    `bias`, which is the simulated volume over the observed one.

    `days` has a row per day, with the columns of `simulate` and the gauge's `observed_mm`.
    `capacities` gives the size of the stores in mm. With snow, `snowfall_mm` is the mean yearly
    snowfall of each elevation band; pass it to `simulate` to get the very same flows.
    """

    model: str
    parameters: "pd.Series[float]"
    objective: str
    scores: pd.DataFrame
    days: pd.DataFrame
    capacities: dict[str, float]
    snowfall_mm: list[float] | None

    @property
    def flow_duration(self) -> pd.DataFrame:
        """The observed and simulated flows exceeded on 1 to 99 % of the days after the warm-up."""
        pairs = self.days[["observed_mm", "flow_mm"]][WARM_UP_DAYS:].dropna()
        exceeded = pd.RangeIndex(1, 100, name="exceeded_pct")
        return pairs.quantile(1 - exceeded.to_numpy() / 100).set_axis(exceeded)

    @property
    def driest_year(self) -> int:
        """The year after the warm-up with the most days among the lowest tenth of the flows."""
        flows = self.days["observed_mm"][WARM_UP_DAYS:]
        low = flows.index[flows <= flows.quantile(0.1)]
        return int(np.bincount(pd.DatetimeIndex(low).year).argmax())

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {value:.4g}" for name, value in self.parameters.items())
        scores = self.scores.to_string(float_format="{:.3f}".format)
        return f"{self.model} fitted on {self.objective}: {values}\n{scores}"


def fit(
    frame: Data,
    *,
    model: str = "gr6j",
    objective: str | Callable[[Floats, Floats], float] = "nse",
    transform: str = _USUAL_TRANSFORM,
    fixed: Mapping[str, float] | None = None,
    bounds: Mapping[str, Sequence[float]] | None = None,
    period: Span | None = None,
    validation: Span | None = None,
    snow: str = "auto",
    area_km2: float | None = None,
    lat: float | None = None,
    hypsometry_m: Sequence[float] | None = None,
    fill: str = "none",
    options: ReadOptions | None = None,
    monitor: Monitor | None = None,
) -> Calibration:
    """Calibrate a model on a river's daily record. No archive is needed.

    `frame` is a DataFrame or a file with dates, rain, potential evapotranspiration (PET) and flow.
    Flows in m³/s need `area_km2`. With the latitude `lat`, temperature can stand in for PET. A gap
    in the weather is refused, unless `fill` is `climatology` or `dry`. `options` explain a table
    whose headers TAGE does not know.

    `model` is `gr4j`, `gr5j` or `gr6j`. `objective` is `nse` or `kge`, computed on flows after the
    `transform` `none`, `sqrt`, `log` or `inverse`. `snow` is `on`, `off`, or `auto` to model snow
    where it is over 5 % of the precipitation; `hypsometry_m` is as in `simulate`.

    `objective` may also be your own function `f(simulated, observed)`, whose result is maximised.
    It gets two arrays in mm, of the days that have an observation, and those are transformed only
    if you give `transform`. `fixed={"X4": 1.7}` keeps a parameter at a value, and
    `bounds={"X1": (100, 1200)}` keeps it within a range.

    `period` is the first and last day to fit on, as in `("1990-10-01", "2000-09-30")` or
    `(1990, 1999)`; by default it is the whole record. The year before it warms the model up, so
    the first year of a record is never scored. The fit is tested on the days of `validation`, by
    default on the longer of the stretches before and after `period`.

    If the frame has withdrawals or releases, the model is fitted and scored on the natural flow.
    """
    with without_archive(monitor) as monitor:
        named = {} if callable(objective) else {"objective": objective}
        settings = settings_for(model, **named, transform=str(transform), snow=snow, fill=fill)
        table = read_table(frame, options, monitor, area_km2, lat, hypsometry_m)
        record = as_modelled(table, settings.fill, monitor, with_flow=True)
        for doubt in doubts_if_stored([table]):
            monitor.warn(str(doubt))
        if obstacle := choose_snow(record, settings).obstacle:
            monitor.warn(obstacle)
        periods = periods_of(record, period, validation)
        (chosen,) = models_fitted_on(record, periods["calibration"], settings)
        goal: Objective | CustomObjective = Objective(settings.objective, settings.transform)
        if callable(objective):
            is_transformed = transform is not _USUAL_TRANSFORM
            goal = CustomObjective(objective, settings.transform if is_transformed else "none")
        ranges = narrowed(chosen, fixed, bounds)
        parameters = split_sample.fit(chosen, record, periods["calibration"], goal, ranges)
        parameters = parameters.clip([one.low for one in ranges], [one.high for one in ranges])
        tell_signs(record.basin, [signs_of(record, chosen, parameters)], monitor)
    scores = {
        name: _scores(chosen, parameters, record, days, goal) for name, days in periods.items()
    }
    if np.isnan(scores["calibration"][goal.name]):
        raise DataError(
            f"The objective {goal.name} has no value for any parameters that were tried. "
            "Check what it gives for a flow of zero."
        )
    if callable(objective) and max(scores["calibration"][name] for name in ("nse", "nse_log")) < 0:
        monitor.warn(
            f"The best fit by {goal.name} follows the river less well than its mean flow does. "
            "Check that the objective is highest for a perfect fit."
        )
    days = days_of(record, chosen.simulate(record.forcing, parameters))
    days.insert(0, "observed_mm", record.gauged)
    bands = getattr(chosen, "bands", None)
    return Calibration(
        chosen.name,
        pd.Series(parameters, [parameter.name for parameter in ranges], name=chosen.name),
        goal.name,
        pd.DataFrame.from_dict(scores, orient="index"),
        days,
        chosen.capacities(parameters),
        (bands and (bands.full_cover / FULL_COVER_SHARE).tolist()) or None,
    )


def _scores(
    model: Model,
    parameters: Floats,
    record: Record,
    period: Period,
    goal: Objective | CustomObjective,
) -> dict[str, Any]:
    simulated = split_sample.simulate(model, record, period, parameters).flow[WARM_UP_DAYS:]
    observed = record.flow[period.days]
    scores = {score.name: score.value(simulated, observed) for score in (goal, *_USUAL_SCORES)}
    volume = np.nansum(observed)
    return {
        "first_day": record.dates[period.first],
        "last_day": record.dates[period.last],
        **{name: np.nan if value is None else value for name, value in scores.items()},
        "bias": simulated[~np.isnan(observed)].sum() / volume if volume else np.nan,
    }
