"""Ensembles as xarray Datasets. They pass through NetCDF, so they are just what `export` writes."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from tage.archive import Archive, holding, staleness
from tage.archive.experiments import method_of
from tage.archive.records import select_basins
from tage.core.clock import as_day
from tage.core.files import netcdf_path
from tage.core.monitor import Monitor
from tage.exports.forecast_netcdf import latest_issues, write_forecasts
from tage.exports.netcdf import write_ensembles

if TYPE_CHECKING:
    import xarray


@holding
def open_forecast(
    archive: Archive,
    *,
    basins: str | Sequence[str] = (),
    date: date | str | None = None,
    experiment: str | None = None,
    monitor: Monitor | None = None,
) -> "xarray.Dataset":
    """Return each basin's latest forecast, or its latest up to `date`, as an xarray Dataset.

    `flow` is in mm a day and `discharge` in m³/s, and wells have `head` in metres. All have the
    dimensions `basin`, `member` and `time`. By default, the experiment is the most recently used
    one that has forecasts.

    If the data have changed since a forecast was issued, you are warned, and the Dataset's
    attribute `stale` says what to run again.
    """
    codes = select_basins(archive, basins) if basins else None
    name, issues = latest_issues(archive, experiment, codes, as_day(date))
    with TemporaryDirectory() as folder:
        write_forecasts(archive, name, issues, path := Path(folder, "forecast.nc"))
        return _loaded(path, staleness.of_forecasts(archive, name, issues), monitor)


@holding
def open_hindcast(
    archive: Archive,
    *,
    basins: str | Sequence[str] = (),
    experiment: str | None = None,
    monitor: Monitor | None = None,
) -> "xarray.Dataset":
    """Return every member of a hindcast as an xarray Dataset.

    `flow` is the mean over each target period, in mm a day. Its dimensions are `basin`,
    `issue_date`, `lead` and `member`, and it is NaN where a day has fewer members than the others.
    By default, the experiment is the most recently used one. Everything is read into memory, so
    choose a few `basins` of a large study.

    If the data have changed since the hindcast was made, you are warned, and the Dataset's
    attribute `stale` says what to run again.
    """
    codes = select_basins(archive, basins) if basins else None
    name, _ = method_of(archive, experiment)
    stale = staleness.find(archive, ["hindcast"], [name])
    with TemporaryDirectory() as folder:
        write_ensembles(archive, name, codes, path := Path(folder, "hindcast.nc"))
        return _loaded(
            path, [result for result in stale if not codes or result.basin in codes], monitor
        )


def _loaded(path: Path, stale: list[staleness.Stale], monitor: Monitor | None) -> "xarray.Dataset":
    import xarray

    dataset = xarray.load_dataset(netcdf_path(path), engine="netcdf4", decode_timedelta=True)
    del dataset.encoding["source"]
    if warning := " ".join(staleness.describe(stale)):
        (monitor or Monitor()).warn(warning)
        dataset.attrs["stale"] = warning
    return dataset
