"""The TOML file that describes a reservoir and today's storage."""

from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

from tage.core.clock import as_day
from tage.core.errors import SettingsError
from tage.core.settings import read_config
from tage.loaders.management.amounts import Amount
from tage.loaders.source import Source

_REQUIRED = "gauge", "capacity", "storage", "date"
_OPTIONAL = "name", "minimum_release", "travel_days", "threshold", "catchment_km2"


@dataclass(frozen=True)
class Reservoir:
    """A reservoir, and the gauge whose flow it supports.

    `threshold` is a flow, or the name of one of the gauge's thresholds. None means the mildest.
    """

    file: str
    name: str
    gauge: str
    capacity_m3: float
    storage_m3: float
    measured_on: date
    minimum_release: Amount | None
    travel_days: int
    threshold: Amount | str | None
    catchment_km2: float | None


def read_reservoir(path: str | Path) -> Reservoir:
    """Read and check a reservoir's file. Every amount in it must have its unit."""
    keys = _Keys(str(path), read_config(path))
    capacity = keys.amount("capacity").m3
    if not capacity:
        raise keys.error("capacity", 'a volume, as "20 hm3"')
    stored = keys.amount("storage")
    storage = stored.m3 if stored.unit else stored.value * capacity
    if storage is None or storage > capacity * (1 + 1e-9):
        raise keys.error("storage", 'a volume within the capacity, as "12 hm3" or "60 %"')
    minimum = keys.amount("minimum_release") if "minimum_release" in keys.values else None
    if minimum and not minimum.is_flow:
        raise keys.error("minimum_release", 'a flow, as "0.2 m3/s"')
    travel = keys.number("travel_days") or 0
    if travel % 1:
        raise keys.error("travel_days", "a whole number of days")
    threshold = keys.text("threshold")
    flow = Amount.of(threshold) if threshold else None
    return Reservoir(
        file=str(path),
        name=keys.text("name") or Source(path).stem,
        gauge=keys.text("gauge") or "",
        capacity_m3=capacity,
        storage_m3=min(storage, capacity),
        measured_on=keys.day("date"),
        minimum_release=minimum,
        travel_days=int(travel),
        threshold=flow if flow and flow.is_flow else threshold,
        catchment_km2=keys.number("catchment_km2"),
    )


class _Keys:
    """A file's values, each checked as it is asked for."""

    def __init__(self, file: str, values: dict[str, Any]) -> None:
        self._file, self.values = file, values
        for key in sorted(values.keys() - {*_REQUIRED, *_OPTIONAL}):
            known = ", ".join([*_REQUIRED, *_OPTIONAL])
            raise SettingsError(f"{file}: '{key}' is unknown. A reservoir has {known}.")
        if missing := [key for key in _REQUIRED if key not in values]:
            raise SettingsError(f"{file} does not give the reservoir's {', '.join(missing)}.")

    def error(self, key: str, wanted: str) -> SettingsError:
        return SettingsError(f"{self._file}: {key} = {self.values[key]!r} must be {wanted}.")

    def amount(self, key: str) -> Amount:
        if (amount := Amount.of(str(self.values[key]))) is None:
            raise self.error(key, 'a number and its unit in quotes, as "20 hm3" or "0.2 m3/s"')
        return amount

    def number(self, key: str) -> float | None:
        if (value := self.values.get(key)) is None:
            return None
        if type(value) not in (int, float) or not 0 <= value < 1e7:
            raise self.error(key, "a number that is not negative, without quotes")
        return float(value)

    def text(self, key: str) -> str | None:
        if (value := self.values.get(key)) is None:
            return None
        if type(value) not in (str, int) or not str(value).isprintable():
            raise self.error(key, "text in quotes")
        return str(value).strip()

    def day(self, key: str) -> date:
        value = self.values[key]
        if not isinstance(value, date | datetime | str) or (day := as_day(value)) is None:
            raise self.error(key, "the day on which the storage was measured, as 2011-06-01")
        return day
