"""What a loader is told, and what it returns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta, timezone, tzinfo
from typing import Any, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import pandas as pd

from tage.core.errors import DataError, SettingsError

DATE_ORDERS = ("day-first", "month-first")
TOTALS = ("day", "step", "since-midnight", "six-hourly", "since-start")
STORAGE = "storage"  # the format of a reservoir's readings
GROUND = "ground"  # the datum of heads that are minus a depth
PROVISIONAL_FLOW = "provisional"  # the flag of a daily mean that TAGE made from real-time flows


def zone_named(name: str) -> tzinfo | None:
    """Parse a time zone such as `Europe/Paris`, `UTC+1` or `TU`. None for any other text."""
    fixed = re.fullmatch(r"(?:UTC|GMT|TU|Z)?\s*(?:([+-])([01]?\d)(?::?([0-5]\d))?)?", name, re.I)
    if fixed and name:
        offset = timedelta(hours=int(fixed[2] or 0), minutes=int(fixed[3] or 0))
        return timezone(-offset if fixed[1] == "-" else offset)
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a file, where the file itself does not say.

    `columns` maps a header of the file to one that TAGE knows, such as `flow (m3/s)`, or to
    `ignore`. A key such as `rain+snow` adds two columns up. `header` gives the names of the
    columns, for a table that has no header. If the table has a column for each station, `stations`
    says what those columns hold, such as `flow (l/s)`.

    `flow_unit` is the unit of the flows, such as `m3/s`. `date_order` is `day-first` or
    `month-first`, and `decimal` is `.` or `,`. `missing` lists further markers of a missing value.
    `timezone` is the zone of hourly times that have no offset, such as `Europe/Paris` or `UTC+1`.
    Daily times that have an offset are dated in that zone.

    `sheet` chooses a sheet of a workbook. `where` maps headers to values, and keeps only the rows
    that have those values. With `drop_impossible`, a few impossible values become gaps, and do not
    cause the file to be refused. `ingest` refuses an option that none of its files can use.

    `totals` says what a value of rain or PET in NetCDF covers: the `day` that it is dated, the
    `step` that ends at its time, or a running total (`since-midnight`, `six-hourly` or
    `since-start`).
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    flow_unit: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    missing: Sequence[str] = ()
    sheet: str | None = None
    timezone: str | None = None
    header: Sequence[str] = ()
    where: Mapping[str, str] = field(default_factory=dict)
    stations: str | None = None
    drop_impossible: bool = False
    totals: str | None = None

    def __post_init__(self) -> None:
        if self.totals not in (None, *TOTALS):
            raise SettingsError(f"The totals must be one of {', '.join(TOTALS)}.")
        if self.date_order not in (None, *DATE_ORDERS):
            raise SettingsError(f"The date order must be {' or '.join(DATE_ORDERS)}.")
        if isinstance(self.header, str):
            raise SettingsError("Give the header as a list of names, such as ['date', 'precip'].")
        if self.decimal not in (None, ".", ","):
            raise SettingsError("The decimal mark must be '.' or ','.")
        if self.timezone and zone_named(self.timezone) is None:
            raise SettingsError(
                f"Unknown time zone '{self.timezone}'. Write it as Europe/Paris or UTC+1."
            )

    def with_columns(self, columns: Mapping[str, str]) -> Self:
        """Add a format's own headers. The user's take precedence."""
        return replace(self, columns={**columns, **self.columns})


@dataclass(frozen=True)
class Basin:
    """What is known of a basin. The fields are the columns of the `basin` table."""

    basin: str
    name: str | None = None
    area_km2: float | None = None
    lat: float | None = None
    lon: float | None = None
    simulated: bool = False
    credit: str | None = None
    hypsometry_m: list[float] | None = None
    measures: str = "flow"
    ground_m: float | None = None
    datum: str | None = None

    def __post_init__(self) -> None:
        if not self.basin.strip() or not self.basin.isprintable():
            raise DataError(f"{self.basin!r} cannot be a basin's code. Use printable text.")
        ranges = {"area_km2": (1e-6, 1e7), "lat": (-90, 90), "lon": (-180, 360)}
        for name, (low, high) in ranges.items():
            value = getattr(self, name)
            if value is not None and not low <= value <= high:
                raise DataError(
                    f"{name} = {value:g} is impossible for basin {self.basin}. "
                    "Give the area in km² and the position in degrees."
                )
        if self.ground_m is not None and not -450 <= self.ground_m <= 9000:
            raise DataError(
                f"ground_m = {self.ground_m:g} is impossible for well {self.basin}. "
                "Give the height of the ground in metres, or leave it empty."
            )

    def overridden_by(self, other: "Basin") -> "Basin":
        """Return a copy of this basin, in which every fact that `other` knows replaces its own."""
        known: dict[str, Any] = {
            name: value
            for name, value in vars(other).items()
            if value is not None and value is not False
        }
        if self.measures == "head":  # "flow" is only the default
            del known["measures"]
        return replace(self, **known)


@dataclass(frozen=True)
class Reading:
    """One basin's days from one source.

    `days` is indexed by sorted, unique dates. It has the `line` that each day came from, and some
    of the columns of `observation`, in their units. `columns` says how the source's columns were
    understood. In an `hourly` reading, the index holds times in UTC, and depths are per hour.
    `idle_options` are those that the source had no use for, as the command line writes them.

    A well's days have `head_m`. Depths are given as negative heads, with the basin's `datum` set to
    `GROUND`; they are added to the ground's height when they are stored.

    `parts` has the steps of the days that are not wholly covered, as in the table `day_part`.
    """

    basin: Basin
    days: pd.DataFrame
    format: str = "table"
    columns: Sequence[str] = ()
    warnings: Sequence[str] = ()
    hourly: bool = False
    idle_options: Sequence[str] = ()
    parts: pd.DataFrame | None = None

    @property
    def of_reservoir(self) -> bool:
        """Whether its days are those of `read_storage`. Its code then need not be a river's."""
        return self.format == STORAGE
