"""What every service of river flows takes and gives."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from tage.core.gaps import name_gaps
from tage.loaders.reading import Basin, Reading
from tage.loaders.services.web import Service
from tage.loaders.units import Unit


class Region(NamedTuple):
    """A box of degrees."""

    south: float
    north: float
    west: float
    east: float

    def holds(self, lat: float, lon: float) -> bool:
        """Whether a position lies in it."""
        return self.south <= lat <= self.north and self.west <= lon <= self.east


@dataclass(frozen=True)
class Station:
    """A gauge. `series` is what its service calls its daily flows, if the code does not say.

    A French well also goes by an `other_code`.
    """

    basin: Basin
    river: str | None = None
    series: str | None = None
    in_service: bool | None = None
    other_code: str | None = None


class Flow(NamedTuple):
    """One row of an answer. Of two for the same day, the higher `rank` wins."""

    day: date
    value: float | None
    flags: str
    rank: int = 0


@dataclass(frozen=True)
class Flows:
    """The flows that a service sent, in its own `unit`, and the series that they come from."""

    rows: list[Flow]
    unit: Unit
    series: str | None = None
    warnings: tuple[str, ...] = ()

    @property
    def days(self) -> pd.DatetimeIndex:
        """Every day that has a row. One with no usable value is a gap by the service's own word."""
        return pd.DatetimeIndex(sorted({row.day for row in self.rows})).as_unit("s")

    def reading(self, basin: Basin, service: str) -> Reading:
        """Keep each day's best-ranked value. A day whose best rows disagree is a gap."""
        given = [row for row in self.rows if row.value is not None and math.isfinite(row.value)]
        rows = pd.DataFrame(given, columns=list(Flow._fields)).astype({"value": float})
        warnings = list(self.warnings)
        # Gauges under tide or backwater report negative flows, which no model here can use.
        if negative := int((rows["value"] < 0).sum()):
            warnings.append(f"{negative} negative flows were left out.")
        rows = rows[rows["value"] >= 0].sort_values(["day", "flags"])
        doubled = rows.groupby("day")["value"].nunique() > 1
        best = rows[rows["rank"] == rows.groupby("day")["rank"].transform("max")].groupby("day")
        settled = best["value"].nunique() == 1
        for these, outcome in (
            (doubled & settled, "The better status is kept"),
            (~settled, "They are gaps"),
        ):
            if these.any():
                named = name_gaps(these.index[these].to_numpy().astype("datetime64[D]"))
                warnings.append(f"{service} gives several flows on {named}. {outcome}.")
        kept = best.first()[settled]
        days = pd.DataFrame(
            {
                "line": 0,
                "flow_m3s": np.round(self.unit.to_stored(kept["value"].to_numpy()), 10),
                "flow_quality": np.array([flags or None for flags in kept["flags"]], object),
            },
            pd.DatetimeIndex(kept.index, name="date").as_unit("s"),
        )
        return Reading(basin, days, service, [f"flow in {self.unit.name}"], warnings)


@contextmanager
def understood(service: Service) -> Iterator[None]:
    """Report any failure to parse within the block as an unexpected answer from the service."""
    try:
        yield
    except (KeyError, IndexError, TypeError, ValueError, AttributeError):
        raise service.unexpected() from None


def number(value: object) -> float | None:
    """A number, from JSON that may give it as text or not at all."""
    return None if value in (None, "") else float(str(value))


def flags(*parts: object) -> str:
    """Join a producer's quality codes with slashes, as the archive stores them."""
    return "/".join(str(part) for part in parts if part not in (None, ""))


def stretches(first: date, last: date, days: int) -> list[tuple[date, date]]:
    """Cut a period into parts of at most `days` days."""
    starts = (first + timedelta(offset) for offset in range(0, (last - first).days + 1, days))
    return [(start, min(last, start + timedelta(days - 1))) for start in starts]


def put_right(basin: Basin, regions: Iterable[Region]) -> tuple[Basin, str | None]:
    """Check that a basin lies in its service's regions. Return it, and a warning if it does not.

    A latitude and a longitude that only fit the other way round are swapped.
    """
    lat, lon = basin.lat, basin.lon
    if lat is None or lon is None or any(region.holds(lat, lon) for region in regions):
        return basin, None
    listed = f"Its position, {lat:g}° N {lon:g}° E, is outside its service's country"
    if any(region.holds(lon, lat) for region in regions):
        return replace(
            basin, lat=lon, lon=lat
        ), f"{listed}. Latitude and longitude are swapped back."
    return basin, f"{listed}. Correct it with `tage ingest --basins TABLE --replace`."


def position(lat: object, lon: object) -> tuple[float | None, float | None]:
    """Read a latitude and a longitude, and swap them if the latitude is beyond 90°."""
    first, second = number(lat), number(lon)
    return (second, first) if abs(first or 0) > 90 else (first, second)
