"""Running the zone search, and storing all that it tried."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tage import experiments
from tage.archive import Archive
from tage.archive.connection import as_lists
from tage.arrays import Floats, Integers
from tage.errors import DataError
from tage.loaders import ReadOptions, Source
from tage.loaders.seasonal import Hindcasts, read_hindcasts
from tage.monitor import Monitor
from tage.seasonal.predictand import closing_month, read_predictand
from tage.seasonal.search import FEWEST_YEARS, Search, balanced_samples, nested_predictions
from tage.seasonal.settings import SeasonalSettings
from tage.seasonal.zones import Zone, slide, zone_types

_BEST = """
    SELECT experiment, rank, zone, model, regressors, nse_c, nse_v, nse_f, nse_g FROM seasonal_model
    WHERE experiment = $name AND rank <= 10 ORDER BY rank
"""


@dataclass(frozen=True)
class _Years:
    """Those with both a forecast and a value. The first `fitted` are not set aside."""

    years: Integers
    values: Floats
    fields: Floats  # [year, month, lat, lon], zero where a cell is not usable
    usable: np.ndarray
    fitted: int


def seasonal_fit(
    archive: Archive,
    forecasts: str | Path,
    *,
    basin: str | None = None,
    predictand: str | Path | None = None,
    experiment: str | None = None,
    config: str | Path | None = None,
    options: ReadOptions | None = None,
    replace: bool = False,
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Search the hindcasts in `forecasts` for a model of a basin's season, or of a yearly table.

    Returns the ten best models. The view `seasonal_search` tells whether the winner has any skill.
    """
    monitor = monitor or Monitor()
    settings |= {
        "forecasts": str(forecasts),
        "basin": basin,
        "predictand": predictand and str(predictand),
    }
    planned = experiments.plan(
        archive, SeasonalSettings, experiment, config, settings, replace=replace
    )
    chosen = planned.settings
    series = read_predictand(archive, chosen, options or ReadOptions())
    hindcasts = read_hindcasts(Source(forecasts), chosen.variable, chosen.start_month)
    years = target_years(hindcasts, chosen)
    data = _common_years(years, hindcasts, series, chosen.test_years, monitor)
    monitor.note(str(planned))
    tables = dict(_searched(data, hindcasts, chosen))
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
        experiments.save(archive, planned)
        for table, rows in tables.items():
            archive.append(table, rows, experiment=planned.name)
    tell_skill(archive, planned.name, monitor)
    return archive.query(_BEST, name=planned.name)


def target_years(hindcasts: Hindcasts, settings: SeasonalSettings) -> Integers:
    """The year of the season that each forecast is for, which may be the one after its start."""
    start = hindcasts.start_month
    return hindcasts.years + bool(
        start and settings.months and closing_month(settings.months) < start
    )


def tell_skill(archive: Archive, name: str, monitor: Monitor) -> None:
    """Say plainly whether the winner stood both tests."""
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
) -> _Years:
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
    return _Years(years[matched], values, np.where(usable, fields, 0), usable, fitted)


def _searched(
    data: _Years, hindcasts: Hindcasts, settings: SeasonalSettings
) -> Iterator[tuple[str, pa.Table]]:
    zones = list(slide(zone_types(hindcasts.mesh.shape, settings.zones), data.usable))
    predictors = [zone.predictors(data.fields) for zone in zones]
    y, seen = data.values[: data.fitted], [own[: data.fitted] for own in predictors]
    search = Search(seen, settings.components)
    yield (
        "seasonal_zone",
        pa.Table.from_pylist([_zone_row(n, z, hindcasts) for n, z in enumerate(zones, 1)]),
    )
    yield from _candidate_tables(search, data, zones, predictors)

    (ranks, in_a), aside = balanced_samples(y), [None] * (len(data.years) - data.fitted)
    nested = (
        nested_predictions(seen, y, settings.components) if settings.nested else [None] * len(y)
    )
    rows = {
        "year": data.years,
        "observed": data.values,
        "rank": [*ranks.tolist(), *aside],
        "sample": ["A" if a else "B" for a in in_a] + ["test"] * len(aside),
        "nested": pa.array([*nested, *aside], pa.float64()),
    }
    yield "seasonal_year", pa.table(rows)
    winners = search.permuted_winners(y, settings.permutations, settings.seed)
    yield (
        "seasonal_permutation",
        pa.table({"replicate": np.arange(len(winners)) + 1, "nse_g": winners}),
    )


def _candidate_tables(
    search: Search, data: _Years, zones: list[Zone], predictors: list[Floats]
) -> Iterator[tuple[str, pa.Table]]:
    y = data.values[: data.fitted]
    (ratings, counts), in_a = search.rate(y), balanced_samples(y)[1]
    candidates, predictions = [], []
    for row in np.flatnonzero(counts).tolist():
        candidate, count = search.candidates[row], int(counts[row])
        fits = [search.fit(row, count, y, years) for years in (None, in_a, ~in_a)]
        regressors = candidate.regressors(predictors[candidate.zone])
        on_all, on_a, on_b = (fit.predict(regressors) for fit in fits)
        crossed = np.where(in_a, on_b[: len(y)], on_a[: len(y)])
        key = {"zone": candidate.zone + 1, "model": candidate.model}
        columns = {
            "year": data.years,
            "fitted": on_all,
            "crossed": [*crossed, *[None] * (len(on_all) - len(y))],
        }
        predictions.append(pa.table({k: [v] * len(on_all) for k, v in key.items()} | columns))
        on_predictors = [candidate.loadings[:, :count] @ fit.slopes for fit in fits]
        own = on_predictors if candidate.uses_components else [fit.slopes for fit in fits]
        named = dict(zip(("coefficients", "coefficients_a", "coefficients_b"), own, strict=True))
        candidates.append(key | named | {"regressors": count})
        if row == ratings.argmax():
            zone, slopes = zones[candidate.zone], on_predictors[0] / candidate.scale
            weights = np.zeros(data.fields.shape[1:])
            window = weights[:, zone.rows, zone.columns]
            window[:] = (slopes.reshape(len(weights), -1) @ zone.averaging.T).reshape(window.shape)
            formula = {
                "intercept": fits[0].intercept - slopes @ candidate.centre,
                "weights": weights.ravel(),
            }
            yield "seasonal_winner", pa.Table.from_pylist([key | formula])
    yield "seasonal_candidate", pa.Table.from_pylist(candidates)
    yield "seasonal_prediction", pa.concat_tables(predictions)


def _zone_row(number: int, zone: Zone, hindcasts: Hindcasts) -> dict[str, object]:
    lat, lon = hindcasts.mesh.lat[zone.rows], hindcasts.mesh.lon[zone.columns]
    edges = {"south": lat[0], "north": lat[-1], "west": lon[0], "east": lon[-1]}
    return {"zone": number, "type": str(zone.kind), **edges}
