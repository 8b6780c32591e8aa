"""Running the zone search, and storing all that it tried."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tage.archive import Archive, experiments, results
from tage.archive.connection import as_lists
from tage.core.arrays import Integers
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.loaders import Data, ReadOptions, Source, is_given, source_of
from tage.loaders.seasonal import Hindcasts, read_hindcasts
from tage.methods.seasonal.predictand import basin_inputs, closing_month, read_predictand
from tage.methods.seasonal.search import FEWEST_YEARS
from tage.methods.seasonal.settings import SeasonalSettings
from tage.methods.seasonal.tables import Years, searched_tables

_BEST = """
    SELECT experiment, rank, zone, model, regressors, nse_c, nse_v, nse_f, nse_g FROM seasonal_model
    WHERE experiment = $name AND rank <= 10 ORDER BY rank
"""


def seasonal_fit(
    archive: Archive,
    forecasts: Data,
    *,
    basin: str | None = None,
    predictand: Data | None = None,
    experiment: str | None = None,
    config: str | Path | None = None,
    options: ReadOptions | None = None,
    replace: bool = False,
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Find the zone and model that best predict a yearly value from past seasonal forecasts.

    The value is the flow or rain of `basin` over `months`, or is read from `predictand`. Besides
    files, `forecasts` may be an xarray Dataset, and `predictand` a DataFrame or a Dataset.

    Returns the ten best models. The view `seasonal_search` tells whether the winner has any skill.
    """
    monitor = monitor or Monitor()
    grids = source_of(forecasts, "forecasts")
    yearly = source_of(predictand, "predictand") if is_given(predictand) else None
    settings |= {
        "forecasts": _name(forecasts, grids),
        "basin": basin,
        "predictand": yearly and _name(predictand, yearly),
    }
    planned = experiments.plan(
        archive, SeasonalSettings, experiment, config, settings, replace=replace
    )
    chosen = planned.settings
    series = read_predictand(archive, chosen, yearly, options or ReadOptions())
    hindcasts = read_hindcasts(grids, chosen.variable, chosen.start_month)
    years = target_years(hindcasts, chosen)
    data = _common_years(years, hindcasts, series, chosen.test_years, monitor)
    monitor.note(str(planned))
    tables = dict(searched_tables(data, hindcasts, chosen))
    tables["seasonal_hindcast"] = pa.table(
        {"year": years, "points": as_lists(hindcasts.values.astype(np.float32))}
    )
    described = {
        "unit": hindcasts.unit,
        "months": hindcasts.months,
        "start_month": hindcasts.start_month,
        "predictand": str(series.name),
    }
    tables["seasonal_grid"] = pa.Table.from_pylist([vars(hindcasts.mesh) | described])
    with archive.transaction():
        experiments.delete_rows(archive, experiment=[planned.name])
        experiments.store(archive, planned.name, chosen)
        for table, rows in tables.items():
            archive.append(table, rows, experiment=planned.name)
        result, last_year = results.Result("seasonal fit", planned.name), int(data.years[-1])
        results.record(archive, result, chosen.model_dump_json(), basin_inputs(chosen, last_year))
        results.seal(archive)
    tell_skill(archive, planned.name, monitor)
    return archive.query(_BEST, name=planned.name)


def _name(given: Data | None, source: Source) -> str:
    """The name of an input in the settings: its path as written, or else a digest of its data."""
    return str(given) if source.on_disk else source.origin


def target_years(hindcasts: Hindcasts, settings: SeasonalSettings) -> Integers:
    """The year of the season that each forecast is for, which may be the one after its start."""
    start = hindcasts.start_month
    return hindcasts.years + bool(
        start and settings.months and closing_month(settings.months) < start
    )


def tell_skill(archive: Archive, name: str, monitor: Monitor) -> None:
    """Say plainly whether the winner passed both tests of skill."""
    ((p_value, nested, shown),) = archive.rows(
        "SELECT p_value, nested_nse, skill_shown FROM seasonal_search WHERE experiment = $name",
        name=name,
    )
    p_text, nested_text = ("not computed" if x is None else f"{x:.3f}" for x in (p_value, nested))
    figures = f"The permutation p-value is {p_text}, and the NSE on unseen years is {nested_text}."
    if shown:
        monitor.note(f"The model has shown skill. {figures}")
    else:
        monitor.warn(f"The model has no shown skill: do not prefer it to climatology. {figures}")


def _common_years(
    years: Integers,
    hindcasts: Hindcasts,
    series: "pd.Series[float]",
    set_aside: int,
    monitor: Monitor,
) -> Years:
    matched = np.isin(years, series.index)
    if not matched.any():
        theirs = f"{series.index[0]} to {series.index[-1]}" if len(series) else "none"
        raise DataError(
            f"The years do not match: the forecasts are for {years[0]} to {years[-1]}, and the "
            f"predictand's are {theirs}. Check both."
        )
    fitted = int(matched.sum()) - set_aside
    if fitted < FEWEST_YEARS:
        raise DataError(
            f"Too few years: {matched.sum()} have both a forecast and a value, {set_aside} of them "
            f"for the test, and a search needs {FEWEST_YEARS} others. Give a longer record."
        )
    if lone := sorted({*years.tolist()} ^ {*series.index}):
        monitor.note(
            f"Years left out for lack of a forecast or a value: {', '.join(map(str, lone))}."
        )
    values, fields = series[years[matched]].to_numpy(copy=True), hindcasts.values[matched]
    if len(np.unique(values[:fitted])) < 3:
        raise DataError("The predictand is constant, or nearly. Check its column.")
    complete = ~np.isnan(fields).any(axis=(0, 1))
    usable = complete & (np.ptp(np.nan_to_num(fields[:fitted]), axis=0) > 0).any(axis=0)
    if not usable.any():
        raise DataError(
            "Every cell of the forecasts is constant, or masked in some year. Check them."
        )
    if not usable.all():
        monitor.note(
            f"{(~usable).sum()} of {usable.size} cells are masked or constant, and left out."
        )
    return Years(years[matched], values, np.where(usable, fields, 0), usable, fitted)
