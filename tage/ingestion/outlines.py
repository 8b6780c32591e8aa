"""Storing the outlines of zones, and those of basins, checked against their gauges."""

from pathlib import Path

import pandas as pd

from tage.archive import Archive
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.loaders import Basin, Source
from tage.loaders.outlines import Outline, read_zone_outlines

_AREA_TOLERANCE = 0.2
_FARTHEST_GAUGE_KM = 20


def checked_against(outline: Outline, basin: Basin) -> tuple[Basin, list[str]]:
    """Check an outline against its basin, and refuse it if it is far from the gauge.

    Returns the basin, with any missing area or position taken from the outline, and warnings.
    """
    doubts, lat, lon = [], basin.lat, basin.lon
    away = 0 if lat is None or lon is None else outline.distance_km(lat, lon)
    if away > _FARTHEST_GAUGE_KM:
        raise DataError(
            f"The outline of {basin.basin} is {away:.0f} km from its gauge. Check the code, the "
            "projection, and that latitudes and longitudes are not swapped."
        )
    if basin.area_km2 is None:
        doubts.append(f"It had no area, and takes its outline's: {outline.area_km2:.4g} km².")
    elif abs(outline.area_km2 / basin.area_km2 - 1) > _AREA_TOLERANCE:
        doubts.append(
            f"Its outline covers {outline.area_km2:.4g} km², and its area is {basin.area_km2:g}. "
            "Check that both are this gauge's."
        )
    drawn = Basin(
        basin.basin, None, round(outline.area_km2, 3), round(outline.lat, 4), round(outline.lon, 4)
    )
    return drawn.overridden_by(basin), doubts


def stored_outline(archive: Archive, code: str) -> str | None:
    """A basin's outline as GeoJSON."""
    found = archive.column("SELECT geojson FROM basin_outline WHERE basin = $code", code=code)
    return str(found[0]) if found else None


def store_outline(archive: Archive, code: str, outline: Outline, source: str) -> None:
    """Store a basin's outline, in place of any that it had."""
    archive.execute(
        "INSERT OR REPLACE INTO basin_outline VALUES ($code, $geojson, $area, $source)",
        code=code,
        geojson=outline.geojson,
        area=outline.area_km2,
        source=source,
    )


def load_zone_outlines(
    archive: Archive, file: str | Path, *, monitor: Monitor | None = None
) -> pd.DataFrame:
    """Give the orders' zones their shapes, from GeoJSON, a GeoPackage or a shapefile.

    One of the file's attributes must have their names. Returns a row per zone that it has.
    """
    source, zones = (
        Source(file),
        archive.column("SELECT DISTINCT zone FROM zone_station ORDER BY 1"),
    )
    if not zones:
        raise DataError("The archive has no zone. First load a table with a column `zone`.")
    found = read_zone_outlines(source, zones)
    with archive.transaction():
        for zone, outline in found.items():
            archive.execute(
                "INSERT OR REPLACE INTO zone_outline VALUES ($zone, $geojson, $source)",
                zone=zone,
                geojson=outline.geojson,
                source=source.origin,
            )
    if lacking := sorted({*zones} - {*archive.column("SELECT zone FROM zone_outline")}):
        (monitor or Monitor()).warn(f"{source} has no shape for {', '.join(lacking)}.")
    return pd.DataFrame(
        {"zone": [*found], "area_km2": [outline.area_km2 for outline in found.values()]}
    )
