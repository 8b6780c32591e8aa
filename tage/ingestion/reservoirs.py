"""Merging readings of storage into the archive, and checking them against the capacity."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from tage.archive import Archive
from tage.core.errors import DataError
from tage.core.gaps import moment
from tage.ingestion.merging import ConflictError, OnConflict, differ
from tage.ingestion.storing import Origin, log_loads
from tage.loaders import Basin, Reading

_COLUMNS = ["storage_m3", "capacity_m3"]
# A flood may stand above the spillway, but not by half of the lake.
_OVERFULL, _IMPOSSIBLE = 1.1, 1.5
_LEAST_SHARE = 0.01
_JUMP = 200
_LARGEST_M3 = 2e11  # about the largest lake behind a dam


@dataclass(frozen=True)
class Reservoir:
    """A row of `reservoir`, and its rows of `reservoir_reading` indexed by date."""

    code: str
    name: str | None
    capacity_m3: float | None
    days: pd.DataFrame

    @property
    def filling(self) -> "pd.Series[float]":
        """Each reading's share of the capacity."""
        return self.days["storage_m3"] / self.days["capacity_m3"].fillna(self.capacity_m3 or np.nan)


@dataclass(frozen=True)
class StorageMerge:
    """What one source made of one reservoir."""

    origin: Origin
    reading: Reading
    reservoir: Reservoir
    added: int
    replaced: int

    def summary(self, *, dry_run: bool) -> Iterator[str]:
        """The lines that tell what was read."""
        reservoir, days = self.reservoir, self.reading.days
        size = (
            f"capacity {_hm3(reservoir.capacity_m3)}"
            if reservoir.capacity_m3
            else "capacity unknown"
        )
        yield "dam      " + ", ".join(filter(None, (reservoir.code, reservoir.name, size)))
        yield "columns  " + "; ".join(self.reading.columns)
        count = days.filter(["storage_m3", "percent"]).count().sum()
        yield f"period   {moment(days.index[0])} to {moment(days.index[-1])}, {count:,} readings"
        counts = f"{self.added:,} values added, {self.replaced:,} replaced"
        outcome = counts if self.added or self.replaced else "nothing new"
        yield f"{'dry run' if dry_run else 'stored':9}{outcome}"

    def warnings(self) -> Iterator[str]:
        """What looks like a wrong unit or a wrong capacity, among the days of this source."""
        yield from self.reading.warnings
        volumes, filling = self.reservoir.days["storage_m3"], self.reservoir.filling
        is_new = volumes.index.isin(self.reading.days.index) | self.reading.days.empty
        if len(over := filling[is_new & (filling > _OVERFULL)]):
            yield (
                f"It holds {over.max() * 100:.0f} % of its capacity on "
                f"{moment(over.index[int(over.argmax())])}. Check the readings and the capacity."
            )
        if 0 < filling.max() < _LEAST_SHARE:
            yield "It never holds 1 % of its capacity. Check the units of both."
        if volumes[is_new].max() > _LARGEST_M3:
            yield f"It holds {_hm3(volumes.max())}, more than any dam does. Check the unit."
        held, is_new = volumes[volumes > 0], is_new[volumes > 0]
        jumps = np.abs(np.diff(np.log(held.to_numpy()))) > np.log(_JUMP)
        for row in np.flatnonzero(jumps & (is_new[1:] | is_new[:-1]))[:1].tolist():
            before, after = (
                f"{_hm3(held.iloc[i])} on {moment(held.index[i])}" for i in (row, row + 1)
            )
            yield f"Its storage goes from {before} to {after}. Check the unit."


class Reservoirs:
    """The reservoirs as the sources so far have left them, and the merges not yet written."""

    def __init__(self, archive: Archive | None) -> None:
        self._archive = archive
        self._known: dict[str, Reservoir] = {}
        self._pending: list[StorageMerge] = []

    def merged(
        self,
        readings: Iterable[tuple[Origin, Reading]],
        stated: Mapping[str, Basin],
        capacities: Mapping[str, float],
        on_conflict: OnConflict,
    ) -> list[StorageMerge]:
        """Lay a source's readings over the stored ones. Nothing is kept until `accept`."""
        merges = []
        for origin, reading in readings:
            code = reading.basin.basin
            before = self._known.get(code) or self._stored(code)
            if code in stated and stated[code].name:
                before = replace(before, name=stated[code].name)
            try:
                merges.append(_merge(origin, reading, before, capacities.get(code), on_conflict))
            except ConflictError as error:
                raise _refusal(origin, error.line, str(error)) from None
        return merges

    def accept(self, merges: list[StorageMerge]) -> None:
        """Keep the merges of a source that was not refused."""
        self._known |= {merge.reservoir.code: merge.reservoir for merge in merges}
        self._pending += merges

    def take(self) -> list[StorageMerge]:
        """Hand over the merges that are still to be written."""
        pending, self._pending = self._pending, []
        return pending

    def _stored(self, code: str) -> Reservoir:
        if self._archive is None:
            return Reservoir(code, None, None, no_readings())
        facts = self._archive.rows(
            "SELECT name, capacity_m3 FROM reservoir WHERE basin = $code", code=code
        )
        days = self._archive.query(
            "SELECT * EXCLUDE (basin) FROM reservoir_reading WHERE basin = $code ORDER BY date",
            code=code,
        )
        name, capacity = facts[0] if facts else (None, None)
        return Reservoir(code, name, capacity, days.set_index("date").astype(float))


def no_readings() -> pd.DataFrame:
    """The days of a reservoir that has none."""
    return pd.DataFrame(index=pd.DatetimeIndex([]), columns=_COLUMNS, dtype=float)


def write_reservoirs(archive: Archive, merges: list[StorageMerge]) -> None:
    """Store each reservoir as its last merge left it, and record where the values came from."""
    changed = {merge.reservoir.code for merge in merges if merge.added or merge.replaced}
    for code, reservoir in {merge.reservoir.code: merge.reservoir for merge in merges}.items():
        archive.execute(
            "INSERT OR REPLACE INTO reservoir VALUES ($code, $name, $capacity)",
            code=code,
            name=reservoir.name,
            capacity=reservoir.capacity_m3,
        )
        if code in changed:
            archive.execute("DELETE FROM reservoir_reading WHERE basin = $code", code=code)
            days = pa.Table.from_pandas(
                reservoir.days.reset_index(names="date"), preserve_index=False
            )
            archive.append("reservoir_reading", days, basin=code)
    log_loads(archive, ((one.origin, one.reading, one) for one in merges))


def _merge(
    origin: Origin, reading: Reading, before: Reservoir, stated: float | None, how: OnConflict
) -> StorageMerge:
    code, given = before.code, reading.days
    new = given.reindex(columns=[*_COLUMNS, "line"])
    capacity = _capacity(before, stated, new["capacity_m3"].dropna(), how)
    if "percent" in given:
        if capacity is None:
            raise _refusal(
                origin,
                None,
                f"the storage of {code} is in %, and its capacity is unknown. Add a column such "
                "as capacity_hm3, to this file or to the table of --basins",
            )
        # The capacity is kept with the reading, so that its share stays what the file said.
        new["capacity_m3"] = new["capacity_m3"].fillna(capacity)
        new["storage_m3"] = given["percent"] * new["capacity_m3"] / 100
    old = before.days.reindex(new.index)
    differs = differ(new[_COLUMNS].to_numpy(), old[_COLUMNS].to_numpy())
    if differs.any() and how is OnConflict.REFUSE:
        row, column = np.argwhere(differs)[0].tolist()
        name, others = _COLUMNS[column], differs.sum() - 1
        raise ConflictError(
            f"{name} of reservoir {code} on {moment(new.index[row])} is "
            f"{new[name].iloc[row]:.10g}, but {old[name].iloc[row]:.10g} is stored"
            + (f" ({others} more values differ)" if others else ""),
            int(new["line"].iloc[row]),
        )
    is_read, was_read = new["storage_m3"].notna(), old["storage_m3"].notna()
    erased = ~is_read & was_read & (how is OnConflict.REPLACE and bool(is_read.any()))
    days = new.loc[is_read, _COLUMNS].combine_first(before.days.drop(new.index[erased]))
    after = replace(before, capacity_m3=capacity, days=days.sort_index())
    if len(over := after.filling[after.filling > _IMPOSSIBLE]):
        day, share = over.index[0], over.iloc[0]
        volume = after.days["storage_m3"][day]
        raise _refusal(
            origin,
            int(new["line"][day]) if day in new.index else None,
            f"reservoir {code} holds {_hm3(volume)} on {moment(day)}, far above its capacity of "
            f"{_hm3(volume / share)}. Check both, and their units",
        )
    filled = new[_COLUMNS].notna() & old[_COLUMNS].isna()
    replaced = (is_read & np.asarray(differs.any(axis=1))) | erased
    added = is_read & filled.any(axis=1) & ~replaced
    return StorageMerge(origin, reading, after, int(added.sum()), int(replaced.sum()))


def _capacity(
    before: Reservoir, stated: float | None, in_file: "pd.Series[float]", how: OnConflict
) -> float | None:
    """The capacity that the user states, or else the one beside the latest reading."""
    stored = before.capacity_m3
    if stated and stored and how is OnConflict.REFUSE and not np.isclose(stated, stored, 1e-9):
        raise ConflictError(
            f"reservoir {before.code} has a capacity of {_hm3(stored)} stored, not {_hm3(stated)}"
        )
    is_latest = len(in_file) and not (before.days.index > in_file.index[-1]).any()
    if not stated and len(in_file) and (is_latest or not stored):
        return float(in_file.iloc[-1])
    return stated or stored


def _refusal(origin: Origin, line: int | None, cause: str) -> DataError:
    return DataError(f"{origin.source}{f', line {line}' if line else ''}: {cause}.")


def _hm3(m3: float) -> str:
    return f"{m3 / 1e6:.7g} hm³"
