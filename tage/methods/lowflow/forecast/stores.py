"""The soil moisture and snow that a stored fit gives on a day, and on that day of other years."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from tage.archive import Archive
from tage.archive.many import of_basins
from tage.archive.records import FORCING, Stored, filled, read_stored
from tage.core.arrays import Floats, Integers
from tage.core.errors import DataError
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.forecast.parameters import FitRows, as_fit
from tage.methods.lowflow.settings import Settings

_WARM_UP_DAYS = 270  # a soil forgets its first state within a winter
_REMEMBERED_DAYS, _MOST_UNKNOWN = 30, 3
# A forecast's newest fit, or else that of a hindcast's later half.
_FITS = """
    SELECT basin, model, parameters, first_day, last_day FROM (
        SELECT experiment, basin, model, parameters, first_day, last_day, record_last_day AS rank
        FROM forecast_calibration
        UNION ALL
        SELECT experiment, basin, model, parameters, first_day, last_day, DATE '0001-01-01' + period
        FROM calibration
    )
    ANTI JOIN internal.well USING (basin) ANTI JOIN internal.stream USING (basin)
    WHERE experiment = $name AND {these}
    QUALIFY rank = max(rank) OVER (PARTITION BY basin)
"""


class YearlyStore(NamedTuple):
    """A `store` on one day of several `years`: 'soil' as a share of its capacity, 'snow' in mm."""

    basin: str
    store: str
    years: Integers
    values: Floats


def stores_by_year(
    archive: Archive, experiment: Experiment, basins: list[str], day: date
) -> Iterator[YearlyStore]:
    """The stores of the rivers that have a fit, at the end of a day's month in every year.

    A year is left out if the weather of that month is not known.
    """
    fits: dict[str, FitRows] = {}
    rows = archive.rows(_FITS.format(these=of_basins(basins)), name=experiment.name)
    for basin, model, parameters, *span in rows:
        fits.setdefault(basin, FitRows(span, {}, {})).parameters[model] = np.array(parameters)
    for basin, stored in (read_stored(archive, [*fits]) if fits else {}).items():
        try:
            yield from _simulated(stored, fits[basin], experiment.settings, day.month)
        except DataError:  # what it was fitted on has been removed since
            continue


def _simulated(
    stored: Stored, rows: FitRows, settings: Settings, month: int
) -> Iterator[YearlyStore]:
    days = stored.days()
    record = stored.as_record(filled(days, "climatology"))
    if not (fit := as_fit(rows, settings, record)):
        return
    first = fit.models[0]
    run = first.simulate(record.forcing)
    weather = [*FORCING, *["temp_c"] * (run.snow is not None)]
    unknown = days[weather].isna().any(axis=1).rolling(_REMEMBERED_DAYS).sum().to_numpy()
    months, morrows = (dates.astype("datetime64[M]") for dates in (record.dates, record.dates + 1))
    ends = (months != morrows) & (months.astype(int) % 12 + 1 == month) & (unknown <= _MOST_UNKNOWN)
    ends[:_WARM_UP_DAYS] = False
    years = months[ends].astype(int) // 12 + 1970
    if capacity := first.model.capacities(first.parameters).get("production"):
        yield YearlyStore(stored.basin, "soil", years, run.stores["production"][ends] / capacity)
    if run.snow is not None:
        yield YearlyStore(stored.basin, "snow", years, run.snow[ends])
