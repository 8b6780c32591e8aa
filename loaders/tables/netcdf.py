"""NetCDF ensembles, laid out as a long table."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from tage.loaders.source import Source
from tage.loaders.tables.columnar import from_arrow
from tage.loaders.tables.table import Table
from tage.loaders.vocabulary import UNITS, understand

SIGNATURES = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_LEADS = ("lead", "leadtime", "lead_time", "step", "forecast_period")
_STEPS = {"day": 86_400.0, "hour": 3600.0, "minute": 60.0, "second": 1.0, "nanosecond": 1e-9}
_AXES = {"date": "date", "issue": "issue_date", "member": "member", "basin": "basin"}


def is_netcdf(source: Source) -> bool:
    """Whether the content is NetCDF, classic or HDF5."""
    return source.content.startswith(SIGNATURES)


@contextmanager
def open_netcdf(source: Source, *, in_place: bool = False) -> Iterator[Any]:
    """The file's variables by name. What goes wrong in the block is blamed on the file.

    `in_place` reads from the disk as needed, so the file may be of any size.
    """
    import netCDF4

    try:
        in_place = in_place and source.path.suffix.lower() != ".gz"
        memory = None if in_place else source.content
        name = str(source.path.resolve()) if in_place else "in-memory"
        with netCDF4.Dataset(name, memory=memory) as dataset:
            yield dataset.variables
    except (OSError, RuntimeError, AttributeError, ValueError, OverflowError):
        raise source.error("the NetCDF data is damaged or cut short. Download it again") from None


def times_of(variable: Any, values: Any = None) -> NDArray[np.datetime64]:
    """A CF time variable's values, or others in its unit, to the second."""
    import netCDF4

    calendar = str(getattr(variable, "calendar", "standard"))
    times = netCDF4.num2date(
        variable[:] if values is None else values,
        variable.units,
        {"360": "360_day"}.get(calendar, calendar),
    )
    return np.array(np.array(times).astype(str), "datetime64[s]")


def read_netcdf(source: Source) -> Table:
    """Variables and coordinates are known by name or `standard_name`, as a table's headers are."""
    with open_netcdf(source) as variables:
        roles = {name: role_of(name, variable) for name, variable in variables.items()}
        data = {name: variables[name] for name in roles if roles[name] in UNITS}
        layouts = {variable.dimensions for variable in data.values()}
        if len(layouts) != 1:
            raise source.error("it needs flow or rain, on the same dimensions. Rename them")
        (dimensions,), shape = layouts, next(iter(data.values())).shape
        source.check_rows(int(np.prod(shape)))

        axes: dict[str, NDArray[Any]] = {}
        for name, role in roles.items():
            variable = variables[name]
            if role in (*_AXES, "lead") and role not in axes and len(variable.dimensions) <= 1:
                along = [
                    size if d in variable.dimensions else 1
                    for d, size in zip(dimensions, shape, strict=True)
                ]
                axes[role] = coordinate(source, role, variable).reshape(along)
        for position, name in enumerate(dimensions):
            if name not in variables and role_of(name, None) == "member":
                axes["member"] = np.indices(shape, sparse=True)[position] + 1
            elif shape[position] > 1 and all(axis.shape[position] == 1 for axis in axes.values()):
                raise source.error(f"its dimension {name} is not understood. Average over it")
        if "lead" in axes and "issue" in axes:
            axes["date"] = axes["issue"] + axes["lead"]
        columns = {
            header: np.broadcast_to(axes[role], shape).ravel()
            for role, header in _AXES.items()
            if role in axes
        }
        for name, variable in data.items():
            unit = str(getattr(variable, "units", "")).replace("kg m-2", "mm")
            columns[f"{name} ({unit})" if unit else name] = variable[:].ravel()
    return from_arrow(source, pa.table({name: pa.array(columns[name]) for name in columns}))


def role_of(name: str, variable: Any) -> str | None:
    """What a variable or a dimension stands for, in the words of a table's headers."""
    names = getattr(variable, "standard_name", ""), name
    if any(candidate in _LEADS for candidate in names):
        return "lead"
    headings = (understand(candidate) for candidate in names)
    return next((heading.role for heading in headings if heading), None)


def coordinate(source: Source, role: str, variable: Any) -> NDArray[Any]:
    """Times, leads or names, as the role has it."""
    if role in ("date", "issue"):
        return times_of(variable)
    if role != "lead":
        return np.asarray(variable[:]).astype(str)
    if (unit := str(getattr(variable, "units", "")).removesuffix("s")) not in _STEPS:
        raise source.error(f"its leads are in {unit!r}. Give them in days or hours")
    return np.array(np.round(variable[:] * _STEPS[unit]), np.int64).astype("timedelta64[s]")
