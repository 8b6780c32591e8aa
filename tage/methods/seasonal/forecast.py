"""A season's forecast, by the winner of a search."""

import numpy as np
import pandas as pd

from tage.archive import Archive, experiments, results, staleness
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.loaders import Data, source_of
from tage.loaders.grids import Mesh
from tage.loaders.seasonal import read_hindcasts
from tage.loaders.words import plain
from tage.methods.seasonal.fit import target_years, tell_skill
from tage.methods.seasonal.settings import SeasonalSettings

_THIS_YEAR = "WHERE experiment = $name AND year = $year"


def seasonal_forecast(
    archive: Archive,
    forecasts: Data,
    *,
    year: int | None = None,
    experiment: str | None = None,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Forecast a season with the best model that `seasonal_fit` found, and return its outlook.

    `year` defaults to the last one in `forecasts`, and `experiment` to the last one fitted.
    """
    monitor, chosen = monitor or Monitor(), experiments.find(archive, SeasonalSettings, experiment)
    source, settings = source_of(forecasts), chosen.settings
    given = read_hindcasts(source, settings.variable, settings.start_month)
    years = target_years(given, settings)
    year = int(years[-1]) if year is None else year
    if year not in years:
        raise source.error(
            f"it has no forecast for {year}, but for {years[0]} to {years[-1]}. Check --year"
        )
    ((lat, lon, months, unit, start, intercept, weights),) = archive.rows(
        """
        SELECT lat, lon, months, unit, start_month, intercept, weights
        FROM seasonal_grid JOIN seasonal_winner USING (experiment) WHERE experiment = $name
        """,
        name=chosen.name,
    )
    if not given.mesh.matches(mesh := Mesh(np.array(lat), np.array(lon))):
        raise source.error(
            f"it is on a different grid ({given.mesh}) than the hindcasts ({mesh}). Regrid it"
        )
    for what, ours, theirs in (
        ("target months", months, given.months.tolist()),
        ("unit", plain(unit), plain(given.unit)),
        ("start month", start, given.start_month),
    ):
        if ours and theirs and ours != theirs:
            raise source.error(
                f"it has {theirs} as its {what}, and the hindcasts had {ours}. Make them alike"
            )
    weights, points = np.array(weights), given.values[years == year].ravel()
    if lacking := np.isnan(points[weights != 0]).sum():
        raise DataError(
            f"The forecast for {year} lacks {lacking} values in the model's zone. Check {source}."
        )

    key = {"name": chosen.name, "year": year}
    with archive.transaction():
        archive.execute(f"DELETE FROM seasonal_issue {_THIS_YEAR}", **key)
        value = float(intercept + weights @ np.nan_to_num(points))
        archive.execute(
            "INSERT INTO seasonal_issue VALUES ($name, $year, $value)", value=value, **key
        )
        result = results.Result("seasonal forecast", chosen.name, item=str(year))
        fit = results.Result("seasonal fit", chosen.name)
        results.record(archive, result, settings.model_dump_json(), [], rests_on=fit)
        results.seal(archive)
    for sentence in staleness.describe(staleness.find(archive, [fit.step], [chosen.name])):
        monitor.warn(sentence)
    if archive.rows(f"FROM seasonal_year {_THIS_YEAR} AND sample <> 'test'", **key):
        monitor.warn(f"The model was fitted on {year}, so this is no test of it.")
    tell_skill(archive, chosen.name, monitor)
    return archive.query(f"FROM seasonal_outlook {_THIS_YEAR}", **key)
