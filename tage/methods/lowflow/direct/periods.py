"""The days that a fit is made on, and those that it is tested on."""

from datetime import date
from typing import TypeAlias

import numpy as np
import pandas as pd

from tage.calibration import split_sample
from tage.calibration.split_sample import Period
from tage.core.errors import DataError, SettingsError
from tage.models.record import Record

Day: TypeAlias = date | str | int | None
Span: TypeAlias = tuple[Day, Day]


def periods_of(record: Record, asked: Span | None, tested: Span | None) -> dict[str, Period]:
    """The `calibration` period, and a `validation` if any other day can be scored."""
    whole = split_sample.whole_span(record, fewest_years=1)
    fitted = whole if asked is None else _within(whole, record, asked, "period")
    split_sample.check_flows(record, fitted)
    if tested is not None:
        other = _within(whole, record, tested, "validation")
        if other.first <= fitted.last and fitted.first <= other.last:
            raise SettingsError(
                f"validation = {tested} has days that the model is fitted on, so it would test "
                "nothing. Give a period and a validation that share no day."
            )
        return {"calibration": fitted, "validation": other}
    rest = Period(whole.first, fitted.first - 1), Period(fitted.last + 1, whole.last)
    other = max(rest, key=lambda stretch: _flow_count(record, stretch))
    return {"calibration": fitted} | ({"validation": other} if _flow_count(record, other) else {})


def _flow_count(record: Record, period: Period) -> int:
    return int(np.isfinite(record.flow[period.days]).sum())


def _within(whole: Period, record: Record, span: Span, name: str) -> Period:
    """The days of the span that can be scored."""
    if not isinstance(span, tuple | list) or len(span) != 2:
        raise SettingsError(f'Give {name} as its first and last day, as ("1990-10-01", "2000").')
    try:
        ends = [None if end is None else str(end) for end in span]
        days = pd.Series(range(len(record.dates)), pd.DatetimeIndex(record.dates))[whole.days]
        days = days.loc[ends[0] : ends[1]]
    except (TypeError, ValueError):
        raise SettingsError(f"{name} = {span} is not two days. Write each as 2011-06-01.") from None
    period = Period(*days.iloc[[0, -1]].tolist()) if len(days) else None
    if period is None or not _flow_count(record, period):
        raise DataError(
            f"No {record.measures} lies within {name} = {span}. After a year of warm-up, the "
            f"{record.measures}s run from {record.dates[whole.first]} "
            f"to {record.dates[whole.last]}."
        )
    return period
