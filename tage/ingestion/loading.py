"""Taking sources into the archive, each with all of its readings or with none."""

from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping, MutableMapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import date, timedelta
from itertools import chain
from typing import NamedTuple, TypeAlias

import pandas as pd

from tage.archive import Archive, doubts, levels, staleness
from tage.core.errors import DataError
from tage.core.gaps import moment, name_gaps
from tage.core.monitor import Monitor
from tage.core.runner import batched
from tage.ingestion import wells
from tage.ingestion.checks import doubts_if_stored, lacks
from tage.ingestion.day_parts import DayParts
from tage.ingestion.hours import merge_hours, stored_hours, write_hours
from tage.ingestion.merging import (
    FLOWING_COLUMNS,
    VALUES,
    Merge,
    MismatchError,
    OnConflict,
    StoredRecord,
    check_facts,
    first_difference,
    merge,
)
from tage.ingestion.reservoirs import Reservoirs, StorageMerge, write_reservoirs
from tage.ingestion.storing import Origin, log_loads, read_basins, read_stored, write_stored
from tage.loaders import Basin, Reading

_Records: TypeAlias = dict[tuple[str, str], StoredRecord]  # by "days" or "hours", and basin
_Merged: TypeAlias = tuple[Origin, Reading, Merge]
_SOURCES_AT_ONCE, _ROWS_AT_ONCE = 200, 200_000


@dataclass(frozen=True)
class Load:
    """What one source brought to one basin."""

    source: str
    basin: str
    format: str
    first_day: pd.Timestamp
    last_day: pd.Timestamp
    days: int
    added: int
    replaced: int


class Delivery(NamedTuple):
    """The readings of one source, and what the user has `stated` of their basins."""

    readings: Sequence[tuple[Origin, Reading]]
    stated: Mapping[str, Basin]
    capacities: Mapping[str, float] = {}

    @property
    def of_rivers(self) -> list[tuple[Origin, Reading]]:
        """The readings of flows and weather."""
        return [(origin, reading) for origin, reading in self.readings if not reading.of_reservoir]

    @property
    def of_reservoirs(self) -> list[tuple[Origin, Reading]]:
        """The readings of storage."""
        return [(origin, reading) for origin, reading in self.readings if reading.of_reservoir]


@dataclass
class Loader:
    """Loads sources, many in one transaction. In a dry run it remembers instead of writing."""

    archive: Archive | None
    monitor: Monitor
    dry_run: bool = False
    loads: list[Load] = field(default_factory=list)
    _rehearsed: _Records = field(default_factory=dict)
    _lacks: dict[str, list[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._parts = DayParts(self.archive)
        self._reservoirs = Reservoirs(self.archive)

    def load(
        self,
        batch: Sequence[tuple[Origin, Reading]],
        stated: Mapping[str, Basin],
        on_conflict: OnConflict,
        capacities: Mapping[str, float] | None = None,
    ) -> None:
        """Load one source. `stated` is what the user says of its basins."""
        (refusal,) = self.load_each([Delivery(batch, stated, capacities or {})], on_conflict)
        if refusal:
            raise refusal

    def load_each(
        self, deliveries: Iterable[Delivery | DataError], on_conflict: OnConflict
    ) -> Iterator[DataError | None]:
        """Load each source whole or not at all, and yield None or why it was refused.

        By then, it and all those before it are stored, and none after a refusal is. A source that
        could not even be read comes as its refusal.
        """
        for batch in batched(deliveries, _SOURCES_AT_ONCE, _rows_of, _ROWS_AT_ONCE):
            stored = self._read([one for one in batch if isinstance(one, Delivery)])
            merged: _Records = {}
            done: list[list[_Merged]] = []
            for delivery in batch:
                try:
                    if isinstance(delivery, DataError):
                        raise delivery
                    records = ChainMap[tuple[str, str], StoredRecord]({}, merged, stored)
                    storage = self._reservoirs.merged(
                        delivery.of_reservoirs, delivery.stated, delivery.capacities, on_conflict
                    )
                    joined = [
                        (at, self._parts.joined(reading)) for at, reading in delivery.of_rivers
                    ]
                    done.append(
                        self._merge(Delivery(joined, delivery.stated), records, on_conflict)
                    )
                    for (_, given), (_, whole) in zip(delivery.of_rivers, joined, strict=True):
                        self._parts.accept(given, whole)
                    self._reservoirs.accept(storage)
                    merged |= records.maps[0]
                except DataError as refusal:
                    self._write(stored, merged, done)
                    yield from [*[None] * len(done), refusal]
                    stored, merged, done = stored | merged, {}, []
            self._write(stored, merged, done)
            yield from [None] * len(done)

    def finish(self) -> pd.DataFrame:
        """Warn of the doubts that remain once every file is in, and return a row per load."""
        for basin, messages in self._lacks.items():
            for message in messages:
                self.monitor.warn(f"Basin {basin}: {message}")
        for message in self._parts.warnings():
            self.monitor.warn(message)
        if self.archive and not self.dry_run:
            found = doubts.find(self.archive, self._lacks)
        else:
            found = doubts_if_stored(_of_step(self._rehearsed, "days").values())
        for doubt in found:
            self.monitor.warn(str(doubt))
        return pd.DataFrame(map(asdict, self.loads), columns=list(Load.__annotations__))

    def _read(self, deliveries: list[Delivery]) -> _Records:
        """The stored days that the merges need.

        New days change no earlier one, so a year before them is enough to show what the record
        lacks. A new fact, such as an area, changes every day, so then the whole record is read.
        """
        if self.archive is None:
            return dict(self._rehearsed)
        readings = [(reading, one.stated) for one in deliveries for _, reading in one.of_rivers]
        known = read_basins(self.archive, {reading.basin.basin for reading, _ in readings})
        firsts: dict[str, date] = {}
        for reading, stated in readings:
            code, first = reading.basin.basin, date.min
            basin = known.get(code, Basin(code))
            is_same = basin == _facts(reading, basin, stated)
            if is_same and not (self.dry_run or reading.hourly or reading.days.empty):
                first = reading.days.index[0].date() - timedelta(366)
                if reading.parts is not None:
                    first = min(first, reading.parts["date"].min().date())
            firsts[code] = min(first, firsts.get(code, first))
        days = {
            ("days", code): record for code, record in read_stored(self.archive, firsts).items()
        }
        hourly = {reading.basin.basin for reading, _ in readings if reading.hourly}
        # A river that has only hourly flows must not become a well either.
        rivers = {code for code, basin in known.items() if basin.measures != "head"}
        hourly |= rivers & {
            reading.basin.basin for reading, _ in readings if wells.has_heads(reading.days)
        }
        hours = {("hours", code): stored_hours(self.archive, code) for code in hourly}
        return days | hours | self._rehearsed

    @staticmethod
    def _merge(
        delivery: Delivery,
        records: MutableMapping[tuple[str, str], StoredRecord],
        on_conflict: OnConflict,
    ) -> list[_Merged]:
        outcomes = []
        for origin, reading in delivery.readings:
            code = reading.basin.basin
            before = records.get(("days", code)) or StoredRecord.empty(code)
            try:
                if on_conflict is not OnConflict.REPLACE:
                    check_facts(before.basin, delivery.stated.get(code, Basin(code)))
                basin = _facts(reading, before.basin, delivery.stated)
                if basin.measures == "head":
                    wells.refuse_both(reading, before, records.get(("hours", code)))
                    before, reading = wells.reconciled(before, basin, reading, on_conflict)
                daily = reading.days[:0] if reading.hourly else reading.days
                outcome = merge(before, basin, daily, on_conflict)
                records["days", code] = outcome.record
                if reading.hourly:
                    earlier = records.get(("hours", code)) or StoredRecord.empty(code)
                    hours = merge_hours(earlier, reading, on_conflict)
                    records["hours", code] = hours.record
                    outcome = replace(hours, record=outcome.record)
            except MismatchError as error:
                line = f", line {error.line}" if error.line else ""
                raise DataError(f"{origin.source}{line}: {error}.") from None
            outcomes.append((origin, reading, outcome))
        return outcomes

    def _write(self, stored: _Records, merged: _Records, done: list[list[_Merged]]) -> None:
        outcomes, storage = [*chain(*done)], self._reservoirs.take()
        if self.dry_run or self.archive is None or not outcomes:
            if self.archive and storage and not self.dry_run:
                with self.archive.transaction():
                    write_reservoirs(self.archive, storage)
            self._rehearsed |= merged
            for outcome in outcomes:
                self._tell(*outcome)
            self._tell_storage(storage)
            return
        before, after = _of_step(stored, "days"), _of_step(merged, "days")
        with self.archive.transaction():
            changes = write_stored(self.archive, before, after)
            # Levels rest on flows and areas, so the weather that comes late leaves them be.
            others = {code: _first_besides_weather(before[code], after[code]) for code in changes}
            with_facts = [code for code in changes if before[code].basin != after[code].basin]
            if flows := {code: day for code, day in others.items() if day < date.max}:
                levels.restate(self.archive, flows)
            if with_facts:
                levels.restate_basins(self.archive, with_facts)
            for _, reading, hours in outcomes:
                if reading.hourly and (hours.added or hours.replaced):
                    code, first = reading.basin.basin, reading.days.index[0]
                    write_hours(self.archive, merged["hours", code], first)
                    changes[code] = min(first.date(), changes.get(code, date.max))
            self._parts.write(self.archive, (reading for _, reading, _ in outcomes))
            log_loads(self.archive, outcomes)
            write_reservoirs(self.archive, storage)
        for outcome in outcomes:
            self._tell(*outcome)
        self._tell_storage(storage)
        only_days = changes.keys() - with_facts
        staleness.follow_changes(
            self.archive, changes, self.monitor, only_days=only_days, besides_weather=others
        )

    def _tell(self, origin: Origin, reading: Reading, merged: Merge) -> None:
        code, days = reading.basin.basin, reading.days
        self._lacks[code] = list(lacks(merged.record))
        if not days.empty:
            span = days.index[0], days.index[-1], len(days)
            self.loads.append(
                Load(origin.source, code, reading.format, *span, merged.added, merged.replaced)
            )
            lines = _summary(reading, merged, dry_run=self.dry_run)
            self.monitor.summarise("\n  ".join([f"{origin.source} ({reading.format})", *lines]))
        for warning in reading.warnings:
            self.monitor.warn(f"Basin {code}: {warning}")

    def _tell_storage(self, merges: list[StorageMerge]) -> None:
        """Reservoirs are not among `loads`, whose basins a caller may go on to model."""
        for merged in merges:
            if not merged.reading.days.empty:
                title = f"{merged.origin.source} ({merged.reading.format})"
                self.monitor.summarise("\n  ".join([title, *merged.summary(dry_run=self.dry_run)]))
            for warning in merged.warnings():
                self.monitor.warn(f"Reservoir {merged.reservoir.code}: {warning}")


def _rows_of(delivery: Delivery | DataError) -> int:
    return (
        sum(len(reading.days) for _, reading in delivery.readings)
        if isinstance(delivery, Delivery)
        else 0
    )


def _of_step(records: _Records, step: str) -> dict[str, StoredRecord]:
    return {code: record for (kind, code), record in records.items() if kind == step}


def _facts(reading: Reading, stored: Basin, stated: Mapping[str, Basin]) -> Basin:
    """What a file says of its basin only fills blanks, as sources differ on areas and positions."""
    basin = reading.basin.overridden_by(stored).overridden_by(stated.get(stored.basin, stored))
    return wells.well_facts(reading, stored, basin)


def _first_besides_weather(before: StoredRecord, after: StoredRecord) -> date:
    first = first_difference(before, after, [*FLOWING_COLUMNS, "head_m", "flow_quality"])
    return date.max if first is None else first.date()


def _summary(reading: Reading, merged: Merge, *, dry_run: bool) -> Iterator[str]:
    basin, days = merged.record.basin, reading.days
    area = f"{basin.area_km2:g} km²" if basin.area_km2 else None
    yield "basin    " + ", ".join(filter(None, (basin.basin, basin.name, area)))
    yield "columns  " + "; ".join(reading.columns)
    first, last = days.index[[0, -1]]
    steps, step, tick = ("hours", "h", "m") if reading.hourly else ("days", "D", "D")
    span = f"{moment(first)} to {moment(last)}{' UTC' * reading.hourly}"
    yield f"period   {span}, {len(days):,} {steps}"
    if wells.has_heads(days):
        yield f"heads    {wells.heads_line(reading, basin)}"
    calendar = days.reindex(pd.date_range(first, last, freq=step))
    gaps = []
    for name in (name for name in VALUES if name in days):
        empty = calendar.index[calendar[name].isna()]
        if name == "head_m" and wells.has_heads(days):
            empty = wells.missed_days(days[name])
        missing = empty.to_numpy().astype(f"datetime64[{tick}]")
        if len(missing):
            gaps.append(f"{name} on {len(missing):,} {steps} ({name_gaps(missing)})")
    yield "gaps     " + ("; ".join(gaps) or "none")
    if "temp_c" in days and merged.record.days["pet_mm_computed"].any():
        yield "PET      Oudin's formula, from temperature and latitude"
    counts = f"{merged.added:,} values added, {merged.replaced:,} replaced"
    kept = f"; {merged.kept:,} stored values kept where this source has none" * bool(merged.kept)
    outcome = counts if merged.added or merged.replaced else "nothing new"
    yield f"{'dry run' if dry_run else 'stored':9}{outcome}{kept}"
