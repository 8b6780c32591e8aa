"""A reservoir that holds a gauge at a threshold, in each member of a forecast.

Water that leaves the dam on one day reaches the gauge `travel_days` later. Everything here is
counted on its day at the gauge, in mm/day over the gauge's basin.
"""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa

from tage.archive import Archive
from tage.archive.connection import as_lists
from tage.archive.records import area_km2
from tage.core.arrays import Floats
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.loaders.management.amounts import Amount
from tage.loaders.management.reservoirs import Reservoir
from tage.loaders.vocabulary import split_trailing_unit
from tage.loaders.words import plain
from tage.models.influence import Plan
from tage.models.record import Record
from tage.models.reservoir import operate

_OLDEST_DAYS = 7
_MOST_YEARS_OF_FLOW = 5  # few reservoirs hold more
_THRESHOLDS = """
    SELECT threshold, list(threshold_mm ORDER BY date) FROM threshold_day
    WHERE experiment = $experiment AND basin = $basin AND issue_date = $issue_date
    GROUP BY threshold, severity ORDER BY severity
"""


class OldStorageError(DataError):
    """The storage of the reservoir that supports a `basin` was measured too long ago."""

    def __init__(self, message: str, basin: str) -> None:
        super().__init__(message)
        self.basin = basin


@dataclass(frozen=True)
class Support:
    """A reservoir, and the flow to hold on each day ahead, which is 0 out of season."""

    reservoir: Reservoir
    area_km2: float
    threshold: str | None
    target: Floats

    @classmethod
    def of(
        cls,
        archive: Archive,
        reservoir: Reservoir,
        record: Record,
        key: dict[str, Any],
        monitor: Monitor,
    ) -> "Support":
        """Check a reservoir and find its target, for the forecast just stored under `key`."""
        area = area_km2(archive, record.basin)
        known = {name: np.array(flows, float) for name, flows in archive.rows(_THRESHOLDS, **key)}
        days = len(next(iter(known.values())))
        _check(reservoir, record.last_day, area, days, monitor)
        _check_size(reservoir, 365.25 * 1000 * area * float(np.nanmean(record.flow)), monitor)
        if record.influence is None or np.isnan(record.influence.given[1]).all():
            monitor.warn(
                f"The record of basin {record.basin} has no releases. If {reservoir.name} has "
                "supported it before, that water is counted twice: ingest its past releases."
            )
        if isinstance(reservoir.threshold, Amount):
            return cls(reservoir, area, None, np.full(days, reservoir.threshold.mm(area)))
        if reservoir.threshold is None:
            name = next(iter(known)) if len(known) == 1 else None
            return cls(reservoir, area, name, np.nan_to_num([*known.values()]).max(axis=0))
        for name, flows in known.items():
            if plain(reservoir.threshold) in (plain(name), plain(split_trailing_unit(name)[0])):
                return cls(reservoir, area, name, np.nan_to_num(flows))
        raise DataError(
            f"{reservoir.file}: basin {record.basin} has no threshold '{reservoir.threshold}'. "
            f'Choose from {", ".join(known)}, or give a flow, as "1.5 m3/s".'
        )

    @property
    def minimum_mm(self) -> float:
        """The release that the dam must make every day, in mm/day."""
        minimum = self.reservoir.minimum_release
        return (minimum.mm(self.area_km2) or 0) if minimum else 0

    def row(self) -> pa.Table:
        """The reservoir's row of `forecast_reservoir`."""
        reservoir = self.reservoir
        row = {
            "reservoir": reservoir.name,
            "capacity_m3": reservoir.capacity_m3,
            "storage_m3": reservoir.storage_m3,
            "measured_on": reservoir.measured_on,
            "minimum_release_mm": self.minimum_mm,
            "travel_days": reservoir.travel_days,
            "catchment_km2": reservoir.catchment_km2,
            "threshold": self.threshold,
            "highest_target_mm": self.target.max(),
        }
        return pa.Table.from_pylist([row])

    def run(self, natural: Floats, plan: Plan, issue: date) -> tuple[Floats, pa.Table]:
        """The net release [member, day] at the gauge, and the rows of `reservoir_day`.

        It replaces the plan's release, except on the first `travel_days`, whose water has already
        left the dam.
        """
        reservoir, m3_per_mm = self.reservoir, 1000 * self.area_km2
        ahead = slice(reservoir.travel_days, None)
        reaching = natural[:, ahead].astype(float)
        if reservoir.catchment_km2 is None:
            inflow = np.minimum(reaching, (-plan.release[ahead]).clip(0))
        else:
            inflow = reaching * reservoir.catchment_km2 / self.area_km2
        lack = self.target[ahead] - (reaching - inflow - plan.withdrawal[ahead])
        wanted = np.maximum(np.where(self.target[ahead] > 0, lack, 0), self.minimum_mm)
        done = operate(
            reservoir.storage_m3 / m3_per_mm, reservoir.capacity_m3 / m3_per_mm, inflow, wanted
        )

        release = np.tile(plan.release, (len(natural), 1))
        release[:, ahead] = done.outflow + done.spill - inflow
        volumes = {"inflow": inflow} | done._asdict()
        columns = {f"{name}_m3": as_lists(m3_per_mm * mm.T) for name, mm in volumes.items()}
        dates = np.datetime64(issue) + np.arange(1, inflow.shape[1] + 1)
        return release, pa.table({"date": dates} | columns)


def _check(reservoir: Reservoir, issue: date, area: float, days: int, monitor: Monitor) -> None:
    file, age = reservoir.file, abs((issue - reservoir.measured_on).days)
    dated = f"{file} gives the storage of {reservoir.measured_on}, for a forecast from {issue}"
    if age > _OLDEST_DAYS:
        remedy = f"Give a new storage, with a date within {_OLDEST_DAYS} days of it"
        raise OldStorageError(f"{dated}. {remedy}.", reservoir.gauge)
    if age > 1:
        monitor.warn(f"{dated}. It is taken as that day's.")
    if (reservoir.catchment_km2 or 0) > area:
        raise DataError(f"{file}: catchment_km2 is over the {area:g} km² of the gauge. Check it.")
    if reservoir.travel_days >= days:
        raise DataError(f"{file}: travel_days reaches beyond the forecast's {days} days. Check it.")


def _check_size(reservoir: Reservoir, yearly_m3: float, monitor: Monitor) -> None:
    if not reservoir.capacity_m3 > _MOST_YEARS_OF_FLOW * yearly_m3 > 0:
        return
    doubt = f"{reservoir.capacity_m3 / yearly_m3:,.0f} years of the river's flow"
    if reservoir.in_km3:
        raise DataError(reservoir.km3_question(doubt))
    monitor.warn(f"{reservoir.file}: the capacity is {doubt}. Check its unit.")
