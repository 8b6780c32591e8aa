"""Outlines of basins and zones, from GeoJSON, GeoPackage or a shapefile, in any projection."""

import json
import re
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from tage.loaders.places import distances_km, within_180
from tage.loaders.shape_codes import shapes_of
from tage.loaders.shapefiles import is_shapefile, read_shapefile
from tage.loaders.source import Source
from tage.loaders.words import plain, some

if TYPE_CHECKING:
    from shapely import Geometry

_SQLITE = b"SQLite format 3\0"
_GEOJSON = re.compile(rb'"type"\s*:\s*"(Feature|FeatureCollection|Polygon|MultiPolygon)"')
_DEGREES = "OGC:CRS84"
_ENVELOPE_BYTES = 0, 32, 48, 48, 64


@dataclass(frozen=True)
class Outline:
    """A basin's shape as GeoJSON in degrees, with its area and its centre.

    A shape that crosses the antimeridian is kept in one piece, so its longitudes go beyond 180°.
    """

    geojson: str
    area_km2: float
    lat: float
    lon: float

    def distance_km(self, lat: float, lon: float) -> float:
        """The distance from a position to the shape, which is 0 inside it."""
        import shapely

        shape = shapely.from_geojson(self.geojson)
        lon = shape.centroid.x + within_180(lon - shape.centroid.x)
        line = shapely.shortest_line(shape, shapely.Point(lon, lat))
        ends = shapely.get_coordinates(line)
        return float(distances_km(ends[:, 1], ends[:, 0], (lat, lon))[0])


@dataclass(frozen=True)
class _Feature:
    """One shape of a file. It is parsed only if wanted, because a national file has hundreds."""

    attributes: Mapping[str, object]
    shape: Callable[[], "Geometry"]
    crs: str


def holds_outlines(source: Source) -> bool:
    """Whether a file is GeoJSON, a GeoPackage or a shapefile."""
    head = source.peek()
    is_json = head.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{")
    named = source.path.suffix.lower() == ".geojson" or is_shapefile(source)
    return head.startswith(_SQLITE) or named or bool(is_json and _GEOJSON.search(head))


def read_outlines(
    source: Source, codes: Collection[str], only: str | None = None
) -> tuple[dict[str, Outline], int]:
    """Read the outlines that have one of these codes, and count the file's other shapes.

    A file with a single shape needs no code in it, if the basin is `only` or the file is named
    after the basin.
    """
    features, found = _features(source), {}
    positions = shapes_of([feature.attributes for feature in features], codes)
    for code in codes:
        matched = [features[position] for position in positions.get(code, [])]
        if not matched and len(features) == 1 and code in (only, source.stem):
            matched = features
        if len(matched) > 1:
            raise source.error(f"{len(matched)} of its shapes have the code {code}. Keep one")
        if matched:
            found[code] = _outline(source, matched[0], code)
    return found, max(len(features) - len(found), 0)


def read_zone_outlines(source: Source, zones: Collection[str]) -> dict[str, Outline]:
    """Read zones' outlines, by the attribute that has most of their names. Parts are joined."""
    import shapely

    alike = Counter(map(plain, zones))  # "1.1" and "11" must be told apart by their spelling
    names = {plain(zone): zone for zone in zones if alike[plain(zone)] == 1}
    features, spelt = _features(source), {zone.casefold(): zone for zone in zones}
    matches: dict[str, dict[str, list[_Feature]]] = defaultdict(lambda: defaultdict(list))
    for feature in features:
        for attribute, value in feature.attributes.items():
            text = str(value).strip() if isinstance(value, str | int) else ""
            if text and (zone := spelt.get(text.casefold()) or names.get(plain(text))):
                matches[attribute][zone].append(feature)
    if not matches:
        raise source.error(f"no shape has a zone's name. Give an attribute with {some(zones, 3)}")
    found = {}
    for zone, numbers in max(matches.values(), key=len).items():
        parts = [shapely.from_geojson(_outline(source, part, zone).geojson) for part in numbers]
        found[zone] = _outline(
            source, _Feature({}, partial(shapely.union_all, parts), _DEGREES), zone
        )
    return found


def outline_of(source: Source, geojson: Any, code: str) -> Outline:
    """The first shape of a service's answer."""
    try:
        return _outline(source, next(_geojson(geojson)), code)
    except (StopIteration, KeyError, TypeError, AttributeError):
        raise source.error(f"it gave no outline of {code}") from None


def _features(source: Source) -> list[_Feature]:
    if source.peek().startswith(_SQLITE):
        return _geopackage(source)
    if is_shapefile(source):
        shapes, crs = read_shapefile(source)
        return [
            _Feature(attributes, partial(_parsed, shape), crs or _DEGREES)
            for attributes, shape in shapes
        ]
    try:
        return list(_geojson(json.loads("\n".join(source.lines))))
    except (ValueError, RecursionError, KeyError, TypeError, AttributeError):
        raise source.error("the GeoJSON is damaged or cut short. Export it again") from None


def _geojson(content: dict[str, Any]) -> Iterator[_Feature]:
    crs = (content.get("crs") or {}).get("properties", {}).get("name", _DEGREES)
    for feature in content.get("features", [content]):
        attributes = {"": feature.get("id"), **(feature.get("properties") or {})}
        if geometry := feature.get("geometry", feature):
            yield _Feature(attributes, partial(_parsed, geometry), crs)


def _parsed(geometry: object) -> "Geometry":
    import shapely

    return shapely.from_geojson(json.dumps(geometry))


def _geopackage(source: Source) -> list[_Feature]:
    layers = """
        SELECT table_name, column_name, organization, organization_coordsys_id, definition
        FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id)
        WHERE geometry_type_name NOT LIKE '%POINT' AND geometry_type_name NOT LIKE '%LINESTRING'
    """
    features = []
    try:
        # SQLite takes a Windows share as file:////server/..., and refuses file://server/...
        address = re.sub("^file://(?!/)", "file:////", source.path.resolve().as_uri()) + "?mode=ro"
        with closing(sqlite3.connect(address, uri=True)) as package:
            for table, column, authority, number, definition in package.execute(layers).fetchall():
                crs = f"EPSG:{number}" if str(authority).upper() == "EPSG" else definition
                rows = package.execute('SELECT * FROM "{}"'.format(table.replace('"', '""')))
                names = [name.lower() for name, *_ in rows.description]
                place = names.index(column.lower())
                # The first column only numbers the rows, so it must not be matched against codes.
                features += [
                    _Feature(
                        dict([*zip(names, row, strict=True)][1:]),
                        partial(_unpacked, row[place]),
                        crs,
                    )
                    for row in rows
                    if row[place]
                ]
    except (sqlite3.Error, ValueError):
        raise source.error("it is not a GeoPackage, or is damaged. Export it again") from None
    return features


def _unpacked(blob: bytes) -> "Geometry":
    """A GeoPackage's geometry is WKB, after a header whose flags give its length."""
    import shapely

    return shapely.from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :])


def _outline(source: Source, feature: _Feature, code: str) -> Outline:
    import pyproj
    import shapely

    try:
        to_degrees = pyproj.Transformer.from_crs(feature.crs, _DEGREES, always_xy=True).transform
        shape = shapely.transform(feature.shape(), lambda xy: np.column_stack(to_degrees(*xy.T)))
    except pyproj.exceptions.ProjError:
        raise source.error("its projection is unknown. Export it in EPSG:4326") from None
    except (shapely.errors.ShapelyError, IndexError):
        raise source.error(f"the shape of {code} is damaged. Export it again") from None
    if not (np.abs(shapely.get_coordinates(shape)) <= (360, 90)).all():
        raise source.error("it names no projection, and is not in degrees. Export it in EPSG:4326")
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(_in_one_piece(shape))))
    if not (polygons := [part for part in parts if part.geom_type == "Polygon" and part.area]):
        raise source.error(f"the shape of {code} is not an area. Give it as a polygon")
    shape = shapely.orient_polygons(shapely.MultiPolygon(polygons))
    square_metres, _ = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(shape)
    centre = shape.centroid
    return Outline(shapely.to_geojson(shape), square_metres / 1e6, centre.y, within_180(centre.x))


def _in_one_piece(shape: "Geometry") -> "Geometry":
    """Join a shape whose longitudes jump by a turn, at 180° or from 360° to 0°."""
    import shapely

    west, _, east, _ = shapely.bounds(shape)
    if not east - west > 180:
        return shape
    middle = (west + east) / 2
    moved = (360, 0) if east <= 180 else (0, -360)
    return shapely.transform(
        shape,
        lambda xy: np.column_stack([xy[:, 0] + np.where(xy[:, 0] < middle, *moved), xy[:, 1]]),
    )
