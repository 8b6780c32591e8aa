"""Opening NetCDF through xarray, and telling what its variables and coordinates are."""

import io
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tage.core.files import netcdf_path
from tage.loaders.ledger import ledger_of
from tage.loaders.limits import LARGEST_VALUE
from tage.loaders.reading import ReadOptions
from tage.loaders.source import Source
from tage.loaders.vocabulary import Heading, understand
from tage.loaders.words import plain
from tage.loaders.zipped import ZIP, holds_netcdf, unpacked

_SIGNATURES = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_LEADS = ("lead", "leadtime", "lead_time", "step", "forecast_period")
_STEPS = {"day": 86_400.0, "hour": 3600.0, "minute": 60.0, "second": 1.0, "nanosecond": 1e-9}
_DAY = np.timedelta64(1, "D")
_ORIGIN = "GRIB_centre", "history"  # attributes of a file that tell how to read its variables
# Names that data sets in NetCDF use, beside those of tables.
_ALSO_KNOWN = {
    "thickness_of_rainfall_amount": "precip",
    "total_precipitation_sum": "precip",
    "avg_tprate": "precip",
    "potential_evaporation_sum_FAO_PENMAN_MONTEITH": "pet",
    "tg": "temp",
    "avg_dis": "flow",
}


class TimesError(ValueError):
    """A variable's times are not dates. The message is the cause and the remedy."""


def is_netcdf(source: Source) -> bool:
    """Whether a file is NetCDF, classic or HDF5, or a ZIP of such files."""
    if not (head := source.peek()).startswith(ZIP):
        return head.startswith(_SIGNATURES)
    return holds_netcdf(source.path if source.on_disk else io.BytesIO(source.content))


@contextmanager
def open_netcdf(source: Source, *, in_place: bool = False, observed: bool = False) -> Iterator[Any]:
    """Yield the file's xarray variables by name. Errors in the block are reported as file damage.

    `in_place` reads from the disk as needed, so the file may be of any size. With `observed`, the
    short forecasts that make up a reanalysis are joined into one series. The files of a ZIP are
    read as one.
    """
    import netCDF4
    import xarray

    try:
        in_place = in_place and source.on_disk and source.path.suffix.lower() != ".gz"
        contents: list[Any] = [None]
        if source.peek().startswith(ZIP):
            contents = unpacked(io.BytesIO(source.content), source.check_size, source.error)
        elif not in_place:
            contents = [source.content]
        with (
            warnings.catch_warnings(action="ignore", category=xarray.SerializationWarning),
            ExitStack() as files,
        ):
            datasets = []
            for memory in contents:
                name = str(netcdf_path(source.path.resolve())) if memory is None else "in-memory"
                dataset = _dataset(files.enter_context(netCDF4.Dataset(name, memory=memory)))
                ledger_of(source).variables |= {str(n): v for n, v in dataset.variables.items()}
                dataset = _one_version(dataset)
                datasets.append(_end_to_end(source, dataset) if observed else dataset)
            dataset = _merged(source, datasets)
            yield {name: dataset[name] for name in dataset.variables}
    except TimesError as error:
        raise source.error(str(error)) from None
    except (OSError, RuntimeError, AttributeError, ValueError, OverflowError):
        raise source.error("the NetCDF data is damaged or cut short. Download it again") from None


def _dataset(file: Any) -> Any:
    import xarray

    # Times are decoded one variable at a time, so that an odd one harms no other.
    dataset = xarray.open_dataset(
        xarray.backends.NetCDF4DataStore(file),  # type: ignore[no-untyped-call]
        decode_times=False,
        decode_timedelta=False,
        decode_coords=False,
        cache=False,
    )
    origin = {key: dataset.attrs[key] for key in _ORIGIN if key in dataset.attrs}
    for variable in dataset.variables.values():
        variable.attrs = origin | variable.attrs
    return dataset


def _merged(source: Source, datasets: list[Any]) -> Any:
    """One dataset of the files of a ZIP, which may hold other variables or other times."""
    import xarray

    if len(datasets) == 1:
        return datasets[0]
    source.check_size(sum(dataset.nbytes for dataset in datasets))
    counted = [_since_1970(dataset.drop_vars("expver", errors="ignore")) for dataset in datasets]
    units = {
        (name, str(dataset[name].attrs.get("units")))
        for dataset in counted
        for name in dataset.variables
    }
    try:
        if len(units) == len(dict(units)):
            return xarray.merge(counted, compat="no_conflicts", join="outer")
    except xarray.MergeError:
        pass
    raise source.error("the files of this ZIP disagree on a variable. Unzip it, and load each")


def _since_1970(dataset: Any) -> Any:
    """Count a file's times from the same day as any other's, so that they can be aligned."""
    for name in list(dataset.variables):
        time = dataset[name]
        if " since " not in str(time.attrs.get("units", "")):
            continue
        if (edges := time.attrs.get("bounds")) in dataset.variables:
            bounds = dataset[edges].dims, times_of(time, dataset[edges]).astype(np.int64)
            dataset = dataset.assign({edges: bounds})
        attributes = time.attrs | {"units": "seconds since 1970-01-01", "calendar": "standard"}
        dataset = dataset.assign({name: (time.dims, times_of(time).astype(np.int64), attributes)})
    return dataset


def _one_version(dataset: Any) -> Any:
    """Merge ERA5's versions along `expver`: final values, and provisional ones to fill the gaps."""
    if "expver" not in dataset.dims:
        return dataset
    ordered = dataset.sortby("expver") if "expver" in dataset.variables else dataset
    versions = (ordered.isel(expver=n, drop=True) for n in range(dataset.sizes["expver"]))
    return reduce(lambda final, later: final.fillna(later), versions)


def _end_to_end(source: Source, dataset: Any) -> Any:
    """Make one time axis of a reanalysis that cfgrib gives as many starts with a few steps each."""
    if not ({"time", "step"} <= set(dataset.dims) & set(dataset.variables)):
        return dataset
    starts, steps = times_of(dataset["time"]), coordinate(source, "lead", dataset["step"])
    times = (starts[:, np.newaxis] + steps).ravel()
    if steps.max() > _DAY or len(np.unique(times)) < len(times):
        return dataset
    others = dataset.drop_vars(["time", "step", "valid_time"], errors="ignore")
    stacked = others.stack(valid_time=("time", "step"), create_index=False)
    unit = {"units": "seconds since 1970-01-01"}
    return stacked.assign_coords(valid_time=("valid_time", times.astype(np.int64), unit))


def numbers_of(variable: Any, kind: type = float) -> NDArray[Any]:
    """Read a variable's values. A huge fill value becomes NaN, even if it is not declared."""
    values: NDArray[Any] = np.array(variable.to_numpy(), kind)
    values[np.abs(values) > LARGEST_VALUE] = np.nan
    return values


def times_of(variable: Any, bounds: Any = None) -> NDArray[np.datetime64]:
    """A CF time variable's values, or those of its bounds, to the second."""
    import xarray

    calendar = str(variable.attrs.get("calendar", "standard"))
    unit = str(variable.attrs.get("units", ""))
    if " since " not in unit:
        raise TimesError(f"{variable.name} has no unit such as 'days since 1900-01-01'. Add one")
    attributes = {"units": unit, "calendar": {"360": "360_day"}.get(calendar, calendar)}
    counted = variable if bounds is None else bounds
    coded = xarray.Variable(counted.dims, counted.to_numpy(), attributes)
    try:
        times = xarray.coders.CFDatetimeCoder(time_unit="s").decode(coded).to_numpy()
    except (ValueError, OverflowError):
        cause = f"its times in {unit!r} of the calendar {calendar} are not dates"
        raise TimesError(f"{cause}. Give them in days or hours since a date") from None
    try:
        # Another calendar's dates are taken as the real ones of the same name.
        moments = np.array(times.astype(str) if times.dtype == object else times, "datetime64[ms]")
    except ValueError:
        cause = f"its calendar is {calendar}, which has days that the real one lacks"
        raise TimesError(f"{cause}. Convert it, as with xarray's `convert_calendar`") from None
    return np.array(moments + np.timedelta64(500, "ms"), "datetime64[s]")


def terms_of(header: str) -> list[str]:
    """The names in a key of `options.columns`, such as `rain+snow`, as `plain` words."""
    return [plain(term) for term in header.split("+")]


def meaning_of(name: str, variable: Any, options: ReadOptions) -> Heading | None:
    """Find what a variable holds and its unit: from the options, its standard name or its name."""
    attributes = {} if variable is None else variable.attrs
    unit = str(attributes.get("units", attributes.get("unit", "")))
    standard = str(attributes.get("standard_name", ""))
    for header, given in options.columns.items():
        if plain(name) in terms_of(header):
            heading = understand(given)
            return heading and heading._replace(unit=heading.unit or unit)
    by_name, heading = (understand(_ALSO_KNOWN.get(word, word)) for word in (name, standard))
    methods = str(attributes.get("cell_methods", ""))
    is_certain = len(name) > 2 or name in ("tp", "rr")
    if heading is None and standard not in ("", "unknown") and not is_certain:
        return None  # ECMWF's q is humidity, and its e is the actual evaporation
    if heading is None or (by_name and by_name.role in ("tmin", "tmax")):
        heading = by_name
    for extreme, role in ("time: minimum", "tmin"), ("time: maximum", "tmax"):
        if heading and extreme in methods and "mean" not in methods:
            heading = heading._replace(role=role) if heading.role in ("temp", role) else None
    return heading and heading._replace(unit=unit or heading.unit)


def role_of(name: str, variable: Any) -> str | None:
    """What a variable or a dimension stands for, in the words of a table's headers."""
    attributes = {} if variable is None else variable.attrs
    names = str(attributes.get("standard_name", "")), name
    if any(candidate in _LEADS for candidate in names):
        return "lead"
    if attributes.get("cf_role") == "timeseries_id":
        return "basin"
    headings = (understand(candidate) for candidate in names)
    return next((heading.role for heading in headings if heading), None)


def coordinate(source: Source, role: str, variable: Any, bounds: Any = None) -> NDArray[Any]:
    """Read a coordinate, or its bounds, as times, leads or names, depending on its role."""
    if role in ("date", "issue"):
        return times_of(variable, bounds)
    values = (variable if bounds is None else bounds).to_numpy()
    if role != "lead":
        is_whole = values.dtype.kind == "f" and (values % 1 == 0).all()
        return np.asarray(values.astype(int) if is_whole else values).astype(str)
    if (unit := str(variable.attrs.get("units", "")).removesuffix("s")) not in _STEPS:
        raise source.error(f"its leads are in {unit!r}. Give them in days or hours")
    return np.array(np.round(values * _STEPS[unit]), np.int64).astype("timedelta64[s]")
