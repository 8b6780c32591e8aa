"""Daily fields of geopotential height or sea-level pressure."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tage.core.arrays import Dates, Floats
from tage.loaders.grids import HECTOPASCALS, Grid, Mesh, read_grids
from tage.loaders.source import Source
from tage.loaders.words import plain

_GRAVITY = 9.80665
_METRES = dict.fromkeys(("m", "gpm", "meter", "meters", "metre", "metres"), 1.0)
_METRES |= {"dam": 10.0, "gpdam": 10.0} | dict.fromkeys(("m2s2", "jkg", "jkg1"), 1 / _GRAVITY)
_SEA_LEVEL = ("psl", "slp", "msl", "mslp", "prmsl")
_NOON = 12


@dataclass(frozen=True)
class Field:
    """One variable at one level, on sorted days.

    `values` is [day, lat, lon], in `m` or `hPa`. Each day's field is the one at `hour` UTC.
    """

    name: str
    unit: str
    level: float | None
    hour: int
    mesh: Mesh
    dates: Dates
    values: Floats


def read_fields(
    source: Source, variable: str | None = None, hours: dict[str, int] | int | None = None
) -> list[Field]:
    """Read one field for each variable and level.

    If the file has several times a day, the one named by `hours` is kept. The default is noon, or
    the first time of day if there is no field at noon.
    """
    grids = read_grids(source, ("time", "level"), variable)
    return [field for grid in grids for field in _fields(source, grid, hours)]


def _fields(source: Source, grid: Grid, hours: dict[str, int] | int | None) -> Iterator[Field]:
    if "time" not in grid.axes:
        raise source.error(f"{grid.name} has no time axis. Add one, or pick another --variable")
    unit = plain(grid.unit)
    if unit not in _METRES and unit not in HECTOPASCALS:
        raise source.error(
            f"the unit {grid.unit!r} of {grid.name} is unknown. Give heights in m, geopotential in "
            "m2 s-2 or pressure in Pa or hPa, or pick another --variable"
        )
    times = grid.axes["time"]
    days = times.astype("datetime64[D]")
    clock = (times - days).astype("timedelta64[h]").astype(int)
    for level, values in zip(
        grid.axes.get("level", [None]), grid.along("level", "time"), strict=True
    ):
        name = _name(grid, level, is_height=unit in _METRES)
        hour = _chosen_hour(source, np.unique(clock).tolist(), hours, name)
        dates, rows = np.unique(days[clock == hour], return_index=True)
        if len(dates) < (clock == hour).sum():
            raise source.error("a time comes twice. Keep one field for each")
        scaled = values[clock == hour][rows].astype(float) * (_METRES | HECTOPASCALS)[unit]
        stored = "m" if unit in _METRES else "hPa"
        yield Field(name, stored, level, hour, grid.mesh, dates, scaled.astype(np.float32))


def _name(grid: Grid, level: float | None, *, is_height: bool) -> str:
    """Name a field alike whichever centre made it, so that a forecast matches the stored ones."""
    if is_height:
        return grid.name if level is None else f"z{level:g}"
    at_sea_level = grid.name.lower() in _SEA_LEVEL or "sea_level" in grid.standard_name
    return "slp" if at_sea_level else grid.name


def _chosen_hour(
    source: Source, present: list[int], hours: dict[str, int] | int | None, name: str
) -> int:
    wanted = hours.get(name) if isinstance(hours, dict) else hours
    if wanted in present:
        return int(wanted)
    if isinstance(hours, int):
        raise source.error(f"it has no field at {hours} UTC. Choose --hour from {present}")
    return _NOON if _NOON in present else present[0]
