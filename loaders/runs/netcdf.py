"""Runs in NetCDF, as the Copernicus store and cfgrib write them, or as plain daily series."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tage.core.arrays import Dates, Floats
from tage.loaders.grids import axis_role
from tage.loaders.places import CUT_TO_BASIN_DEGREES, Cells, Place, weighted_means
from tage.loaders.reading import ReadOptions
from tage.loaders.runs.run import NOISE_MM, VARIABLES, Run, RunFile, never_falls
from tage.loaders.source import Source
from tage.loaders.steps import daily_means, daily_totals
from tage.loaders.tables.netcdf import coordinate, numbers_of, open_netcdf, role_of
from tage.loaders.variables import Variable, check_possible, weather_variables
from tage.loaders.words import plain

_ORDER = "basin", "issue", "member", "step"
_ACCUMULATED = "tp", "totalprecipitation"
_NEARBY_KM = 100
_DAY = np.timedelta64(1, "D")


@dataclass(frozen=True)
class _Axes:
    """The axes of a file of runs. `dimensions` maps roles to names, and `times` is [issue, step].

    With `stepped`, the times are the ends of a model's steps rather than the days themselves.
    """

    dimensions: dict[str, str]
    labels: dict[str, NDArray[Any]]
    issues: Dates | None
    times: Dates
    stepped: bool


def read_netcdf_runs(source: Source, options: ReadOptions, places: Sequence[Place]) -> RunFile:
    """Read every run of a NetCDF file. A grid is averaged for each place."""
    found = RunFile(source)
    with open_netcdf(source) as variables:
        weather = weather_variables(source, variables, options)
        first = next(iter(weather.values()))
        axes = _axes(source, variables, first.data.dims)
        basins: list[str | None] = list(axes.labels.get("basin", [None]))
        cells = None
        if "lat" in axes.dimensions:
            weights = _cells(found, axes, places)
            basins, cells = [*weights], np.array([own.ravel() for own in weights.values()])
        values = {name: _values(source, own, axes, cells) for name, own in weather.items()}
    members = list(axes.labels.get("member", ["1"]))
    rain = weather.get("precip_mm")
    # ECMWF's tp adds up from the start of the run, but daily totals often keep that name. So the
    # values decide which it is.
    accumulated = bool(rain and plain(rain.name) in _ACCUMULATED) and (
        (axes.stepped or "number" in axes.dimensions.values()) and never_falls(values["precip_mm"])
    )
    for number, times in enumerate(axes.times):
        issue = None if axes.issues is None else axes.issues[number]
        own = {name: values[name][:, number] for name in values}
        first_day, days = _days(own, weather, issue, times, axes.stepped, accumulated)
        for name, series in zip(VARIABLES, days, strict=True):
            if name in weather:
                check_possible(source, weather[name], series, noise_mm=NOISE_MM)
        days[0] = days[0].clip(0)
        for place, basin in enumerate(basins):
            found.add(basin, Run(first_day, members, days[:, place], issue is not None))
    if rain and not accumulated:
        found.check_rain(rain.name, has_unit=rain.has_unit)
    elif rain and not rain.has_unit:
        raise source.error(
            f'{rain.name} has no unit. Give it as in --column "{rain.name}=precip (m)"'
        )
    return found


def _axes(source: Source, variables: Any, dimensions: tuple[str, ...]) -> _Axes:
    roles: dict[str, str] = {}
    for name in [*dimensions, *variables]:  # a dimension's own coordinate comes first
        variable = variables.get(name)
        own = () if variable is None else variable.dims
        grid = axis_role(name, variable) if variable is not None and name in dimensions else ""
        role = grid if grid in ("lat", "lon") else role_of(name, variable)
        if role and len(own) <= 1 and set(own) <= set(dimensions):
            roles.setdefault(role, name)
    if "lead" in roles and "issue" not in roles and "time" in variables:
        roles["issue"] = "time"  # as cfgrib names it
    has_leads = {"lead", "issue"} <= roles.keys()
    if (step := roles.get("lead" if has_leads else "date", "")) not in variables:
        raise source.error("it has neither times nor a start and steps. Add a coordinate `time`")

    named = {role: roles[role] for role in (*_ORDER[:3], "lat", "lon") if role in roles}
    along = {
        role: own[0]
        for role, name in (named | {"step": step}).items()
        if (own := variables[name].dims if name in variables else (name,))
    }
    if ("lat" in along) != ("lon" in along):
        raise source.error("its grid has only one of latitude and longitude. Average over it")
    labels = {
        role: np.atleast_1d(
            numbers_of(variables[name]) if role in ("lat", "lon")
            else coordinate(source, role, variables[name])
        )
        for role, name in named.items()
        if name in variables
    }  # fmt: skip
    if "member" in along and "member" not in labels:
        data = next(own for own in variables.values() if own.dims == dimensions)
        labels["member"] = (np.arange(data.shape[dimensions.index(along["member"])]) + 1).astype(
            str
        )
    issues = labels.get("issue")
    steps = np.atleast_1d(coordinate(source, "lead" if has_leads else "date", variables[step]))
    if issues is None:
        return _Axes(along, labels, None, steps[np.newaxis], False)
    times = issues[:, np.newaxis] + steps if has_leads else np.tile(steps, (len(issues), 1))
    return _Axes(along, labels, issues, times, has_leads and not step.startswith("lead"))


def _cells(found: RunFile, axes: _Axes, places: Sequence[Place]) -> dict[str, Floats]:
    """The weights of the cells, for each place that the grid serves."""
    cells, weights = Cells.of_axes(axes.labels["lat"], axes.labels["lon"]), {}
    for place in places:
        away, code = cells.distance_km(place), place.basin
        if place.outline and (shares := cells.shares(place.outline)).sum() > 0.5:
            weights[code] = shares
        elif cells.width_degrees <= CUT_TO_BASIN_DEGREES:
            weights[code] = cells.areas
            if away and away > _NEARBY_KM:
                found.warnings.append(f"the grid is {away:.0f} km from basin {code}")
        elif away == 0:
            weights[code] = cells.around(place)
        else:
            cause = "has no position" if away is None else f"is {away:.0f} km from the grid"
            found.warnings.append(f"basin {code} {cause}, and is left out")
    if not weights:
        raise found.source.error(
            "no basin is known to lie in its grid. Give their positions with `tage ingest --basins "
            "TABLE`, or cut the grid to the basin"
        )
    return weights


def _values(source: Source, variable: Variable, axes: _Axes, cells: Floats | None) -> Floats:
    """Read a variable as [basin, issue, member, step], in the stored unit."""
    own, known = variable.data.dims, axes.dimensions
    for name, size in zip(own, variable.data.shape, strict=True):
        if size > 1 and name not in known.values():
            raise source.error(f"its dimension {name} is not understood. Average over it")
    if not set(known.values()) <= set(own):
        raise source.error("its variables are not on the same dimensions. Give each its own file")
    source.check_size(4 * variable.data.size)
    roles = [role for role in (*_ORDER, "lat", "lon") if role in known]
    values = np.moveaxis(variable.read(), [own.index(known[r]) for r in roles], range(len(roles)))
    sizes = dict(zip(roles, values.shape, strict=False))
    values = values.reshape(*(sizes.get(role, 1) for role in _ORDER), -1)
    if cells is None:
        return values[..., 0].astype(float)
    return np.moveaxis(weighted_means(values[0], cells)[0], -1, 0)


def _days(
    values: dict[str, Floats],
    variables: dict[str, Variable],
    issue: np.datetime64 | None,
    times: Dates,
    stepped: bool,
    accumulated: bool,
) -> tuple[date, Floats]:
    """One run's first day, and its weather [variable, basin, member, day]."""
    order = np.argsort(times)
    if issue is not None:
        order = order[times[order] >= issue]
    times, values = times[order], {name: own[..., order] for name, own in values.items()}
    spacing = np.diff(times).min() if len(times) > 1 else _DAY
    shape = next(iter(values.values())).shape[:-1]
    rain = values.get("precip_mm", np.zeros(len(times)))
    # Decide whether each time is the end of a step. No rain can have fallen by step 0, so if that
    # step has some, each time labels a whole day instead.
    ends = (
        accumulated
        or spacing < _DAY
        or (stepped and (times[0] > issue or not (rain[..., 0] > 0).any()))
    )
    if not ends:
        dates = times.astype("datetime64[D]")
        days = np.full((len(VARIABLES), *shape, int(np.ptp(dates).astype(int)) + 1), np.nan)
        for name, own in values.items():
            days[VARIABLES.index(name)][..., (dates - dates[0]).astype(int)] = own
        return dates[0].item(), days

    start = issue if issue is not None else times[0] - spacing * bool((rain[..., 0] > 0).any())
    at_midnight = times == times.astype("datetime64[D]")
    first = (
        (start + _DAY - np.timedelta64(1, "s")).astype("datetime64[D]")
        if at_midnight.any()
        else start
    )
    bounds = first + _DAY * np.arange((times[-1] - first) // _DAY + 1)
    days = np.full((len(VARIABLES), *shape, max(len(bounds) - 1, 0)), np.nan)
    for name, own in values.items():
        if name == "temp_c" or variables[name].is_rate:
            daily = daily_means(own, times, bounds)
        else:
            piled = accumulated and name == "precip_mm"
            daily = daily_totals(own, times, start, bounds, accumulated=piled)
        days[VARIABLES.index(name)] = daily
    return np.array(first, "datetime64[D]").item(), days
