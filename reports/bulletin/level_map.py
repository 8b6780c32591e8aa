"""The map of the zones' and rivers' levels, on the bulletin's first page."""

import re
from typing import Any

import numpy as np
import shapely
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Bbox
from shapely.geometry.base import BaseGeometry

from tage.core.arrays import Floats
from tage.reports.bulletin.rivers import River
from tage.reports.bulletin.standing import Standing
from tage.reports.bulletin.zones import ZoneRow, letter
from tage.reports.charts import INK, chart
from tage.reports.drawing import set_ticks
from tage.reports.language import t
from tage.reports.maps import draw_countries, side_by_side
from tage.reports.pages import page_name

# Colour, colour of text, and shape, as in `bulletin.css`.
MARKS = {
    "grade1": ("#ffe55c", INK, "o"),
    "grade2": ("#ffab40", INK, "p"),
    "grade3": ("#ff6e4a", INK, "D"),
    "grade4": ("#a50f1e", "white", "s"),
    "normal": ("#ffffff", INK, "o"),
    "idle": ("#ffffff", INK, "H"),
    "unknown": ("#596472", "white", "H"),
}
_MOST_NUMBERED = 60
_STEPS_ACROSS = 400  # finer detail of an outline is left out


class LevelMap:
    """The map, drawn once. It has no `svg` if it would show a lone gauge."""

    def __init__(self, rivers: list[River], zones: list[ZoneRow], outlines: dict[str, str]) -> None:
        placed = {
            number: river
            for number, river in enumerate(rivers, 1)
            if None not in (river.basin["lon"], river.basin["lat"])
        }
        shapes = {
            letter(number): (zone, shapely.from_geojson(outlines[zone.code]))
            for number, zone in enumerate(zones, 1)
            if zone.code in outlines
        }
        self._rivers, self._zones = placed, {key: zone for key, (zone, _) in shapes.items()}
        self.svg = _level_map(placed, shapes) if shapes or len(placed) > 1 else None
        self.has_estimates = any(river.is_estimated for river in placed.values())
        self.rivers_off = len(rivers) - len(placed)
        self.zones_off = len(zones) - len(shapes) if shapes else 0

    def linked(self, *, inline: bool) -> Markup:
        """With each mark named, and leading to its sheet, which is `inline` or on its own page."""

        def link(match: re.Match[str]) -> str:
            standing: Standing
            if match[1].isdecimal():
                standing = river = self._rivers[int(match[1])]
                address = (
                    "#" * inline + page_name("river", standing.code)
                    if river.forecast
                    else "#rivers"
                )
            else:
                standing, address = self._zones[match[1]], f"#zone-{match[1]}"
            title = (
                t("marked_estimated", name=standing.title)
                if standing.is_estimated
                else standing.title
            )
            anchor = Markup('<a href="{}"><title>{}: {}</title>')
            return anchor.format(address, title, standing.worst.label)

        return Markup(re.sub(r'<a xlink:href="#(\w+)"[^>]*>', link, str(self.svg)))


@chart((4.4, 3.9), legend_rows=0)
def _level_map(
    axes: Axes, rivers: dict[int, River], zones: dict[str, tuple[ZoneRow, BaseGeometry]]
) -> None:
    axes.set_position((0.005, 0.005, 0.99, 0.99))
    corners = np.reshape([shape.bounds for _, shape in zones.values()], (-1, 2))
    lon, lat = np.array([*([r.basin["lon"], r.basin["lat"]] for r in rivers.values()), *corners]).T
    lon = side_by_side(lon)
    draw_countries(axes, lon, lat, fewest_degrees=0.5)
    for axis in axes.xaxis, axes.yaxis:
        set_ticks(axis, [])
    for key, (zone, shape) in reversed(zones.items()):
        _draw_zone(axes, key, zone, shape, is_lettered=len(zones) <= _MOST_NUMBERED)
    if rivers:
        _mark_gauges(axes, rivers, np.c_[lon, lat][: len(rivers)], has_zones=bool(zones))


def _draw_zone(
    axes: Axes, key: str, zone: ZoneRow, shape: BaseGeometry, *, is_lettered: bool
) -> None:
    west, east = axes.get_xlim()
    turns = round(((west + east) / 2 - shape.centroid.x) / 360)
    shape = shapely.transform(shape, lambda points: points + np.array([360 * turns, 0]))
    rings = shapely.get_rings(shapely.get_parts(shape.simplify((east - west) / _STEPS_ACROSS)))
    path = Path.make_compound_path(*(Path(ring.coords, closed=True) for ring in rings))
    colour, text, _ = MARKS[zone.worst.style]
    axes.add_artist(PathPatch(path, fc=colour, ec=INK, lw=0.7, zorder=2, url=f"#{key}"))
    if is_lettered:
        x, y = shape.representative_point().coords[0]
        axes.text(x, y, key, color=text, ha="center", va="center", size=11, weight="bold", zorder=7)


def _mark_gauges(axes: Axes, rivers: dict[int, River], gauges: Floats, *, has_zones: bool) -> None:
    """A mark at each gauge, the worst on top. It has its number if there is room."""
    is_numbered, places = len(rivers) <= _MOST_NUMBERED and not has_zones, gauges
    size = 15 if is_numbered else min(max(4, 70 / np.sqrt(len(rivers))), 6 if has_zones else 15)
    if is_numbered:
        spread = _apart(axes.transData.transform(gauges), 1.1 * size, axes.bbox)
        places = axes.transData.inverted().transform(spread)
        axes.plot(*np.stack([gauges, places]).transpose(2, 0, 1), ".-", color=INK, lw=0.6, ms=3)
    for (number, river), (x, y) in reversed([*zip(rivers.items(), places, strict=True)]):
        colour, text, shape = MARKS[river.worst.style]
        layer, scale = 5 + 1 / number, {"D": 0.88, "s": 0.92, "o": 1}.get(shape, 1.18)
        style = {"color": colour, "mec": INK, "mew": 0.7, "zorder": layer, "url": f"#{number}"}
        axes.plot(x, y, shape, ms=size * scale, **style)
        if river.is_estimated:
            ring: dict[str, Any] = {"fc": "none", "ec": INK, "lw": 0.8, "ls": (0, (2, 1.5))}
            axes.scatter(x, y, (size + 6) ** 2, zorder=layer - 1e-6, **ring)
        if is_numbered:
            place = {"ha": "center", "va": "center_baseline", "zorder": layer + 1e-6}
            axes.text(x, y, str(number), place, color=text, size=9)


def _apart(points: Floats, distance: float, frame: Bbox) -> Floats:
    """Push the points apart until their marks no longer hide each other."""
    turns = np.arange(len(points))
    places = points + 0.01 * np.c_[np.cos(turns), np.sin(turns)]  # two gauges may share a position
    for _ in range(100):
        offsets = places[:, np.newaxis] - places
        lengths = np.maximum(np.linalg.norm(offsets, axis=2, keepdims=True), 1e-9)
        places += 0.3 * (offsets / lengths * np.maximum(distance - lengths, 0)).sum(axis=1)
        places = np.clip(places, *frame.padded(-distance / 2).get_points())
    return np.asarray(places)
