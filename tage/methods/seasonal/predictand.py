"""The value of each year that is to be forecast: from a basin, a table or a grid."""

import numpy as np
import pandas as pd

from tage.archive import Archive
from tage.archive.kinds import refuse_wells
from tage.archive.records import select_basins
from tage.archive.results import Input
from tage.core.errors import DataError, SettingsError
from tage.loaders import ReadOptions, Source
from tage.loaders.seasonal import read_hindcasts, read_yearly
from tage.loaders.tables.netcdf import is_netcdf
from tage.methods.seasonal.settings import SeasonalSettings

_FEWEST_DAYS = 0.9  # share of a season's days that must have a value for the season to count


def read_predictand(
    archive: Archive, settings: SeasonalSettings, source: Source | None, options: ReadOptions
) -> "pd.Series[float]":
    """Read a value per year, from the settings' basin or else from `source`.

    The series is named after its unit, or after the column or file that it came from.
    """
    if bool(settings.basin) == bool(settings.predictand) or bool(settings.basin) != bool(
        settings.months
    ):
        raise SettingsError("Give either --basin with --months, or --predictand FILE.")
    if settings.basin and settings.months:
        return _of_basin(archive, settings.basin, settings.months, settings.quantity)
    assert source is not None
    if is_netcdf(source) != bool(settings.region):
        raise SettingsError(
            "A predictand in NetCDF needs --region S,N,W,E, and a table takes none."
        )
    return _of_region(source, *settings.region) if settings.region else read_yearly(source, options)


def basin_inputs(settings: SeasonalSettings, last_year: int) -> list[Input]:
    """The series that a fit's fingerprint covers, up to the end of the season of `last_year`."""
    if not (settings.basin and settings.months):
        return []
    end = pd.Timestamp(last_year, closing_month(settings.months), 1) + pd.offsets.MonthEnd()
    sources = ["rain"] if settings.quantity == "rain" else ["flow", "discharge"]
    return [Input(source, settings.basin, end.date()) for source in sources]


def closing_month(months: tuple[int, ...]) -> int:
    """The last month of a season. A season belongs to the year in which that month falls."""
    ends = [month for month in months if month % 12 + 1 not in months] or [months[-1]]
    if len(ends) > 1:
        raise SettingsError("The months must follow each other, as in --months 11,12,1.")
    return ends[0]


def _of_basin(
    archive: Archive, basin: str, months: tuple[int, ...], quantity: str
) -> "pd.Series[float]":
    select_basins(archive, basin)
    if quantity == "flow":
        refuse_wells(archive, [basin])
    days = archive.query(
        "SELECT date, precip_mm, flow_mm, flow_m3s FROM trusted_observation WHERE basin = $code",
        code=basin,
    ).set_index("date")
    column, name = ("precip_mm", "mm") if quantity == "rain" else ("flow_m3s", "m³/s")
    if quantity == "flow" and days["flow_m3s"].count() < days["flow_mm"].count():
        column, name = "flow_mm", "mm/day"
    if not days[column].count():
        raise DataError(f"Basin {basin} has no daily {quantity}. Ingest it, or change --quantity.")
    first, last = days.index.min().year - 1, days.index.max().year + 1
    calendar = pd.date_range(str(first), f"{last}-12-31")
    calendar = calendar[calendar.month.isin(months)]
    seasons = (
        days[column]
        .reindex(calendar)
        .groupby(calendar.year + (calendar.month > closing_month(months)))
    )
    values = seasons.mean() * (seasons.size() if quantity == "rain" else 1)
    return values[seasons.count() >= _FEWEST_DAYS * seasons.size()].rename(name)


def _of_region(
    source: Source, south: float, north: float, west: float, east: float
) -> "pd.Series[float]":
    grid = read_hindcasts(source, None, None)
    lat, lon = grid.mesh.lat[:, np.newaxis], grid.mesh.lon
    width = 360 if east - west >= 360 else (east - west) % 360
    inside = (south <= lat) & (lat <= north) & ((lon - west) % 360 <= width)
    weights = np.cos(np.radians(lat)) * (inside & ~np.isnan(grid.values).any(axis=(0, 1)))
    if not weights.any():
        raise source.error(f"no complete cell lies in that region. Its grid is {grid.mesh}")
    means = (np.nan_to_num(grid.values).mean(axis=1) * weights).sum(axis=(1, 2)) / weights.sum()
    return pd.Series(means, grid.years, name=grid.unit or source.stem)
