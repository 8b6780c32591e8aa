"""A search and its two tests, as rows of the archive."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from tage.core.arrays import Floats, Integers
from tage.loaders.seasonal import Hindcasts
from tage.methods.seasonal.search import Search, balanced_samples, nested_predictions
from tage.methods.seasonal.settings import SeasonalSettings
from tage.methods.seasonal.zones import Zone, slide, zone_types


@dataclass(frozen=True)
class Years:
    """The years that have both a forecast and an observed value.

    The model is fitted on the first `fitted` of them, and the rest are set aside as a test.
    """

    years: Integers
    values: Floats
    fields: Floats  # [year, month, lat, lon], zero where a cell is not usable
    usable: np.ndarray
    fitted: int


def searched_tables(
    data: Years, hindcasts: Hindcasts, settings: SeasonalSettings
) -> Iterator[tuple[str, pa.Table]]:
    """Run the search and its tests, and yield the name and rows of each table to store."""
    zones = list(slide(zone_types(hindcasts.mesh.shape, settings.zones), data.usable))
    predictors = [zone.predictors(data.fields) for zone in zones]
    y, seen = data.values[: data.fitted], [predictor[: data.fitted] for predictor in predictors]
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
    search: Search, data: Years, zones: list[Zone], predictors: list[Floats]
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
        coefficients = on_predictors if candidate.uses_components else [fit.slopes for fit in fits]
        named = dict(
            zip(("coefficients", "coefficients_a", "coefficients_b"), coefficients, strict=True)
        )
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
