"""Where a basin lies, and how much each cell of a grid counts in its weather."""

from dataclasses import dataclass

import numpy as np

from tage.core.arrays import Floats
from tage.core.errors import DataError

KM_PER_DEGREE = 111.2
_CUT_TO_BASIN_DEGREES = 3  # a grid no wider than this is taken to have been cut to the basin


@dataclass(frozen=True)
class Place:
    """A basin's code, the position of its gauge, and its area."""

    basin: str
    lat: float | None = None
    lon: float | None = None
    area_km2: float | None = None


def east_of(lon: Floats, origin: float) -> Floats:
    """Degrees east of a longitude, from −180 to 180."""
    return np.asarray((lon - origin + 180) % 360 - 180)


def distances_km(lat: Floats, lon: Floats, origin: tuple[float, float]) -> Floats:
    """From a latitude and a longitude, along the great circle."""
    north, east = np.radians(lat - origin[0]), np.radians(lon - origin[1])
    across = np.cos(np.radians(lat)) * np.cos(np.radians(origin[0])) * np.sin(east / 2) ** 2
    return np.asarray(
        2 * KM_PER_DEGREE * np.degrees(np.arcsin(np.hypot(np.sin(north / 2), across**0.5)))
    )


def cell_weights(place: Place, lat: Floats, lon: Floats) -> tuple[Floats, str | None]:
    """Weights [lat, lon] that add up to 1, and a warning if they may not be the basin's.

    A small grid counts whole. Of a larger one, the cells within the basin's reach of its gauge do.
    """
    lats, lons = np.meshgrid(lat, east_of(lon, lon[0]), indexing="ij")
    weights = np.cos(np.radians(lats))
    is_small = max(np.ptp(lats), np.ptp(lons)) <= _CUT_TO_BASIN_DEGREES
    if place.lat is None or place.lon is None:
        doubt = f"basin {place.basin} has no position, so the whole grid is averaged"
        return weights / weights.sum(), None if is_small else doubt
    away = distances_km(lats, lons + lon[0], (place.lat, place.lon))
    spacing = KM_PER_DEGREE * max(np.abs(np.diff(lat)).max(initial=1), 1)
    far = (
        f"the grid is {away.min():.0f} km from basin {place.basin}"
        if away.min() > spacing
        else None
    )
    if not is_small:
        if far:
            raise DataError(f"{far}. Check its position, or name the right basins with --basin")
        weights *= away <= max(np.sqrt(place.area_km2 or 0), away.min())
    return weights / weights.sum(), far
