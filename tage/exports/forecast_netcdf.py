"""Real forecasts as CF NetCDF."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

import numpy as np

from tage.archive import Archive
from tage.archive.experiments import method_of
from tage.archive.series import members_of
from tage.core.errors import DataError
from tage.core.runner import batched
from tage.exports.netcdf import DAYS, add_coordinate, add_stations, created

_BASINS_AT_ONCE = 100
_EPOCH = date(1970, 1, 1)
_FLOWS = {
    "flow": {"long_name": "daily mean flow as a depth over the basin", "units": "mm day-1"},
    "discharge": {"standard_name": "water_volume_transport_in_river_channel", "units": "m3 s-1"},
}
_HEADS = {"head": {"long_name": "groundwater head above the well's datum", "units": "m"}}
_ESTIMATED = {
    "long_name": "whether the forecast starts from estimated flows, for want of a gauge",
    "flag_values": np.array([0, 1], np.int8),
    "flag_meanings": "measured estimated",
}


def latest_issues(
    archive: Archive, experiment: str | None, basins: list[str] | None, until: date | None = None
) -> tuple[str, dict[str, date]]:
    """Return the experiment's name, and the day of each basin's latest forecast up to `until`.

    By default, the experiment is the most recently used one that has such forecasts.
    """
    name, _ = method_of(archive, experiment)
    rows = archive.rows(
        """
        SELECT experiment, basin, max(issue_date)
        FROM issued_forecast JOIN experiment USING (experiment)
        WHERE coalesce(experiment = $experiment, true) AND ($basins IS NULL OR basin IN $basins)
            AND issue_date <= $until
        GROUP BY experiment, basin, used_at ORDER BY used_at DESC, basin
        """,
        experiment=experiment,
        basins=basins,
        until=until or date.max,
    )
    if not rows:
        raise DataError(f"Experiment '{name}' has no such forecast. Run `tage forecast`.")
    return rows[0][0], {basin: day for source, basin, day in rows if source == rows[0][0]}


def write_forecasts(
    archive: Archive, experiment: str, issues: Mapping[str, date], path: Path
) -> None:
    """Write the forecasts in `issues` along (basin, member, time).

    Rivers have `flow` and `discharge`, and wells have `head`. Each is NaN for the other kind.
    If some start from estimates, `estimated` tells which.
    """
    stations = archive.query(
        """
        SELECT
            basin, coalesce(name, basin) AS name, area_km2, lat, lon,
            measures IS NOT DISTINCT FROM 'head' AS is_well, estimated,
            issue_date - DATE '1970-01-01' AS issued,
            max(date) - DATE '1970-01-01' AS last,
            max(len(members)) AS members
        FROM forecast_day
        JOIN (SELECT unnest($basins) AS basin, unnest($days) AS issue_date)
            USING (basin, issue_date)
        JOIN basin USING (basin)
        WHERE experiment = $experiment AND issue_date >= $first
        GROUP BY ALL ORDER BY basin
        """,
        experiment=experiment,
        basins=[*issues],
        days=[*issues.values()],
        first=min(issues.values()),
    )
    spans = zip(stations["issued"] + 1, stations["last"] + 1, strict=True)
    days = np.unique(np.concatenate([np.arange(*span, dtype=np.int32) for span in spans]))
    members = np.arange(1, stations["members"].max() + 1, dtype=np.int32)
    sizes = {"basin": len(stations), "member": len(members), "time": len(days), "ends": 2}
    wells, subjects = stations["is_well"].to_numpy(bool), []
    variables: dict[str, dict[str, str]] = {}
    if not wells.all():
        variables |= _FLOWS
        subjects.append("river flow")
    if wells.any():
        variables |= _HEADS
        subjects.append("groundwater head")
    with created(path, f"Ensemble forecast of daily {' and '.join(subjects)}", sizes) as dataset:
        add_stations(dataset, stations)
        add_coordinate(dataset, "member", members, standard_name="realization", units="1")
        add_coordinate(dataset, "time", days, standard_name="time", bounds="time_ends", **DAYS)
        dataset.createVariable("time_ends", "i4", ("time", "ends"))[:] = np.c_[days, days + 1]
        issued = stations["issued"].to_numpy(np.int32)
        add_coordinate(
            dataset, "issue_date", issued, standard_name="forecast_reference_time", **DAYS
        )
        labels = "name lat lon issue_date"
        if stations["estimated"].any():
            flags = dataset.createVariable("estimated", "i1", ("basin",))
            flags.setncatts(_ESTIMATED)
            flags[:] = stations["estimated"].to_numpy(np.int8)
            labels += " estimated"
        for name, attributes in variables.items():
            variable = dataset.createVariable(
                name,
                "f4",
                ("basin", "member", "time"),
                zlib=True,
                complevel=1,
                fill_value=np.nan,
                chunksizes=(1, len(members), len(days)),
            )
            shared = {"coordinates": labels, "cell_methods": "time: mean"}
            variable.setncatts(attributes | shared)
        for batch in batched(enumerate(stations["basin"]), _BASINS_AT_ONCE):
            codes, places = [basin for _, basin in batch], slice(batch[0][0], batch[-1][0] + 1)
            flows = np.full((len(codes), len(members), len(days)), np.nan, np.float32)
            for day in {issues[code] for code in codes}:
                start, due = (
                    np.searchsorted(days, (day - _EPOCH).days + 1),
                    [c for c in codes if issues[c] == day],
                )
                for code, found in members_of(archive, experiment, day, due).items():
                    flows[codes.index(code), : len(found), start : start + found.shape[1]] = found
            areas = stations["area_km2"].to_numpy(np.float32, na_value=np.nan)[places]
            if "head" in variables:
                dataset["head"][places] = np.where(
                    wells[places, np.newaxis, np.newaxis], flows, np.nan
                )
            if "flow" in variables:
                flows[wells[places]] = np.nan
                dataset["flow"][places] = flows
                dataset["discharge"][places] = flows * areas[:, np.newaxis, np.newaxis] / 86.4
