"""Maps of the stations by class. They share one drawing of the land, so a page can hold a dozen."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tage.core.arrays import Floats
from tage.reports.maps import countries_within, frame_around, side_by_side
from tage.reports.situation.stations import Station

CLASSES = "very low", "low", "moderately low", "normal", "moderately high", "high", "very high"
SIDE = 400  # of a map, in its own units
_MOST_NAMED = 60  # stations whose marks give their name under the pointer
# A mark of unit size, after a move to its centre. Low points down, and high points up.
_DOWN, _UP = "m-1.15,-.75h2.3l-1.15,2z", "m-1.15,.75h2.3l-1.15,-2z"
_ROUND = "m-.8,0a.8,.8 0 1 0 1.6,0a.8,.8 0 1 0 -1.6,0z"
_CROSS = "m-.7,-.7l1.4,1.4m0,-1.4l-1.4,1.4"
_SHAPES = {"dry": "m-.95,-.95h1.9v1.9h-1.9z", "normal": _ROUND, "unrated": _CROSS}


class Group(NamedTuple):
    """The stations in one class. `style` is its CSS class, and `key` names its words."""

    style: str
    key: str
    stations: list[Station]

    @property
    def shape(self) -> str:
        """Its mark, as a relative SVG path."""
        kind = self.style.split()[0]
        return _SHAPES.get(kind, _DOWN if kind.endswith("low") else _UP)


def by_class(stations: Sequence[Station], figure: str) -> list[Group]:
    """Group by the class of an index, the lowest first."""
    styles = {name: (name.replace(" ", "-"), "class_" + name) for name in ("dry", *CLASSES)}
    return _grouped(stations, styles, lambda station: station.of(figure, "class"))


def by_rarity(stations: Sequence[Station]) -> list[Group]:
    """Group by the return period of the month's lowest flow."""
    bounds = {10: "very-low", 5: "low", 0: "normal"}

    def rarity(station: Station) -> str | None:
        if station.of("low_flow", "lowest") == 0:
            return "dry"
        years = station.of("low_flow", "return_years")
        return years and next(str(bound) for bound in bounds if years >= bound)

    styles = {str(bound): (style, f"rarity_{bound}") for bound, style in bounds.items()}
    return _grouped(stations, {"dry": ("dry", "class_dry")} | styles, rarity)


def by_chance(stations: Sequence[Station], figure: str) -> list[Group]:
    """Group by the chance of low flow. One that is beyond its useful horizon is faint."""
    bounds = {50: "very-low", 30: "moderately-low", 0: "normal"}

    def chance(station: Station) -> str | None:
        if (low := station.of(figure, "chance_low")) is None:
            return None
        bound = next(bound for bound in bounds if 100 * low >= bound)
        return f"{bound}{'' if station.of(figure, 'useful') else ' faint'}"

    styles = {
        f"{bound}{faint}": (style + faint, f"low_chance_{bound}{faint}")
        for bound, style in bounds.items()
        for faint in ("", " faint")
    }
    return _grouped(stations, styles, chance)


def _grouped(
    stations: Sequence[Station],
    styles: dict[str, tuple[str, str]],
    kind_of: Callable[[Station], str | None],
) -> list[Group]:
    groups = {
        kind: Group(style, key.replace(" ", "_"), []) for kind, (style, key) in styles.items()
    }
    unrated = Group("unrated", "class_unrated", [])
    for station in stations:
        groups.get(kind_of(station) or "", unrated).stations.append(station)
    return [group for group in (*groups.values(), unrated) if group.stations]


class ClassMap:
    """Where the stations are. It has no `land` if fewer than two have a position."""

    def __init__(self, stations: Sequence[Station]) -> None:
        placed = [
            station
            for station in stations
            if None not in (station.basin["lon"], station.basin["lat"])
        ]
        self.land: str | None = None
        self.unplaced, self.is_named = len(stations) - len(placed), len(placed) <= _MOST_NAMED
        if len(placed) < 2:
            return
        lon, lat = np.array([[station.basin["lon"], station.basin["lat"]] for station in placed]).T
        lon = side_by_side(lon)
        low, high = frame_around(lon, lat, (1, 1), fewest_degrees=0.5)
        self.scale = float(np.clip(70 / np.sqrt(len(placed)), 3, 11))  # of a mark

        def written(points: Floats, scale: float = 1) -> list[str]:
            shares = (points - [low[0], high[1]]) / (high - low) * [1, -1]
            return [f"{x:g},{y:g}" for x, y in (SIDE * shares / scale).round(1).tolist()]

        self.land = "".join(f"M{' '.join(written(ring))}z" for ring in countries_within(low, high))
        places = written(np.c_[lon, lat], self.scale)
        self._places = {station.code: place for station, place in zip(placed, places, strict=True)}

    def marks(self, group: Group) -> list[tuple[str, str]]:
        """SVG paths to be magnified by `scale`, each with its station's name if there are few."""
        placed = [station for station in group.stations if station.code in self._places]
        paths = [
            (f"M{self._places[station.code]}{group.shape}", station.title) for station in placed
        ]
        return paths if self.is_named else [("".join(path for path, _ in paths), "")]
