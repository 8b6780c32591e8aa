"""The TOML file that describes a reservoir and today's storage."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from tage.core.clock import as_day
from tage.core.errors import SettingsError
from tage.core.settings import read_config
from tage.loaders.management.amounts import AmbiguousAmountError, Amount
from tage.loaders.source import Source
from tage.loaders.words import plain

_LARGEST_M3 = 250e9  # more than any dam holds back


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
    in_km3: bool = False

    def km3_question(self, doubt: str) -> str:
        """Ask about a capacity written in km3, which some use for thousands of m³."""
        km3 = self.capacity_m3 / 1e9
        return (
            f"{self.file}: a capacity of {km3:g} km³ is {doubt}. Does km3 mean thousands of m³ "
            f'here? Then write "{1000 * km3:.0f} m3", or else "{1000 * km3:.10g} hm3", and the '
            "storage likewise."
        )


def _amount(value: object) -> Amount:
    if (amount := Amount.of(str(value))) is None:
        raise ValueError('must be a number and its unit in quotes, as "20 hm3" or "0.2 m3/s"')
    return amount


def _text(value: object) -> str:
    if type(value) not in (str, int) or not str(value).isprintable():
        raise ValueError("must be text in quotes")
    return str(value).strip()


def _threshold(value: object) -> Amount | str:
    flow = Amount.of(name := _text(value))
    return flow if flow and flow.is_flow else name


def _day(value: object) -> date | None:
    try:
        return as_day(value) if isinstance(value, date | str) else None
    except SettingsError:
        return None


_Amount = Annotated[Amount, PlainValidator(_amount)]
_Text = Annotated[str, PlainValidator(_text)]
_Day = Annotated[date, BeforeValidator(_day)]
_Number = Annotated[float, Field(strict=True, ge=0, lt=1e7)]


class _File(BaseModel):
    """A file's keys. A description says what the value must be, if its validator does not."""

    model_config = ConfigDict(extra="forbid", defer_build=True)

    gauge: _Text
    capacity: _Amount
    storage: _Amount
    date: _Day = Field(description="the day on which the storage was measured, as 2011-06-01")
    name: _Text = ""
    minimum_release: _Amount | None = None
    travel_days: _Number = Field(
        0, multiple_of=1, description="a whole number of days, without quotes"
    )
    threshold: Annotated[Amount | str | None, PlainValidator(_threshold)] = None
    catchment_km2: _Number | None = Field(
        None, description="a number that is not negative, without quotes"
    )

    @field_validator("capacity")
    @classmethod
    def _is_volume(cls, capacity: Amount) -> Amount:
        if not capacity.m3:
            raise ValueError('must be a volume, as "20 hm3"')
        return capacity

    @field_validator("storage")
    @classmethod
    def _fits(cls, storage: Amount, info: ValidationInfo) -> Amount:
        if capacity := info.data.get("capacity"):
            m3 = _stored_m3(storage, capacity.m3)
            if m3 is None or m3 > capacity.m3 * (1 + 1e-9):
                raise ValueError('must be a volume within the capacity, as "12 hm3" or "60 %"')
        return storage

    @field_validator("minimum_release")
    @classmethod
    def _is_flow(cls, minimum: Amount) -> Amount:
        if not minimum.is_flow:
            raise ValueError('must be a flow, as "0.2 m3/s"')
        return minimum


def read_reservoir(path: str | Path) -> Reservoir:
    """Read and check a reservoir's file. Every amount in it must have its unit."""
    values = read_config(path)
    try:
        file = _File.model_validate(values)
    except ValidationError as error:
        raise SettingsError(_explain(str(path), values, error)) from None
    capacity = file.capacity.m3 or 0
    reservoir = Reservoir(
        file=str(path),
        name=file.name or Source(path).stem,
        gauge=file.gauge,
        capacity_m3=capacity,
        storage_m3=min(_stored_m3(file.storage, capacity) or 0, capacity),
        measured_on=file.date,
        minimum_release=file.minimum_release,
        travel_days=int(file.travel_days),
        threshold=file.threshold,
        catchment_km2=file.catchment_km2,
        in_km3="km" in plain(file.capacity.written_unit),
    )
    if reservoir.in_km3 and capacity > _LARGEST_M3:
        raise SettingsError(reservoir.km3_question("more than any dam holds"))
    return reservoir


def _stored_m3(storage: Amount, capacity_m3: float) -> float | None:
    return storage.m3 if storage.unit else storage.value * capacity_m3


def _explain(file: str, values: dict[str, Any], error: ValidationError) -> str:
    keys = {str(problem["loc"][0]): problem for problem in error.errors()}
    if unknown := sorted(keys.keys() - _File.model_fields.keys()):
        key = unknown[0]
        return f"{file}: '{key}' is unknown. A reservoir has {', '.join(_File.model_fields)}."
    if missing := [key for key in keys if key not in values]:
        return f"{file} does not give the reservoir's {', '.join(missing)}."
    key, problem = next(iter(keys.items()))
    cause = problem.get("ctx", {}).get("error") or f"must be {_File.model_fields[key].description}"
    if isinstance(cause, AmbiguousAmountError):
        return f"{file}: {key} = {cause}"
    return f"{file}: {key} = {values[key]!r} {cause}."
