"""The split-sample test (Klemeš 1986): fit on each half of a record, judge on the other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tage.calibration.criteria import Objective
from tage.calibration.custom import CustomObjective
from tage.calibration.optimiser import maximise
from tage.core.arrays import Floats
from tage.core.errors import DataError
from tage.models import Model, Simulation
from tage.models.parameters import Parameter
from tage.models.record import Record

WARM_UP_DAYS = 365
MIN_YEARS = 4
MIN_FORECAST_YEARS = 3
MIN_FLOW_DAYS = 365
MIN_READINGS = 36  # of a well: three years of monthly dips


@dataclass(frozen=True)
class Period:
    """Days `first` to `last` of a record, as positions in it."""

    first: int
    last: int

    @property
    def days(self) -> slice:
        """The period's days, without its warm-up."""
        return slice(self.first, self.last + 1)

    @property
    def run(self) -> slice:
        """The period with its warm-up."""
        return slice(self.first - WARM_UP_DAYS, self.last + 1)


def whole_span(record: Record, fewest_years: int = MIN_FORECAST_YEARS) -> Period:
    """The period from the first observed flow after the warm-up to the last observed flow."""
    observed = WARM_UP_DAYS + np.flatnonzero(~np.isnan(record.flow[WARM_UP_DAYS:]))
    years = _whole_years(*record.dates[observed[[0, -1]]]) if len(observed) else 0
    if years < fewest_years:
        raise DataError(
            f"The record of {'well' if record.is_well else 'basin'} {record.basin} is too short: "
            f"it has {years} whole years of {record.measures} after one year of warm-up, and "
            f"{fewest_years} are needed. Ingest a longer record."
        )
    span = Period(int(observed[0]), int(observed[-1]))
    check_flows(record, span)
    return span


def split(record: Record) -> tuple[Period, Period]:
    """Cut the usable span after half of its whole years, rounded down."""
    span = whole_span(record, MIN_YEARS)
    first, last = span.first, span.last
    years = _whole_years(record.dates[first], record.dates[last])
    start = pd.Timestamp(record.dates[first])
    middle = first + (start + pd.DateOffset(years=years // 2) - start).days
    periods = Period(first, middle - 1), Period(middle, last)
    for period in periods:
        check_flows(record, period)
    return periods


def fit(
    model: Model,
    record: Record,
    period: Period,
    objective: Objective | CustomObjective,
    ranges: Sequence[Parameter] | None = None,
) -> Floats:
    """The parameters that best reproduce the flows of a period, within the model's `ranges`."""
    forcing, score = record.forcing[period.run], objective.against(record.flow[period.days])
    return maximise(
        lambda sets: score(model.simulate_sets(forcing, sets)[WARM_UP_DAYS:]),
        ranges or model.parameters,
    )


def simulate(model: Model, record: Record, period: Period, parameters: Floats) -> Simulation:
    """Run a period from the default state. The result includes the warm-up."""
    return model.simulate(record.forcing[period.run], parameters)


def _whole_years(first: np.datetime64, last: np.datetime64) -> int:
    start, end = pd.Timestamp(first), pd.Timestamp(last + 1)
    years = end.year - start.year
    return years - (start + pd.DateOffset(years=years) > end)


def check_flows(record: Record, period: Period) -> None:
    """Refuse a period that no model could be fitted on."""
    flow = record.flow[period.days]
    flow = flow[~np.isnan(flow)]
    span = f"from {record.dates[period.first]} to {record.dates[period.last]}"
    if record.is_well:
        _check_heads(record.basin, flow, span)
        return
    if len(flow) < MIN_FLOW_DAYS:
        raise DataError(
            f"Basin {record.basin} has only {len(flow)} observed flows {span}, and a fit needs "
            f"{MIN_FLOW_DAYS}. Ingest the missing flows."
        )
    if flow.min() == flow.max():
        raise DataError(
            f"The flow of basin {record.basin} is constant {span}, so no model can be fitted. "
            "Check the flow column."
        )


def _check_heads(well: str, heads: Floats, span: str) -> None:
    if len(heads) < MIN_READINGS:
        raise DataError(
            f"Well {well} has only {len(heads)} readings {span}, and a fit needs {MIN_READINGS}. "
            "Ingest a longer record."
        )
    if heads.min() == heads.max():
        raise DataError(
            f"The head of well {well} is constant {span}, so no model can be fitted. "
            "Check the head column."
        )
