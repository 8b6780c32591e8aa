"""A basin's hourly record as arrays, checked and ready for GRP."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from tage.archive import Archive
from tage.archive.results import Input
from tage.core.arrays import Dates, Floats
from tage.core.errors import DataError
from tage.core.gaps import moment, name_gaps, split_gaps
from tage.core.monitor import Monitor
from tage.loaders.tables.times import at_clock_change
from tage.methods.flood.settings import ModelSettings

_SHORT_GAP_HOURS = 3
_WARM_UP_DAYS = 30


@dataclass(frozen=True)
class Hours:
    """A basin's record, hour by hour from its first value of rain to its last.

    `flow` is NaN where it is missing. `warm_up` is in hours, and `filled` counts the hours whose
    missing rain was taken as zero. `constant_pet` is set if some hours took that constant.
    """

    basin: str
    times: Dates
    precip: Floats
    pet: Floats
    flow: Floats
    warm_up: int
    filled: int
    constant_pet: float | None

    def inputs(self, last_flow: int = -1) -> list[Input]:
        """What a result's fingerprint covers: all the weather, and the flows up to `last_flow`."""
        return [
            Input("hourly weather", self.basin, self.times[-1].item()),
            Input("hourly flow", self.basin, self.times[last_flow].item()),
        ]


def read_hours(
    archive: Archive,
    basin: str,
    settings: ModelSettings,
    monitor: Monitor,
    until: datetime | None = None,
) -> Hours:
    """Read the record up to `until`, and say what had to be filled in."""
    rows = archive.query(
        "FROM hourly_record WHERE basin = $basin AND time <= $until ORDER BY time",
        basin=basin,
        until=until or datetime.max,
    ).set_index("time")
    _refuse_missing_variables(basin, rows, until)
    rows = rows.loc[rows["precip_mm"].first_valid_index() : rows["precip_mm"].last_valid_index()]
    calendar = pd.date_range(rows.index[0], rows.index[-1], freq="h")
    if len(strays := rows.index.difference(calendar)):
        stray = strays[0]
        raise DataError(
            f"Basin {basin} has an irregular time step: {moment(stray)} is not a whole number of "
            f"hours after {moment(calendar[0])}. Check the time zones of its files."
        )
    rows, times = rows.reindex(calendar), calendar.to_numpy().astype("datetime64[m]")
    filled = _check_rain_gaps(basin, times[rows["precip_mm"].isna()], settings.fill, monitor)
    warm_up = settings.warm_up
    if warm_up is None:
        warm_up = min(len(times) // 240, _WARM_UP_DAYS)
        if warm_up < _WARM_UP_DAYS:
            monitor.warn(f"Basin {basin} has a short record: its warm-up is only {warm_up} days.")
    return Hours(
        basin,
        times,
        rows["precip_mm"].fillna(0).to_numpy(),
        _pet(basin, rows["pet_mm"], settings.pet, monitor),
        rows["flow_mm"].to_numpy(),
        24 * warm_up,
        filled,
        settings.pet if rows["pet_mm"].hasnans else None,
    )


def _refuse_missing_variables(basin: str, rows: pd.DataFrame, until: datetime | None) -> None:
    has = rows.notna().any()
    if rows.empty:
        problem = f"no hourly data{f' up to {moment(until)}' if until else ''}. Ingest some"
    elif not has["precip_mm"]:
        problem = "no hourly rain. Ingest it under the same --basin"
    elif not has["flow_mm"] and has["flow_m3s"]:
        problem = "flows in m³/s but no area. Ingest it again with --area or --basins"
    elif not has["flow_mm"]:
        problem = "no hourly flow. Ingest it under the same --basin"
    else:
        return
    raise DataError(f"Basin {basin} has {problem}.")


def _check_rain_gaps(basin: str, missing: Dates, fill: str, monitor: Monitor) -> int:
    if not len(missing):
        return 0
    longest = {"none": 0, "short": _SHORT_GAP_HOURS, "dry": len(missing)}[fill]
    if refused := [gap for gap in split_gaps(missing) if len(gap) > longest]:
        raise DataError(
            f"Basin {basin} has a gap in hourly rain: {name_gaps(np.concatenate(refused))}. "
            "Ingest the missing values, or take them as none with --fill dry."
        )
    hint = " If daylight saving skipped it, ingest with --timezone." * bool(
        at_clock_change(missing).any()
    )
    monitor.warn(f"Basin {basin}: missing rain was taken as none at {name_gaps(missing)}.{hint}")
    return len(missing)


def _pet(basin: str, pet: "pd.Series[float]", constant: float | None, monitor: Monitor) -> Floats:
    if constant is not None:
        return pet.fillna(constant).to_numpy()
    if pet.isna().mean() > 0.5:
        raise DataError(
            f"Basin {basin} has no PET for most hours. Ingest daily or hourly PET under the same "
            "--basin, or give a constant in mm/h, as in --pet 0.06."
        )
    if pet.hasnans:
        monitor.warn(f"Basin {basin}: {pet.isna().sum()} hours without PET took the month's mean.")
    usual = pet.groupby(pd.DatetimeIndex(pet.index).month).transform("mean")
    return pet.fillna(usual).fillna(pet.mean()).to_numpy()
