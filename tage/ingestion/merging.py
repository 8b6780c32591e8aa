"""Merging a reading into what is stored of its basin. Nothing here touches the archive.

Given values and computed ones are kept apart. The computed ones are worked out afresh after every
merge, so the outcome does not depend on the order in which files, areas and latitudes arrive.
"""

from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tage.core.arrays import Floats
from tage.core.errors import DataError
from tage.core.gaps import moment
from tage.loaders import Basin
from tage.loaders.reading import PROVISIONAL_FLOW
from tage.loaders.units import MM_KM2_PER_M3S
from tage.loaders.vocabulary import FLOWING
from tage.loaders.well_words import DRY
from tage.models.oudin import oudin_pet

_PAIRS = [[f"{name}_mm", f"{name}_m3s"] for name in FLOWING]
_BOTH_UNITS = {name: pair for pair in _PAIRS for name in pair}
FLOWS = _BOTH_UNITS["flow_mm"]
FLOWING_COLUMNS = [*_BOTH_UNITS]
MEASURED = ["precip_mm", "pet_mm", "temp_c", *FLOWS]
VALUES = list(dict.fromkeys([*MEASURED, *_BOTH_UNITS, "head_m"]))
GAUGED = [*FLOWS, "head_m"]  # what `flow_quality` is about
FROM_DEPTH = "head_m_computed"
PROVISIONAL = "weather_provisional"
ERASES = "erases"  # a reading with this column means its gaps, even if it has nothing else
COMPUTABLE = ["pet_mm", *_BOTH_UNITS]


class OnConflict(Enum):
    """What to do where a source disagrees with a stored value."""

    REFUSE = "refuse"
    UPDATE = "update"  # take the source's values
    REPLACE = "replace"  # take its values, and its gaps too


@dataclass(frozen=True)
class StoredRecord:
    """A basin, and its rows of `observation` indexed by date."""

    basin: Basin
    days: pd.DataFrame

    @classmethod
    def empty(cls, code: str) -> "StoredRecord":
        """A basin that is not in the archive."""
        dates = pd.DatetimeIndex([])
        nothing: dict[str, Floats] = dict.fromkeys(VALUES, np.empty(0))
        days = _with_computed(Basin(code), dates, nothing, np.empty(0, object))
        return cls(Basin(code), days.assign(**{PROVISIONAL: False, FROM_DEPTH: False}))


@dataclass(frozen=True)
class Merge:
    """The outcome, and how many given values were added, replaced, or kept despite a gap."""

    record: StoredRecord
    added: int
    replaced: int
    kept: int


class MismatchError(DataError):
    """A source does not fit what is stored."""

    line: int | None = None


class ConflictError(MismatchError):
    """A value differs from the stored one."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(f"{cause}. Use --replace to take the new value")
        self.line = line


def check_facts(stored: Basin, stated: Basin) -> None:
    """Refuse another area, position or hypsometry than the stored one."""
    for name in "area_km2", "lat", "lon", "hypsometry_m", "ground_m":
        old, new = getattr(stored, name), getattr(stated, name)
        if None not in (old, new) and not np.allclose(old, new, rtol=1e-9, atol=0):
            raise ConflictError(f"basin {stored.basin} has {name} {old} stored, not {new}")


def merge(stored: StoredRecord, basin: Basin, new: pd.DataFrame, on_conflict: OnConflict) -> Merge:
    """Lay the days of a reading over the stored ones."""
    dates = pd.DatetimeIndex(stored.days.index.union(new.index) if len(stored.days) else new.index)
    before, incoming = _Aligned(stored.days, dates), _Aligned(new, dates)
    given = {name: before.values(name) for name in VALUES}
    for name in COMPUTABLE:
        given[name][before.values(f"{name}_computed") == 1] = np.nan
    offered = {name: incoming.values(name) for name in VALUES if name in new}
    offered = {
        n: values for n, values in offered.items() if ERASES in new or not np.isnan(values).all()
    }

    # A measured PET replaces a computed one without conflict. A flow that was converted from the
    # other unit is still a given flow, so a different value does conflict with it.
    known = given | {
        name: before.values(name)
        for name in offered
        if name in _BOTH_UNITS and not set(_BOTH_UNITS[name]) <= offered.keys()
    }
    changes = {name: differ(values, known[name]) for name, values in offered.items()}
    weather, flags = before.values(PROVISIONAL) == 1, before.flags()
    if on_conflict is OnConflict.REFUSE:
        # A provisional value is replaced without conflict.
        flows = pd.Series(flags, dtype=object).str.startswith(PROVISIONAL_FLOW, na=False).to_numpy()
        stand_in = dict.fromkeys(MEASURED, weather) | dict.fromkeys(GAUGED, flows)
        lasting = {
            name: changed & ~stand_in.get(name, np.False_) for name, changed in changes.items()
        }
        _refuse(basin, lasting, incoming, known)
    gaps = {n: incoming.covered & np.isnan(offered[n]) & ~np.isnan(given[n]) for n in offered}
    if on_conflict is OnConflict.REPLACE:
        changes, gaps = {name: changes[name] | gaps[name] for name in offered}, {}

    added, is_dry = 0, np.zeros(len(dates), bool)
    if basin.measures == "head" and "head_m" in new:
        is_dry, was_dry = _dry(incoming.flags()), _dry(flags)
        # A reading of the same day corrects a dry one, and with REPLACE so does a gap.
        is_read = ~np.isnan(incoming.values("head_m")) & np.isnan(given["head_m"])
        flags[was_dry & (incoming.covered if on_conflict is OnConflict.REPLACE else is_read)] = None
        added = int((is_dry & ~was_dry & np.isnan(incoming.values("head_m"))).sum())
    from_depth = before.values(FROM_DEPTH) == 1
    for name, changed in changes.items():
        for erased in _BOTH_UNITS.get(name, [name]):
            given[erased][changed] = np.nan
        if name in GAUGED:
            flags[changed] = None  # a flag belongs to the value that it came with
    for name, values in offered.items():
        vacant = np.isnan(given[name]) & ~np.isnan(values)
        given[name][vacant] = values[vacant]
        if name == "head_m":
            from_depth[vacant] = incoming.values(FROM_DEPTH)[vacant] == 1
        added += int((vacant & ~changes[name]).sum())
    # On a day with weather alone, a flag says nothing of the stored flow.
    has_flow = ~np.isnan([incoming.values(name) for name in GAUGED]).all(axis=0) | is_dry
    flags = np.where(has_flow & ~pd.isna(incoming.flags()), incoming.flags(), flags)
    replaced, kept = (sum(int(mask.sum()) for mask in found.values()) for found in (changes, gaps))
    if "precip_mm" in offered:
        weather = np.where(
            np.isnan(offered["precip_mm"]), weather, incoming.values(PROVISIONAL) == 1
        )
    marks = {PROVISIONAL: weather, FROM_DEPTH: from_depth & ~np.isnan(given["head_m"])}
    days = _with_computed(basin, dates, given, flags).assign(**marks)
    return Merge(StoredRecord(basin, days), added, replaced, kept)


def _dry(flags: NDArray[np.object_]) -> NDArray[np.bool_]:
    return np.array([flag is not None and DRY in flag.split("/") for flag in flags], bool)


def first_difference(
    before: StoredRecord, after: StoredRecord, columns: list[str]
) -> pd.Timestamp | None:
    """The first day on which any of `columns` has changed."""
    dates = after.days.index
    places = dates.get_indexer(before.days.index)
    same = np.ones(len(places), bool)
    for name in columns:
        old, new = (_plain(record.days[name]) for record in (before, after))
        new = new[places]
        same &= (old == new) | (pd.isna(old) & pd.isna(new))
    differs = np.ones(len(dates), bool)
    differs[places[same]] = False
    return pd.Timestamp(dates[differs][0]) if differs.any() else None


def _plain(column: "pd.Series[Any]") -> NDArray[Any]:
    """A column as an array. Replacing gaps is slow, so it is done only for pandas' own types."""
    if isinstance(column.dtype, np.dtype):
        return column.to_numpy()
    return column.to_numpy(object, na_value=np.nan)


class _Aligned:
    """A frame's columns as fresh arrays over a wider set of dates."""

    def __init__(self, days: pd.DataFrame, dates: pd.DatetimeIndex) -> None:
        self.dates, self._days = dates, days
        self.covered = np.zeros(len(dates), bool)
        self.covered[np.searchsorted(dates.to_numpy(), days.index.to_numpy())] = True

    def values(self, name: str) -> Floats:
        values = np.full(len(self.dates), np.nan)
        if name in self._days:
            values[self.covered] = self._days[name].to_numpy(float, na_value=np.nan)
        return values

    def flags(self) -> NDArray[np.object_]:
        flags = np.full(len(self.dates), None)
        if "flow_quality" in self._days:
            flags[self.covered] = self._days["flow_quality"].to_numpy(object)
            flags[pd.isna(flags)] = None
        return flags


def differ(new: Floats, old: Floats) -> NDArray[np.bool_]:
    """Where both have a value, and they are further apart than rounding explains."""
    return np.asarray(np.abs(new - old) > 1e-9 * np.abs(old) + 1e-10)


def _refuse(
    basin: Basin, changes: dict[str, NDArray[np.bool_]], new: _Aligned, old: dict[str, Floats]
) -> None:
    others = sum(int(changed.sum()) for changed in changes.values()) - 1
    for name, changed in changes.items():
        if changed.any():
            row = int(changed.argmax())
            raise ConflictError(
                f"{name} of basin {basin.basin} on {moment(new.dates[row])} is "
                f"{new.values(name)[row]:.10g}, but {old[name][row]:.10g} is stored"
                + (f" ({others} more values differ)" if others else ""),
                int(new.values("line")[row]),
            )


def _with_computed(
    basin: Basin, dates: pd.DatetimeIndex, given: dict[str, Floats], flags: NDArray[np.object_]
) -> pd.DataFrame:
    area = basin.area_km2 or np.nan
    pet: Floats = np.full(len(dates), np.nan)
    if basin.lat is not None:
        pet = oudin_pet(dates.day_of_year.to_numpy(), given["temp_c"], basin.lat)
    computed = {"pet_mm": pet.round(9)}  # the last bits of sine and cosine vary between machines
    for depth, volume in _PAIRS:
        computed[depth] = given[volume] * MM_KM2_PER_M3S / area
        computed[volume] = given[depth] * area / MM_KM2_PER_M3S
    columns: dict[str, object] = {**given, "flow_quality": pd.Series(flags, dates, object)}
    for name, values in computed.items():
        used = np.isnan(given[name]) & ~np.isnan(values)
        columns |= {name: np.where(used, values, given[name]), f"{name}_computed": used}
    return pd.DataFrame(columns, dates)
