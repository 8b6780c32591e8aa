"""Runs in NetCDF, as the Copernicus store and cfgrib write them, or as plain daily series."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tage.core.arrays import Floats
from tage.loaders.grids import axis_role
from tage.loaders.places import CUT_TO_BASIN_DEGREES, Cells, Place, weighted_means
from tage.loaders.reading import ReadOptions
from tage.loaders.runs.run import VARIABLES, RunFile, WeatherRun
from tage.loaders.source import Source
from tage.loaders.steps import HOUR, NOISE_MM
from tage.loaders.tables.netcdf import coordinate, numbers_of, open_netcdf, role_of
from tage.loaders.timing import OWN_DAY, SINCE_START, Clock, Timing, bounds_of, dips, timings_of
from tage.loaders.variables import (
    Variable,
    check_possible,
    weather_variables,
    worth_reading,
)
from tage.loaders.words import some

_ORDER = "basin", "issue", "member", "step"
_NEARBY_KM = 100


@dataclass(frozen=True)
class _Axes:
    """The axes of a file of runs. `dimensions` maps roles to names.

    There is a clock for each issue, and `order` puts the file's steps on them.
    """

    dimensions: dict[str, str]
    labels: dict[str, NDArray[Any]]
    clocks: list[Clock]
    order: NDArray[np.intp]


def read_netcdf_runs(source: Source, options: ReadOptions, places: Sequence[Place]) -> RunFile:
    """Read every run of a NetCDF file. A grid is averaged for each place."""
    found = RunFile(source)
    with open_netcdf(source) as variables:
        weather = list(weather_variables(source, variables, options).values())
        axes = _axes(source, variables, weather[0].data.dims)
        basins: list[str | None] = list(axes.labels.get("basin", [None]))
        cells = None
        if "lat" in axes.dimensions:
            weights = _cells(found, axes, places)
            basins, cells = [*weights], np.array([shares.ravel() for shares in weights.values()])
        values = [_values(source, variable, axes, cells)[..., axes.order] for variable in weather]
        found.warnings += worth_reading(variables, weather, options)
    members = list(axes.labels.get("member", ["1"]))
    timings = timings_of(source, zip(weather, values, strict=True), axes.clocks[0], options)
    found.warnings += [timing.warning for timing in timings if timing.warning]
    is_late = (axes.clocks[0].times_of_day > 12 * HOUR).any()
    if is_late and not options.totals and any(timing.covers == OWN_DAY for timing in timings):
        found.warnings.append(
            "each value is taken to be of the day that it is dated in UTC, though its time may be "
            "the next day's midnight in another time zone. If it is, give local dates"
        )
    for number, clock in enumerate(axes.clocks):
        first_day, days = _days(
            source, timings, [by_place[:, number] for by_place in values], clock
        )
        for place, basin in enumerate(basins):
            found.add(
                basin, WeatherRun(first_day, members, days[:, place], clock.issue is not None)
            )
    for timing, steps in zip(timings, values, strict=True):
        if timing.variable.role == "precip":
            _check_rain(found, timing, steps, members)
    return found


def _check_rain(found: RunFile, timing: Timing, values: Floats, members: list[str]) -> None:
    name = timing.variable.name
    if not timing.variable.written:
        if timing.is_running:
            raise found.source.error(
                f'{name} has no unit. Give it as in --column "{name}=precip (m)"'
            )
        found.refuse_metres(name)
    if timing.covers == SINCE_START and (falls := dips(values).max(axis=(0, 1))).max() > NOISE_MM:
        faulty = some(members[position] for position in np.flatnonzero(falls > NOISE_MM))
        found.warnings.append(
            f"the running total of member {faulty} falls by up to {falls.max():.3g} mm. A slight "
            "fall counts as no rain, and a deep one as a gap"
        )


def _axes(source: Source, variables: Any, dimensions: tuple[str, ...]) -> _Axes:
    roles: dict[str, str] = {}
    for name in [*dimensions, *variables]:  # a dimension's own coordinate comes first
        variable = variables.get(name)
        dims = () if variable is None else variable.dims
        grid = axis_role(name, variable) if variable is not None and name in dimensions else ""
        role = grid if grid in ("lat", "lon") else role_of(name, variable)
        if role and len(dims) <= 1 and set(dims) <= set(dimensions):
            roles.setdefault(role, name)
    if "lead" in roles and "issue" not in roles and "time" in variables:
        roles["issue"] = "time"  # as cfgrib names it
    has_leads = {"lead", "issue"} <= roles.keys()
    if (step := roles.get("lead" if has_leads else "date", "")) not in variables:
        raise source.error("it has neither times nor a start and steps. Add a coordinate `time`")

    named = {role: roles[role] for role in (*_ORDER[:3], "lat", "lon") if role in roles}
    along = {
        role: dims[0]
        for role, name in (named | {"step": step}).items()
        if (dims := variables[name].dims if name in variables else (name,))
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
        data = next(variable for variable in variables.values() if variable.dims == dimensions)
        labels["member"] = (np.arange(data.shape[dimensions.index(along["member"])]) + 1).astype(
            str
        )
    kind, edges = "lead" if has_leads else "date", bounds_of(variables, variables[step])
    steps = np.atleast_1d(coordinate(source, kind, variables[step]))
    order = np.argsort(steps)
    if len(np.unique(steps)) < len(steps):
        raise source.error(f"a value of its {step} comes twice. Keep one of each")
    bounds = None
    if edges is not None:
        bounds = coordinate(source, kind, variables[step], edges).reshape(-1, 2)[order]
    clocks = [
        Clock(
            origin + steps[order],
            None if bounds is None else origin + bounds,
            is_forecast=True,
            issue=issue,
            counts_steps=has_leads and not step.startswith("lead"),
        )
        for issue in labels.get("issue", [None])
        for origin in [issue if has_leads else np.timedelta64(0, "s")]
    ]
    return _Axes(along, labels, clocks, order)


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
    dims, known = variable.data.dims, axes.dimensions
    for name, size in zip(dims, variable.data.shape, strict=True):
        if size > 1 and name not in known.values():
            raise source.error(f"its dimension {name} is not understood. Average over it")
    if not set(known.values()) <= set(dims):
        raise source.error("its variables are not on the same dimensions. Give each its own file")
    source.check_size(4 * variable.data.size)
    roles = [role for role in (*_ORDER, "lat", "lon") if role in known]
    values = np.moveaxis(variable.read(), [dims.index(known[r]) for r in roles], range(len(roles)))
    sizes = dict(zip(roles, values.shape, strict=False))
    values = values.reshape(*(sizes.get(role, 1) for role in _ORDER), -1)
    if cells is None:
        return values[..., 0].astype(float)
    return np.moveaxis(weighted_means(values[0], cells)[0], -1, 0)


def _days(
    source: Source, timings: list[Timing], values: list[Floats], clock: Clock
) -> tuple[date, Floats]:
    """One run's first day, and its weather [variable, basin, member, day]."""
    found = []
    for timing, stepped in zip(timings, values, strict=True):
        steps = timing.steps(clock, stepped).on_the_clock()
        if clock.issue is not None:  # days before a run was issued are not a forecast
            steps = steps.only(steps.days >= clock.issue.astype("datetime64[D]"))
        found.append(steps.whole_days())
    dates = np.concatenate([days for days, _ in found])
    first = dates.min() if len(dates) else clock.times[0].astype("datetime64[D]")
    count = int((dates - first).astype(int).max(initial=-1)) + 1
    source.check_size(8 * count * values[0][..., 0].size)
    weather = np.full((len(VARIABLES), *values[0].shape[:-1], count), np.nan)
    for timing, (days, daily) in zip(timings, found, strict=True):
        check_possible(source, timing.variable, daily, noise_mm=NOISE_MM)
        weather[VARIABLES.index(timing.variable.stored_as)][..., (days - first).astype(int)] = daily
    weather[0] = weather[0].clip(0)
    return first.item(), weather
