"""How many days each zone would have spent in each level, under the order loaded and a draft."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from tage.archive import Archive
from tage.archive.orders import last_orders
from tage.archive.series import given_flows
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.ingestion.orders import left_out, misfits, other_codes, store_order
from tage.levels import Zone
from tage.loaders import Data, ReadOptions, source_of
from tage.loaders.thresholds import read_orders
from tage.reports.bulletin.figures import write_table
from tage.reports.bulletin.levels import Level
from tage.reports.language import speaking
from tage.reports.pages import write_page

_COLUMNS = ["zone", "year", "state", "threshold", "grade", "severity", "days"]
_SPAN = "SELECT min(date), max(date) FROM internal.reading WHERE basin IN $basins"


def compare_orders(
    archive: Archive,
    draft: Data,
    *,
    out: str | Path | None = None,
    lang: str = "en",
    options: ReadOptions | None = None,
    monitor: Monitor | None = None,
) -> Path:
    """Apply the latest order and a `draft` to every past year, and return the page of results.

    The draft is a table as for `load_thresholds`, and is not stored. The folder `out` is
    `tage-orders` by default, and also gets the figures as `days.csv`.
    """
    source, folder = source_of(draft), Path(out or "tage-orders")
    orders = read_orders(source, options or ReadOptions(), codes=other_codes(archive))
    present, stations = _apply_last_orders(archive)
    with archive.rehearsal():
        losses = store_order(archive, orders, source, as_draft=True)
        warnings = [*left_out(archive, orders), *losses, *misfits(archive, orders)]
        drafted, drafted_stations = _apply_last_orders(archive)
    for warning in warnings:
        (monitor or Monitor()).warn(source.worded(warning))
    days = pd.concat({"present": present, "draft": drafted}, names=["order"]).reset_index(level=0)
    days = days.reset_index(drop=True)
    if days.empty:
        raise DataError(
            f"No station of {source} has a flow. Load their records with `tage ingest`."
        )
    # Two orders of a zone are compared on the years that both have flows for.
    orders_of = days.groupby("zone")["order"].transform("nunique")
    days = days[days.groupby(["zone", "year"])["order"].transform("nunique") == orders_of]
    with speaking(lang):
        zones = sorted(_summaries(days), key=lambda zone: not zone["differs"])
        write_page(
            folder / "index.html",
            "orders/comparison.html",
            draft=source.path.name,
            zones=zones,
            stations=[stations, drafted_stations],
        )
    write_table(archive, folder / "days.csv", days.drop(columns="severity"))
    return folder / "index.html"


def _apply_last_orders(archive: Archive) -> tuple[pd.DataFrame, dict[str, Sequence[str]]]:
    """A row of days per zone, year and level, and each zone's stations."""
    zones = last_orders(archive)
    rows = [row for zone in zones for row in _days_of(archive, zone)]
    stations = {zone.name: zone.listings[0].stations for zone in zones}
    return pd.DataFrame(rows, columns=_COLUMNS), stations


def _days_of(archive: Archive, zone: Zone) -> Iterator[tuple[object, ...]]:
    codes = [*zone.thresholds]
    ((first, last),) = archive.rows(_SPAN, basins=[*codes, ""])
    if first is None:
        return
    dates = np.arange(first, last + timedelta(1), dtype="datetime64[D]")
    level, is_known = zone.past(given_flows(archive, last, codes, len(dates)), dates)
    years = dates.astype("datetime64[Y]").astype(int) + 1970
    for year in np.unique(years).tolist():
        of_year, known = level[years == year], is_known[years == year]
        for severity, one in zone.levels.items():
            yield (
                zone.name,
                year,
                "below",
                one.name,
                one.grade,
                severity,
                (of_year == severity).sum(),
            )
        yield zone.name, year, "above", None, 0, 0, ((of_year == 0) & known).sum()
        yield zone.name, year, "not known", None, 0, 0, ((of_year == 0) & ~known).sum()


def _summaries(days: pd.DataFrame) -> Iterator[dict[str, object]]:
    """Each zone's levels, and their days by year under each order, or None for no such level."""
    days = days.assign(key=days["threshold"].fillna("").str.casefold())
    for name, zone_days in days[days["state"] != "above"].groupby("zone"):
        shown = zone_days[(zone_days["state"] == "below") | (zone_days["days"] > 0)]
        levels = shown.sort_values(["state", "grade", "severity"]).drop_duplicates("key")
        columns = pd.MultiIndex.from_product([levels["key"], ["present", "draft"]])
        table = zone_days.pivot_table("days", "year", ["key", "order"], "sum").reindex(
            columns=columns
        )
        years = {year: _pairs(row) for year, row in table.iterrows()}
        yield {
            "name": name,
            "levels": [Level(*row) for row in levels[["state", "threshold", "grade"]].to_numpy()],
            "years": years,
            "means": _pairs(table.mean()),
            "differs": any(one != other for row in years.values() for one, other in row),
        }


def _pairs(row: "pd.Series[float]") -> list[tuple[float | None, float | None]]:
    values = [None if np.isnan(value) else value for value in row]
    return [*zip(values[::2], values[1::2], strict=True)]
