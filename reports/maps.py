"""Country outlines under a chart whose axes are longitude and latitude."""

import gzip
import json
from functools import cache
from importlib.resources import files

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from tage.archive.rows import Rows
from tage.core.arrays import Floats
from tage.reports.charts import GREY
from tage.reports.language import short, t

_LAND = "#eceee8"
_FEWEST_DEGREES = 3.0  # the outlines are 1:50 million, so a closer view would show no shape
_STEPS_ACROSS = 500  # finer detail is thinned out


def side_by_side(longitudes: Floats) -> Floats:
    """Count longitudes from −180 or from 0, whichever keeps them closer together."""
    western, eastern = (longitudes + 180) % 360 - 180, longitudes % 360
    return eastern if np.ptp(eastern) < np.ptp(western) - 1e-6 else western


def frame_around(
    longitudes: Floats, latitudes: Floats, size: ArrayLike, fewest_degrees: float = _FEWEST_DEGREES
) -> tuple[Floats, Floats]:
    """The south-west and north-east corners of a map of that width and height around the points."""
    points = np.stack([longitudes, latitudes])
    centre = (points.min(axis=1) + points.max(axis=1)) / 2
    scale = np.array(size) / [max(np.cos(np.radians(centre[1])), 0.2), 1]
    half = 0.58 * scale * (np.maximum(np.ptp(points, axis=1), fewest_degrees) / scale).max()
    return centre - half, centre + half


def countries_within(low: Floats, high: Floats) -> list[Floats]:
    """The outlines [point, longitude or latitude] that show between two corners."""
    step, shapes = (high - low) / _STEPS_ACROSS, []
    for ring, ring_low, ring_high in _rings():
        for shift in (-360, 0), (0, 0), (360, 0):
            if (ring_low + shift < high).all() and (ring_high + shift > low).all():
                cells = np.rint(np.clip(ring + shift, low - 4 * step, high + 4 * step) / step)
                shapes.append(step * cells[np.diff(cells, axis=0, prepend=np.inf).any(axis=1)])
    return [shape for shape in shapes if len(shape) > 2]


def draw_countries(
    axes: Axes,
    longitudes: Floats,
    latitudes: Floats,
    *,
    land: bool = True,
    fewest_degrees: float = _FEWEST_DEGREES,
) -> None:
    """Frame those points, true to shape at their middle latitude, and draw the outlines.

    Without `land`, they are lines over whatever else is drawn.
    """
    low, high = frame_around(longitudes, latitudes, axes.bbox.size, fewest_degrees)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    fill, layer = (_LAND, 0) if land else ("none", 3)
    outlines = PolyCollection(countries_within(low, high), fc=fill, ec=GREY, lw=0.5, zorder=layer)
    axes.add_collection(outlines, autolim=False)
    for axis, label in (axes.xaxis, _longitude), (axes.yaxis, _latitude):
        axis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(label))


def mark_basins(axes: Axes, basins: Rows, middle: float, colour: str) -> None:
    """Draw a triangle at each basin that has a position, on a map around longitude `middle`."""
    lon, lat = (basins.column(name).astype(float) for name in ("lon", "lat"))
    if not np.isnan(lon + lat).all():
        lon = (lon - middle + 180) % 360 - 180 + middle
        axes.plot(lon, lat, "^", ms=6, color=colour, label=t("basins_axis"), zorder=4)


def _longitude(degrees: float, _: int) -> str:
    degrees = (degrees + 180) % 360 - 180
    return f"{short(abs(degrees))}°{t('west') if degrees < 0 else 'E'}"


def _latitude(degrees: float, _: int) -> str:
    return f"{short(abs(degrees))}°{'S' if degrees < 0 else 'N'}" if abs(degrees) <= 90 else ""


@cache
def _rings() -> list[tuple[Floats, Floats, Floats]]:
    """Each country's outlines [point, longitude or latitude], with their bounding corners."""
    packed = (files("tage.reports") / "outlines/countries-50m.json.gz").read_bytes()
    topology = json.loads(gzip.decompress(packed))
    scale, origin = (topology["transform"][key] for key in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]
    rings = []
    for country in topology["objects"]["countries"]["geometries"]:
        for polygon in country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]:
            ring = np.concatenate([arcs[n] if n >= 0 else arcs[~n][::-1] for n in polygon[0]])
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            rings.append((ring, ring.min(axis=0), ring.max(axis=0)))
    return rings
