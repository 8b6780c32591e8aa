"""Merging a reading into what is stored of its basin. Nothing here touches the archive.

Given values and computed ones are kept apart. The computed ones are worked out afresh after every
merge, so the outcome does not depend on the order in which files, areas and latitudes arrive.
"""

from dataclasses import dataclass
from enum import Enum

import numpy as np
import pandas as pd

from tage.errors import DataError
from tage.loaders import Basin
from tage.models.oudin import oudin_pet

VALUES = ["precip_mm", "pet_mm", "temp_c", "flow_mm", "flow_m3s"]
FLOWS = ["flow_mm", "flow_m3s"]
COMPUTABLE = ["pet_mm", *FLOWS]
MM_KM2_PER_M3S = 86.4


class OnConflict(Enum):
    """What to do where a source disagrees with a stored value."""

    REFUSE = "refuse"
    UPDATE = "update"  # take the source's values
    REPLACE = "replace"  # take its values, and its gaps too


@dataclass(frozen=True)
class Holding:
    """A basin, and its rows of `observation` indexed by date."""

    basin: Basin
    days: pd.DataFrame

    @classmethod
    def empty(cls, code: str) -> "Holding":
        """A basin that is not in the archive."""
        days = pd.DataFrame(np.empty((0, len(VALUES))), pd.DatetimeIndex([], name="date"), VALUES)
        return cls(Basin(code), _with_computed(days.assign(flow_quality=None), Basin(code)))


@dataclass(frozen=True)
class Merge:
    """The outcome, and how many given values were added, replaced, or kept despite a gap."""

    holding: Holding
    added: int
    replaced: int
    kept: int


class ConflictError(DataError):
    """A value differs from the stored one."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(f"{cause}. Use --replace to take the new value")
        self.line = line


def check_facts(stored: Basin, stated: Basin) -> None:
    """Refuse another area or position than the stored one."""
    for name in "area_km2", "lat", "lon":
        old, new = getattr(stored, name), getattr(stated, name)
        if None not in (old, new) and not np.isclose(old, new, rtol=1e-9, atol=0):
            raise ConflictError(f"basin {stored.basin} has {name} {old} stored, not {new}")


def merge(stored: Holding, basin: Basin, new: pd.DataFrame, on_conflict: OnConflict) -> Merge:
    """Lay the days of a reading over the stored ones."""
    dates = stored.days.index.union(new.index)
    before, given = stored.days.reindex(dates), _given(stored.days).reindex(dates)
    columns = [name for name in VALUES if name in new and new[name].notna().any()]
    incoming, covered = new.reindex(dates), dates.isin(new.index)

    # A computed PET gives way to a measured one, but a converted flow is the stored flow itself.
    known = given.assign(**{name: before[name] for name in FLOWS if not set(FLOWS) <= {*columns}})
    changes = {name: _differ(incoming[name], known[name]) for name in columns}
    if on_conflict is OnConflict.REFUSE:
        _refuse(basin, changes, incoming, known)
    gaps = {name: covered & incoming[name].isna() & given[name].notna() for name in columns}
    if on_conflict is OnConflict.REPLACE:
        changes, gaps = {name: changes[name] | gaps[name] for name in columns}, {}

    for name, changed in changes.items():
        given.loc[changed, FLOWS if name in FLOWS else [name]] = np.nan
    added = 0
    for name in columns:
        added += int((given[name].isna() & incoming[name].notna() & ~changes[name]).sum())
        given[name] = given[name].fillna(incoming[name])
    # A flag speaks of the value that it came with.
    flags = before["flow_quality"].astype(object)
    for name in changes.keys() & FLOWS:
        flags = flags.mask(changes[name])
    if "flow_quality" in new:
        flags = flags.mask(incoming["flow_quality"].notna(), incoming["flow_quality"])
    days = _with_computed(given.assign(flow_quality=flags), basin)
    replaced, kept = (sum(int(mask.sum()) for mask in found.values()) for found in (changes, gaps))
    return Merge(Holding(basin, days), added, replaced, kept)


def first_difference(before: Holding, after: Holding, columns: list[str]) -> pd.Timestamp | None:
    """The first day on which any of `columns` has changed."""
    old, new = before.days.reindex(after.days.index)[columns], after.days[columns]
    differs = ~((old == new) | (old.isna() & new.isna())).all(axis=1)
    return pd.Timestamp(new.index[differs][0]) if differs.any() else None


def _differ(new: "pd.Series[float]", old: "pd.Series[float]") -> "pd.Series[bool]":
    return (new - old).abs() > 1e-9 * old.abs() + 1e-10


def _refuse(
    basin: Basin, changes: dict[str, "pd.Series[bool]"], new: pd.DataFrame, old: pd.DataFrame
) -> None:
    for name, changed in changes.items():
        if changed.any():
            day = pd.Timestamp(new.index[changed][0])
            others = sum(int(mask.sum()) for mask in changes.values()) - 1
            raise ConflictError(
                f"{name} of basin {basin.basin} on {day:%Y-%m-%d} is {new[name][day]:.10g}, but "
                f"{old[name][day]:.10g} is stored"
                + f" ({others} more values differ)"
                * bool(others),
                int(new["line"][day]),
            )


def _given(days: pd.DataFrame) -> pd.DataFrame:
    return days[VALUES].assign(
        **{name: days[name].mask(days[f"{name}_computed"]) for name in COMPUTABLE}
    )


def _with_computed(given: pd.DataFrame, basin: Basin) -> pd.DataFrame:
    area = basin.area_km2 or np.nan
    pet = np.full(len(given), np.nan)
    if basin.lat is not None:
        day_of_year = pd.DatetimeIndex(given.index).day_of_year.to_numpy()
        pet = oudin_pet(day_of_year, given["temp_c"].to_numpy(), basin.lat)
    computed = {
        "pet_mm": pet.round(9),  # the last bits of sine and cosine vary between machines
        "flow_mm": given["flow_m3s"].to_numpy() * MM_KM2_PER_M3S / area,
        "flow_m3s": given["flow_mm"].to_numpy() * area / MM_KM2_PER_M3S,
    }
    days = given.copy()
    for name, values in computed.items():
        used = given[name].isna().to_numpy() & ~np.isnan(values)
        days[name], days[f"{name}_computed"] = np.where(used, values, given[name]), used
    return days
