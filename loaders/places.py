"""Where a basin lies, and how much each cell of a grid counts in its weather."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tage.core.arrays import Floats

KM_PER_DEGREE = 111.195
CUT_TO_BASIN_DEGREES = 3  # a grid no wider than this may have been cut out for one basin


@dataclass(frozen=True)
class Place:
    """A basin's code, the position of its gauge, its area, and its outline as GeoJSON."""

    basin: str
    lat: float | None = None
    lon: float | None = None
    area_km2: float | None = None
    outline: str | None = None


class Point(NamedTuple):
    """A position, and the share of a basin that it stands for."""

    lat: float
    lon: float
    weight: float


def within_180(lon: float) -> float:
    """The same longitude, from 180° W to 180° E."""
    return lon - 360 * round(lon / 360)


def distances_km(lat: Floats, lon: Floats, origin: tuple[float, float]) -> Floats:
    """The great-circle distances from `origin`, which is a latitude and a longitude."""
    north, east = np.radians(lat - origin[0]), np.radians(lon - origin[1])
    across = np.cos(np.radians(lat)) * np.cos(np.radians(origin[0])) * np.sin(east / 2) ** 2
    half_chord = np.sqrt(np.sin(north / 2) ** 2 + across).clip(max=1)
    return np.asarray(2 * KM_PER_DEGREE * np.degrees(np.arcsin(half_chord)))


@dataclass(frozen=True)
class Cells:
    """The centres [row, column] of a grid of any projection, in degrees."""

    lat: Floats
    lon: Floats

    @classmethod
    def of_axes(cls, lat: Floats, lon: Floats) -> "Cells":
        """Make the cells of a grid from its latitudes and its longitudes."""
        return cls(*np.meshgrid(lat, lon, indexing="ij"))

    @property
    def width_degrees(self) -> float:
        """The grid's extent from south to north or from west to east, whichever is greater."""
        return float(max(np.ptp(self.lat), np.ptp(_east_of(self.lon, float(self.lon.flat[0])))))

    @property
    def areas(self) -> Floats:
        """Each cell's share of the grid's area, assuming even steps of latitude and longitude."""
        weights = np.cos(np.radians(self.lat))
        return np.asarray(weights / weights.sum())

    def shares(self, outline: str) -> Floats:
        """The share of an outline's area that lies in each cell."""
        import shapely

        shares, shape = np.zeros(self.lat.shape), shapely.from_geojson(outline)
        if min(shares.shape) < 2:  # a single row or column does not tell the size of a cell
            return shares
        west, south, east, north = shape.bounds
        middle = (west + east) / 2
        lat, lon = _corners(self.lat), _corners(_east_of(self.lon, middle)) + middle
        near = (lat.max(-1) > south) & (lat.min(-1) < north) & (np.ptp(lon, axis=-1) < 90)
        near &= (lon.max(-1) > west) & (lon.min(-1) < east)
        cells = shapely.polygons(_equal_area(np.stack([lon[near], lat[near]], axis=-1)))
        shape = shapely.make_valid(shapely.transform(shape, _equal_area))
        shares[near] = shapely.area(shapely.intersection(cells, shape)) / shape.area
        return shares

    def distance_km(self, place: Place) -> float | None:
        """The distance from a gauge to the grid, or None if the gauge has no position.

        It is 0 if the gauge is no further from a cell's centre than the grid's spacing.
        """
        if place.lat is None or place.lon is None:
            return None
        away = distances_km(self.lat, self.lon, (place.lat, place.lon))
        spacing = max(np.abs(np.diff(self.lat, axis=a)).max(initial=0) for a in (0, 1)) or 1
        return float(away.min()) if away.min() > KM_PER_DEGREE * spacing else 0

    def around(self, place: Place) -> Floats:
        """Weigh equally the cells within √area of the gauge, or else take the nearest cell."""
        away = distances_km(self.lat, self.lon, (place.lat or 0, place.lon or 0))
        near = away <= max(np.sqrt(place.area_km2 or 0), away.min())
        return np.asarray(near / near.sum())


def weighted_means(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Average values [..., cell] with weights [place, cell].

    Returns the means [..., place], and the total weight of the cells that had a value.

    Cells without a value, such as the sea's, leave their weight to the others.
    """
    covered = ~np.isnan(values) @ weights.T
    return np.nan_to_num(values) @ weights.T / np.where(covered > 0, covered, np.nan), covered


def sample_points(outline: str, spacing: float, most: int) -> tuple[Point, ...]:
    """Choose at most `most` points of a regular grid to stand for an outline.

    An outline that covers more cells is cut into `most` parts, and each takes its middle cell.
    """
    import shapely

    west, south, east, north = np.array(shapely.from_geojson(outline).bounds) / spacing
    axes = (np.arange(np.floor(a) - 1, np.ceil(b) + 2) for a, b in ((south, north), (west, east)))
    cells = Cells.of_axes(*(spacing * axis for axis in axes))
    shares = cells.shares(outline)
    lat, lon, weights = (values[shares > 1e-9] for values in (cells.lat, cells.lon, shares))
    plane = np.stack([lat, lon * np.cos(np.radians(lat.mean()))], axis=1)
    groups = [np.arange(len(weights))]
    while len(groups) < min(most, len(weights)):
        groups.sort(key=lambda cells_of: (len(cells_of) > 1, weights[cells_of].sum()))
        groups += _halves(groups.pop(), plane, weights)
    points = []
    for group in groups:
        centre = np.average(plane[group], axis=0, weights=weights[group])
        cell = group[np.argmin(((plane[group] - centre) ** 2).sum(axis=1))]
        points.append(Point(float(lat[cell]), float(lon[cell]), float(weights[group].sum())))
    return tuple(sorted(points))


def _halves(cells: np.ndarray, plane: Floats, weights: Floats) -> list[np.ndarray]:
    """Cut across the longer side, into two parts of about the same weight."""
    ordered = cells[
        np.argsort(plane[cells, np.argmax(np.ptp(plane[cells], axis=0))], kind="stable")
    ]
    before = np.cumsum(weights[ordered])
    return np.split(ordered, [int(np.argmin(np.abs(before[:-1] - before[-1] / 2))) + 1])


def _east_of(lon: Floats, origin: float) -> Floats:
    return np.asarray((lon - origin + 180) % 360 - 180)


def _corners(centres: Floats) -> Floats:
    """Return the cells' corners [row, column, corner], each midway between four centres."""
    wider = np.pad(centres, 1, "reflect", reflect_type="odd")
    nodes = (wider[:-1, :-1] + wider[:-1, 1:] + wider[1:, :-1] + wider[1:, 1:]) / 4
    return np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=-1)


def _equal_area(degrees: Floats) -> NDArray[np.float64]:
    """From [..., longitude or latitude] to Lambert's cylindrical projection."""
    return np.stack([degrees[..., 0], np.degrees(np.sin(np.radians(degrees[..., 1])))], axis=-1)
