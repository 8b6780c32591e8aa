"""Daily or hourly weather in CF NetCDF, on latitudes and longitudes or on a projection."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tage.core.arrays import Floats
from tage.core.errors import DataError
from tage.loaders.gridded.averaging import Averages, is_enough, weights_of
from tage.loaders.places import CUT_TO_BASIN_DEGREES, Cells, Place, weighted_means
from tage.loaders.reading import ReadOptions
from tage.loaders.source import Source
from tage.loaders.tables.netcdf import is_netcdf, meaning_of, numbers_of, open_netcdf, role_of
from tage.loaders.timing import Clock
from tage.loaders.variables import Variable, weather_variables, worth_reading
from tage.loaders.weather_days import WeatherDays, of_place, weather_days
from tage.loaders.words import plain

NAME = "CF grid"

_VALUES_AT_ONCE = 5_000_000
_DEGREES = {
    "lat": ("lat", "latitude", "degreesnorth", "degreenorth"),
    "lon": ("lon", "longitude", "degreeseast", "degreeeast"),
}
_PROJECTED = {
    "x": ("x", "projectionxcoordinate", "gridlongitude", "rlon"),
    "y": ("y", "projectionycoordinate", "gridlatitude", "rlat"),
}


def recognises(source: Source) -> bool:
    if not is_netcdf(source):
        return False
    try:
        with open_netcdf(source, in_place=True) as variables:
            gridded = {
                name: data for name, data in variables.items() if _is_gridded(variables, data)
            }
            meanings = (meaning_of(name, data, ReadOptions()) for name, data in gridded.items())
            # Flows are not averaged over a basin. A file that has them is read as a series.
            return bool(gridded) and not any(
                meaning and meaning.role == "flow" for meaning in meanings
            )
    except DataError:
        return False


def read(source: Source, options: ReadOptions, places: Sequence[Place]) -> Averages:
    """Average the grid over each basin, reading only the part of it that holds the basins."""
    with open_netcdf(source, in_place=True, observed=True) as variables:
        gridded = {name: data for name, data in variables.items() if _is_gridded(variables, data)}
        weather = weather_variables(source, gridded, options)
        series = {
            name: _series(source, variables, variable, places, options)
            for name, variable in weather.items()
        }
        warnings = list(worth_reading(gridded, weather.values(), options))
    daily = {name: days for name, (days, _) in series.items()}
    warnings += [converted.warning for converted in daily.values() if converted.warning]
    columns = [converted.described for converted in daily.values()]
    found = Averages(NAME, columns, warnings)
    for number, place in enumerate(places):
        least = min(covered[number] for _, covered in series.values())
        found.add(place, *of_place(daily, number), least)
    return found


def _named(variables: Any, words: tuple[str, ...], dimensions: Sequence[str]) -> Any:
    """Find a coordinate on these dimensions whose name, standard name or unit is among `words`."""
    for name, variable in variables.items():
        labels = name, getattr(variable, "standard_name", ""), getattr(variable, "units", "")
        along = variable.dims and set(variable.dims) <= set(dimensions)
        if along and len(variable.dims) <= 2 and any(plain(str(w)) in words for w in labels):
            return variable
    return None


def _is_gridded(variables: Any, data: Any) -> bool:
    return len(data.dims) >= 3 and any(
        all(_named(variables, words, data.dims) is not None for words in kind.values())
        for kind in (_DEGREES, _PROJECTED)
    )


def _cells(source: Source, variables: Any, data: Any) -> tuple[Cells, tuple[str, ...]]:
    """The grid, and its two dimensions."""
    lat, lon = (_named(variables, words, data.dims) for words in _DEGREES.values())
    if lat is not None and lon is not None:
        degrees = numbers_of(lat), numbers_of(lon)
        if len(lat.dims) == 2 and lat.dims == lon.dims:
            return Cells(*degrees), lat.dims
        if len({*lat.dims, *lon.dims}) == 2:
            return Cells.of_axes(*degrees), (*lat.dims, *lon.dims)
        raise source.error("its positions are a list of points. Give a grid, or a table")
    import pyproj

    x, y = (_named(variables, words, data.dims) for words in _PROJECTED.values())
    mapping = variables.get(getattr(data, "grid_mapping", ""))
    try:
        crs = pyproj.CRS.from_cf(mapping.attrs if mapping is not None else {})
        to_degrees = pyproj.Transformer.from_crs(crs, "OGC:CRS84", always_xy=True).transform
    except (pyproj.exceptions.ProjError, KeyError):
        raise source.error("it has neither latitudes nor a known grid_mapping. Add one") from None
    metres = 1000 if getattr(x, "units", "") == "km" else 1
    east, north = to_degrees(*np.meshgrid(*(metres * numbers_of(axis) for axis in (x, y))))
    return Cells(north, east), (*y.dims, *x.dims)


def _time(source: Source, variables: Any, data: Any, plane: tuple[str, ...]) -> str:
    """Return the time dimension."""
    others = [name for name in data.dims if name not in plane]
    timed = [name for name in others if " since " in str(getattr(variables.get(name), "units", ""))]
    for name, size in zip(data.dims, data.shape, strict=True):
        if name in others and name not in timed[:1] and size > 1:
            if role_of(name, variables.get(name)) in ("member", "lead"):
                raise source.error("it is a weather forecast. Load it with `tage ingest-weather`")
            raise source.error(f"its dimension {name} is not understood. Select one position")
    if not timed:
        raise source.error(f"{data.name} has no time with a unit such as 'days since 1900-01-01'")
    return str(timed[0])


def _series(
    source: Source,
    variables: Any,
    variable: Variable,
    places: Sequence[Place],
    options: ReadOptions,
) -> tuple[WeatherDays, Floats]:
    """The daily means, and the least share of each basin that a mean rests on."""
    data = variable.data
    cells, plane = _cells(source, variables, data)
    time = _time(source, variables, data, plane)
    clock, order = Clock.of(variables, variables[time])
    times = clock.times
    unplaced = cells.areas * (cells.width_degrees <= CUT_TO_BASIN_DEGREES)
    used, shares = [], []
    for place in places:
        weighted = unplaced if (weighted := weights_of(place, cells)) is None else weighted
        used.append(np.flatnonzero(weighted))
        shares.append(weighted.ravel()[used[-1]])
    rows, columns = np.unravel_index(np.concatenate(used), cells.lat.shape)
    means, covered = np.full((2, len(places), len(times)), np.nan)
    if len(rows):
        box = slice(rows.min(), rows.max() + 1), slice(columns.min(), columns.max() + 1)
        step = max(1, _VALUES_AT_ONCE // cells.lat[box].size)
        kept = [name for name in data.dims if name in (time, *plane)]
        for first in range(0, len(times), step):
            part = dict(zip((time, *plane), (slice(first, first + step), *box), strict=True))
            values = variable.read(tuple(part.get(name, 0) for name in data.dims))
            values = values.transpose([kept.index(name) for name in part])
            for number, (chosen, weights) in enumerate(zip(used, shares, strict=True)):
                row, column = np.unravel_index(chosen, cells.lat.shape)
                inside = values[:, row - box[0].start, column - box[1].start]
                mean, cover = weighted_means(inside, weights[np.newaxis])
                means[number, part[time]], covered[number, part[time]] = mean[:, 0], cover[:, 0]
    enough = np.array([is_enough(*pair) for pair in zip(places, covered, strict=True)])
    days = weather_days(source, variable, clock, np.where(enough, means, np.nan)[:, order], options)
    return days, np.where(enough, covered, 1).min(axis=1, initial=1)
