"""Variables on a latitude-longitude grid, from CF NetCDF."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tage.core.arrays import Floats
from tage.loaders.source import Source
from tage.loaders.tables.netcdf import is_netcdf, numbers_of, open_netcdf, times_of
from tage.loaders.words import plain

HECTOPASCALS = {"hpa": 1.0, "mb": 1.0, "mbar": 1.0, "millibar": 1.0, "millibars": 1.0, "pa": 0.01}

# An axis is known by its name, its standard name or its unit.
_AXES = {
    "lat": "lat latitude y degreesnorth degreenorth",
    "lon": "lon longitude x degreeseast degreeeast",
    "level": "level lev plev pressure pressurelevel isobaricinhpa airpressure hpa pa mb millibar",
    "member": "member members realization realisation number ensemble ens m",
    "month": "month months targetmonth target lead leadtime leadmonth forecastmonth "
    "forecastperiod l",
    "year": "year years annee",
    "time": "time validtime date start startdate init inittime forecastreferencetime s t",
}


@dataclass(frozen=True)
class Mesh:
    """Latitudes from south to north, and longitudes from west to east without a jump."""

    lat: Floats
    lon: Floats

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return len(self.lat), len(self.lon)

    def matches(self, other: "Mesh") -> bool:
        """Whether the points are the same, to single precision."""
        return self.shape == other.shape and all(
            np.allclose(ours, theirs, rtol=0, atol=1e-3)
            for ours, theirs in ((self.lat, other.lat), (self.lon, other.lon))
        )

    def __str__(self) -> str:
        (south, north), (west, east) = self.lat[[0, -1]], self.lon[[0, -1]]
        return (
            f"{len(self.lat)} × {len(self.lon)} points, {south:g} to {north:g}°N, {west:g} to "
            f"{east:g}°E"
        )


@dataclass(frozen=True)
class Grid:
    """One variable on a grid.

    `values` is [*axes, lat, lon], with NaN where missing. `axes` gives each axis's coordinates.
    """

    name: str
    standard_name: str
    unit: str
    mesh: Mesh
    axes: dict[str, NDArray[Any]]
    values: Floats

    def along(self, *roles: str) -> Floats:
        """Arrange the values as [*roles, lat, lon]. An axis that the file lacks has length 1."""
        values, order = self.values, list(self.axes)
        for role in (role for role in roles if role not in order):
            values, order = values[np.newaxis], [role, *order]
        leading = [order.index(role) for role in roles]
        moved = np.moveaxis(values, leading, range(len(roles)))
        return moved.reshape(*moved.shape[: len(roles)], *self.mesh.shape)


def read_grids(source: Source, roles: tuple[str, ...], variable: str | None = None) -> list[Grid]:
    """Read every gridded variable, or only the one named.

    Apart from latitude and longitude, an axis whose role is not in `roles` must have length 1.
    """
    if not is_netcdf(source):
        if not source.on_disk:
            raise source.error("a table cannot stand for a grid. Give an xarray Dataset")
        raise source.error("it is not NetCDF. Convert it, as with `cdo -f nc copy`")
    with open_netcdf(source) as variables:
        gridded = {
            name: data
            for name, data in variables.items()
            if {"lat", "lon"}
            <= {axis_role(d, variables.get(d)) for d in data.dims if d in variables}
        }
        if not gridded:
            raise source.error("no variable has a latitude and a longitude axis. Regrid it")
        if variable is not None and variable not in gridded:
            raise source.error(f"it has no variable '{variable}'. Choose from {', '.join(gridded)}")
        return [
            _grid(source, name, variables, roles) for name in gridded if variable in (None, name)
        ]


def _grid(source: Source, name: str, variables: Any, wanted: tuple[str, ...]) -> Grid:
    data = variables[name]
    source.check_size(4 * int(np.prod(data.shape)))
    values = numbers_of(data, np.float32)
    axes: dict[str, NDArray[Any]] = {}
    for dimension, size in zip(data.dims, data.shape, strict=True):
        role = axis_role(dimension, variables.get(dimension))
        if role in ("lat", "lon", *wanted) and role not in axes:
            axes[role] = _coordinates(source, role, dimension, variables.get(dimension), size)
        elif size != 1:
            raise source.error(
                f"its dimension {dimension} is not understood here. Select one position, or "
                "average over it"
            )
    values = values.reshape([len(coordinates) for coordinates in axes.values()])
    for scalar, coordinate in variables.items():
        role = axis_role(scalar, coordinate)
        if not coordinate.dims and role in wanted and role not in axes:
            axes[role] = _coordinates(source, role, scalar, coordinate, 1)
            values = values[..., np.newaxis]
    if not values.size:
        raise source.error(f"{name} is empty. Download it again")

    values = np.moveaxis(values, [list(axes).index(role) for role in ("lat", "lon")], [-2, -1])
    lat, rows = np.unique(axes.pop("lat"), return_index=True)
    if np.abs(lat).max() > 90:
        raise source.error("its latitudes are not in degrees. Regrid it to latitude and longitude")
    lon, columns = _eastwards(axes.pop("lon"))
    described = (str(getattr(data, attribute, "")) for attribute in ("standard_name", "units"))
    return Grid(
        name,
        next(described),
        next(described),
        Mesh(lat, lon),
        axes,
        values[..., rows[:, np.newaxis], columns],
    )


def axis_role(name: str, variable: Any) -> str:
    """Say which axis of a grid a coordinate is, such as `lat`. Empty if it is none of them."""
    unit = str(getattr(variable, "units", ""))
    if " since " in unit:
        return "time"
    # One-letter units are left out: m and s would pass for the axes of members and start dates.
    words = name, getattr(variable, "standard_name", ""), unit * (len(unit) > 1)
    found = (role for word in words for role in _AXES if plain(word) in _AXES[role].split())
    return next(found, "")


def _coordinates(source: Source, role: str, name: str, variable: Any, size: int) -> NDArray[Any]:
    if role in ("member", "month"):
        is_numeric = variable is not None and np.issubdtype(variable.dtype, np.number)
        return np.atleast_1d(numbers_of(variable)) if is_numeric else np.arange(size) + 1.0
    if variable is None or variable.isnull().any():
        raise source.error(f"its dimension {name} has no coordinates. Add them")
    unit = str(getattr(variable, "units", ""))
    if role == "time" and " since " in unit:
        try:
            return np.atleast_1d(times_of(variable))
        except ValueError:
            raise source.error(
                f"the times of {name} are not days of the real calendar. Convert them"
            ) from None
    if role == "time":
        raise source.error(f"{name} has no unit such as 'days since 1900-01-01'. Add one")
    values = np.atleast_1d(numbers_of(variable)).round(5)
    if role == "level" and plain(unit or "hPa") not in HECTOPASCALS:
        raise source.error(f"its levels are in {unit!r}. Give pressure levels, in hPa or Pa")
    return np.asarray(values * HECTOPASCALS[plain(unit or "hPa")] if role == "level" else values)


def _eastwards(longitudes: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """Sort longitudes eastwards from their widest gap, so that a grid may span 0° or 180°."""
    lon, columns = np.unique(((longitudes + 180) % 360 - 180).round(5), return_index=True)
    gaps = np.diff(lon, prepend=lon[-1] - 360)
    first = int(np.argmax(gaps > gaps.max() - 1e-3))
    return np.append(lon[first:], lon[:first] + 360), np.roll(columns, -first)
