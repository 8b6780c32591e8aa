"""Weather scenarios: what each member of a forecast takes the coming months to be."""

from dataclasses import dataclass

import numpy as np

from tage.arrays import Dates, Integers
from tage.models import Forcing
from tage.record import Record


@dataclass(frozen=True)
class Scenarios:
    """The members of many forecasts, laid end to end.

    Forecast i has `sizes[i]` members. Member j reads `weather` from day `starts[j]`, and is
    known by `years[j]`.
    """

    weather: Forcing
    sizes: Integers
    starts: Integers
    years: Integers


def replay_other_years(record: Record, issue_dates: Dates, horizon: int) -> Scenarios:
    """One member per other year of the record, from the day after the same calendar day.

    A year that cannot cover the horizon gives no member.
    """
    issue_months = issue_dates.astype("datetime64[M]")
    issue_years = issue_dates.astype("datetime64[Y]")
    month, day = (issue_months - issue_years).astype(int), (issue_dates - issue_months).astype(int)
    day[(month == 1) & (day == 28)] = 27  # both count from 0: 29 February becomes the 28th

    first_year, last_year = record.dates[[0, -1]].astype("datetime64[Y]")
    years = np.arange(first_year, last_year + 1)
    months = years.astype("datetime64[M]") + month[:, np.newaxis]
    same_day = months.astype("datetime64[D]") + day[:, np.newaxis]
    starts = (same_day + 1 - record.dates[0]).astype(np.int64)
    usable = (
        (years != issue_years[:, np.newaxis])
        & (starts >= 0)
        & (starts + horizon <= len(record.dates))
    )
    year_numbers = np.broadcast_to(years.astype(np.int16) + 1970, usable.shape)
    return Scenarios(record.forcing, usable.sum(axis=1), starts[usable], year_numbers[usable])
