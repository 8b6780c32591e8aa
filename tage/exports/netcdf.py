"""An experiment's ensembles as CF NetCDF."""

from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.compute as compute
from numpy.typing import NDArray

from tage.archive import Archive
from tage.core.errors import DataError

_DIMENSIONS = ("basin", "issue_date", "lead", "member")


def write_ensembles(
    archive: Archive, experiment: str, basins: list[str] | None, path: Path
) -> None:
    """Write `flow(basin, issue_date, lead, member)`, NaN where there is no such member."""
    import netCDF4

    stations = archive.query(
        """
        SELECT
            basin, coalesce(name, basin) AS name, area_km2, lat, lon,
            min(issue_date) - DATE '1970-01-01' AS first,
            max(issue_date) - DATE '1970-01-01' AS last,
            max(len(members)) AS members
        FROM stored_ensemble JOIN basin USING (basin)
        WHERE experiment = $experiment AND lead = 1 AND ($basins IS NULL OR basin IN $basins)
        GROUP BY ALL ORDER BY basin
        """,
        experiment=experiment,
        basins=basins,
    )
    if stations.empty:
        raise DataError(f"Experiment '{experiment}' has no such ensemble. Run `tage hindcast`.")
    ((count, period, settings),) = archive.rows(
        """
        SELECT leads, target_period, settings
        FROM lowflow_setting JOIN experiment USING (experiment) WHERE experiment = $experiment
        """,
        experiment=experiment,
    )
    days = np.arange(stations["first"].min(), stations["last"].max() + 1, dtype=np.int32)
    leads = np.arange(1, count + 1, dtype=np.int32) * period
    members = np.arange(1, stations["members"].max() + 1, dtype=np.int32)

    shape = len(stations), len(days), len(leads), len(members)

    with netCDF4.Dataset(path, "w") as dataset:
        dataset.setncatts(
            {
                "Conventions": "CF-1.8",
                "title": f"Ensemble hindcast of river flow, experiment {experiment}",
                "source": f"TAGE {version('tage')}",
                "comment": f"Settings: {settings}",
            }
        )
        for name, size in zip(_DIMENSIONS, shape, strict=True):
            dataset.createDimension(name, size)

        def coordinate(name: str, values: NDArray[Any], **attributes: str) -> None:
            kind = str if values.dtype == object else values.dtype
            variable = dataset.createVariable(name, kind, name if name in _DIMENSIONS else "basin")
            variable.setncatts(attributes)
            variable[:] = values

        coordinate("basin", stations["basin"].to_numpy(object), long_name="code of the basin")
        coordinate("name", stations["name"].to_numpy(object), long_name="name of the basin")
        coordinate("area", stations["area_km2"].to_numpy(), long_name="drainage area", units="km2")
        coordinate(
            "lat", stations["lat"].to_numpy(), standard_name="latitude", units="degrees_north"
        )
        coordinate(
            "lon", stations["lon"].to_numpy(), standard_name="longitude", units="degrees_east"
        )
        coordinate(
            "issue_date",
            days,
            standard_name="forecast_reference_time",
            units="days since 1970-01-01",
            calendar="proleptic_gregorian",
        )
        coordinate("lead", leads, standard_name="forecast_period", units="days")
        coordinate("member", members, standard_name="realization", units="1")

        chunk = 1, min(len(days), 366), *shape[2:]
        flow = dataset.createVariable(
            "flow", "f4", _DIMENSIONS, zlib=True, complevel=1, fill_value=np.nan, chunksizes=chunk
        )
        flow.setncatts(
            {
                "long_name": f"flow, mean of the {period} days around the target",
                "units": "mm day-1",
                "coordinates": "name lat lon",
            }
        )
        for index, basin in enumerate(stations["basin"]):
            cube = np.full(shape[1:], np.nan, np.float32)
            _fill(cube, archive, experiment, basin, int(days[0]))
            flow[index] = cube


def _fill(cube: NDArray[Any], archive: Archive, experiment: str, basin: str, first: int) -> None:
    rows = archive.arrow(
        """
        SELECT issue_date - DATE '1970-01-01' AS day, lead, members FROM stored_ensemble
        WHERE experiment = $experiment AND basin = $basin ORDER BY issue_date, lead
        """,
        experiment=experiment,
        basin=basin,
    )
    sizes = np.zeros(cube.shape[:2], int)
    positions = rows["day"].to_numpy() - first, rows["lead"].to_numpy() - 1
    sizes[positions] = compute.list_value_length(rows["members"]).to_numpy()
    present = np.arange(cube.shape[2]) < sizes[..., np.newaxis]
    cube[present] = compute.list_flatten(rows["members"]).to_numpy()
