"""Series and ensembles in NetCDF, laid out as a long table with each value at its own date."""

from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from tage.core.arrays import Floats
from tage.loaders.reading import ReadOptions
from tage.loaders.source import Source
from tage.loaders.steps import DAY
from tage.loaders.tables.columnar import from_arrow
from tage.loaders.tables.netcdf import coordinate, numbers_of, role_of, times_of
from tage.loaders.tables.table import Table
from tage.loaders.timing import OWN_DAY, STEP, Clock, Timing, is_of_the_day_before, timings_of
from tage.loaders.variables import Variable, known_variables
from tage.loaders.words import some

_HEADERS = {"date": "date", "issue": "issue_date", "member": "member", "basin": "basin"}
_NOISE_MM = 0.1


@dataclass(frozen=True)
class Series:
    """The variables of a file that share their dimensions, and the coordinates of those.

    `axes` are by role, and broadcast against the values. If the dates are an axis of their own,
    `time` is their variable.
    """

    variables: list[Variable]
    axes: dict[str, NDArray[Any]]
    time: Any

    def along_time(self, values: NDArray[Any]) -> NDArray[Any]:
        """Arrange values or an axis as [series, time]."""
        first = self.variables[0].data
        values = np.broadcast_to(values, first.shape)
        return np.moveaxis(values, first.dims.index(self.time.dims[0]), -1).reshape(
            -1, self.time.size
        )


def find_series(source: Source, variables: Any, options: ReadOptions) -> Series:
    """Find the variables that TAGE stores, and their axes."""
    found = known_variables(source, variables, options)
    if not found:
        raise source.error(
            f"none of {some(variables)} is known as rain, PET, temperature or flow. "
            "Explain one with --column NAME=VARIABLE"
        )
    first = found[0].data
    if any(set(variable.data.dims) != set(first.dims) for variable in found):
        raise source.error("its variables are not on the same dimensions. Give each its own file")
    source.check_rows(first.size)
    axes, time = _axes(source, variables, first)
    return Series([_on(variable, first.dims) for variable in found], axes, time)


def _on(variable: Variable, dimensions: tuple[str, ...]) -> Variable:
    others = tuple(_on(term, dimensions) for term in variable.others)
    return replace(variable, data=variable.data.transpose(*dimensions), others=others)


class _Column(NamedTuple):
    """A variable's values in the unit that is named, and their keys by header."""

    values: Floats
    unit: str
    keys: dict[str, NDArray[Any]]


def as_table(
    source: Source, variables: Any, series: Series, options: ReadOptions
) -> tuple[Table, ReadOptions]:
    """A row per value, and the options that explain the table's headers."""
    axes, notes = series.axes, []
    if any(map(is_of_the_day_before, series.variables)):
        # The issue moves too, so that the first day comes after it as in any forecast of flows.
        shifted = ("issue", "date") if series.time is None else ("issue",)
        axes = axes | {role: axes[role] - DAY for role in shifted if role in axes}
    keys = {_HEADERS[role]: axes[role] for role in _HEADERS if role in axes}
    columns = [_Column(*_as_written(variable), keys) for variable in series.variables]
    if series.time is not None:
        clock, order = Clock.of(variables, series.time)
        keys = {name: series.along_time(key)[:, :1] for name, key in keys.items()}
        stored = [series.along_time(variable.read())[:, order] for variable in series.variables]
        timings = timings_of(source, zip(series.variables, stored, strict=True), clock, options)
        notes = [f"{timing.warning}." for timing in timings if timing.warning]
        if (
            options.timezone
            and not clock.is_sub_daily
            and any(t.covers != OWN_DAY for t in timings)
        ):
            raise source.error("it says which days its values cover. Leave out --timezone")
        columns = [
            _dated(
                source, timing, clock, _Column(series.along_time(data)[:, order], unit, keys), mm
            )
            for timing, (data, unit, _), mm in zip(timings, columns, stored, strict=True)
        ]
    named = dict(zip(series.variables, columns, strict=True))
    table = from_arrow(
        source, _side_by_side({variable.label: named[variable] for variable in named})
    )
    table.notes += notes
    meanings = {
        variable.label: f"{variable.role} ({column.unit})" if column.unit else variable.role
        for variable, column in named.items()
    }
    return table, replace(options, columns=meanings, totals=None)


def _dated(
    source: Source, timing: Timing, clock: Clock, column: _Column, stored: Floats
) -> _Column:
    """Date each value [series, time] by its day, or by the end of its hour."""
    variable, times, (values, unit, keys) = timing.variable, clock.times, column
    if variable.role == "precip":
        values = np.where((stored < 0) & (stored > -_NOISE_MM), 0, values)
    if timing.covers != OWN_DAY and not (timing.covers == STEP and clock.is_sub_daily):
        is_total = variable.is_amount and (timing.is_running or _share_starts(clock))
        steps = timing.steps(clock, stored.astype(float) if is_total else values)
        steps = steps.only(steps.lengths == (clock.spacing if clock.is_sub_daily else DAY))
        if not len(steps.ends):
            cause = f"no value of {variable.name} covers a whole day or hour"
            raise source.error(f"{cause}. Give all its steps")
        values, unit = (steps.values.round(4), "mm") if is_total else (steps.values, unit)
        times = steps.ends if clock.is_sub_daily else steps.days.astype(times.dtype)
    return _Column(values, unit, keys | {"date": times})


def _share_starts(clock: Clock) -> bool:
    return clock.bounds is not None and len(np.unique(clock.bounds[:, 0])) < len(clock.bounds)


def _as_written(variable: Variable) -> tuple[Floats, str]:
    """Its values and their unit, left for the table to convert unless they are a sum."""
    if variable.others:
        return variable.read(), "mm" if variable.is_amount else "mm/day"
    kind = np.float32 if variable.data.dtype == np.float32 else float
    return numbers_of(variable.data, kind), variable.written


def _side_by_side(columns: dict[str, _Column]) -> pa.Table:
    """One table of the variables, whose values may be at different dates."""
    first = next(iter(columns.values()))

    def flat(column: _Column) -> dict[str, NDArray[Any]]:
        shape = column.values.shape
        return {name: np.broadcast_to(key, shape).ravel() for name, key in column.keys.items()}

    dates = [np.asarray(column.keys.get("date", 0)) for column in columns.values()]
    if all(np.array_equal(date, dates[0]) for date in dates):
        return pa.table(
            flat(first) | {name: column.values.ravel() for name, column in columns.items()}
        )
    frames = (
        pd.DataFrame(flat(column) | {name: column.values.ravel()})
        for name, column in columns.items()
    )
    rows = reduce(lambda left, right: left.merge(right, "outer", list(first.keys)), frames)
    return pa.Table.from_pandas(rows, preserve_index=False)


def _axes(source: Source, variables: Any, data: Any) -> tuple[dict[str, NDArray[Any]], Any]:
    axes: dict[str, NDArray[Any]] = {}
    time = None
    # A dimension's own coordinate comes first.
    for name in sorted(variables, key=lambda name: name not in data.dims):
        variable = variables[name]
        role = role_of(name, variable)
        fits = variable.ndim <= 1 and set(variable.dims) <= set(data.dims)
        if role in (*_HEADERS, "lead") and role not in axes and fits:
            along = [size if name in variable.dims else 1 for name, size in data.sizes.items()]
            axes[role] = coordinate(source, role, variable).reshape(along)
            time = variable if role == "date" and variable.ndim else time
    for position, (name, size) in enumerate(data.sizes.items()):
        if name not in variables and role_of(name, None) == "member":
            axes["member"] = np.indices(data.shape, sparse=True)[position] + 1
        elif size > 1 and all(axis.shape[position] == 1 for axis in axes.values()):
            raise source.error(
                f"its dimension {name} is not understood. Select one position, such as the gauge's"
            )
    if "lead" in axes and "issue" not in axes and "time" in variables:  # as cfgrib names it
        along = [size if name in variables["time"].dims else 1 for name, size in data.sizes.items()]
        axes["issue"] = times_of(variables["time"]).reshape(along)
    if "lead" in axes and "issue" in axes:
        axes["date"] = axes["issue"] + axes["lead"]
    varies = time is not None and any(
        axis.shape[data.dims.index(time.dims[0])] > 1
        for role, axis in axes.items()
        if role != "date"
    )
    return axes, None if varies or {"lead", "issue"} <= axes.keys() else time
