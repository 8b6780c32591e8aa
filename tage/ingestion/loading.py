"""Taking the readings of one source into the archive: all of them, or none."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import asdict, dataclass, field, replace
from datetime import date, timedelta

import pandas as pd

from tage.archive import Archive, doubts, staleness
from tage.core.errors import DataError
from tage.core.gaps import moment, name_gaps
from tage.core.monitor import Monitor
from tage.ingestion.checks import doubts_if_stored, lacks
from tage.ingestion.hours import merge_hours, stored_hours, write_hours
from tage.ingestion.merging import (
    VALUES,
    ConflictError,
    Merge,
    OnConflict,
    StoredRecord,
    check_facts,
    merge,
)
from tage.ingestion.storing import Origin, log_load, read_basin, read_stored, write_stored
from tage.loaders import Basin, Reading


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


@dataclass
class Loader:
    """Loads sources one after another. In a dry run it remembers instead of writing."""

    archive: Archive | None
    monitor: Monitor
    dry_run: bool = False
    loads: list[Load] = field(default_factory=list)
    _rehearsed: dict[tuple[str, str], StoredRecord] = field(default_factory=dict)  # by step, basin
    _lacks: dict[str, list[str]] = field(default_factory=dict)
    _changes: dict[str, date] = field(default_factory=dict)  # the first day, by basin
    _new_facts: set[str] = field(default_factory=set)
    _together: bool = False

    @contextmanager
    def together(self) -> Iterator[None]:
        """Look for stale results once, at the end of the block, rather than after each source."""
        self._together = True
        try:
            yield
        finally:
            self._together = False
            self._follow_changes()

    def load(
        self,
        batch: Sequence[tuple[Origin, Reading]],
        stated: Mapping[str, Basin],
        on_conflict: OnConflict,
    ) -> None:
        """Merge readings in one transaction. `stated` is what the user says of their basins."""
        rehearsed, outcomes = dict(self._rehearsed), []
        try:
            with self.archive.transaction() if self.archive else nullcontext():
                for origin, reading in batch:
                    facts = stated.get(reading.basin.basin, Basin(reading.basin.basin))
                    outcomes.append(self._merge(origin, reading, facts, on_conflict))
        except DataError:
            self._rehearsed = rehearsed
            raise
        for (origin, reading), (merged, changed) in zip(batch, outcomes, strict=True):
            self._tell(origin, reading, merged)
            if changed:
                code = reading.basin.basin
                self._changes[code] = min(changed, self._changes.get(code, changed))
        if not self._together:
            self._follow_changes()

    def finish(self) -> pd.DataFrame:
        """Warn of the doubts that remain once every file is in, and return a row per load."""
        for basin, messages in self._lacks.items():
            for message in messages:
                self.monitor.warn(f"Basin {basin}: {message}")
        if self.archive and not self.dry_run:
            found = doubts.find(self.archive, self._lacks)
        else:
            found = doubts_if_stored(
                own for (step, _), own in self._rehearsed.items() if step == "days"
            )
        for doubt in found:
            self.monitor.warn(str(doubt))
        return pd.DataFrame(map(asdict, self.loads), columns=list(Load.__annotations__))

    def _follow_changes(self) -> None:
        changes, self._changes = self._changes, {}
        if self.archive:
            only_days = changes.keys() - self._new_facts
            staleness.follow_changes(self.archive, changes, self.monitor, only_days=only_days)

    def _merge(
        self, origin: Origin, reading: Reading, stated: Basin, on_conflict: OnConflict
    ) -> tuple[Merge, date | None]:
        """The outcome, and the first day that it changed in the archive."""
        code = reading.basin.basin
        stored = self._rehearsed.get(("days", code))
        if stored is None and self.archive:
            stored = read_stored(self.archive, code, self._first_day_to_read(reading, stated))
        before = stored or StoredRecord.empty(code)
        # What a file says of its basin only fills blanks: sources differ on areas and positions.
        basin = reading.basin.overridden_by(before.basin).overridden_by(stated)
        try:
            if on_conflict is not OnConflict.REPLACE:
                check_facts(before.basin, stated)
            daily = reading.days[:0] if reading.hourly else reading.days
            merged = outcome = merge(before, basin, daily, on_conflict)
            if reading.hourly:
                hours = self._merge_hours(reading, on_conflict)
                outcome = replace(hours, record=merged.record)
        except ConflictError as error:
            line = f", line {error.line}" if error.line else ""
            raise DataError(f"{origin.source}{line}: {error}.") from None
        if self.dry_run or self.archive is None:
            self._rehearsed["days", code] = merged.record
            return outcome, None
        changed = write_stored(self.archive, stored, merged.record)
        if basin != before.basin:
            self._new_facts.add(code)
        if outcome.added or outcome.replaced:
            log_load(self.archive, origin, reading, outcome)
            if reading.hourly:
                changed = min(changed or date.max, reading.days.index[0].date())
        return outcome, changed if stored else None  # no result stands on a new basin

    def _first_day_to_read(self, reading: Reading, stated: Basin) -> date:
        """Return the first stored day that a merge needs to read.

        New days change no earlier one, so a year before them is enough to show what the record
        lacks. A new fact, such as an area, changes every day, so then the whole record is read.
        """
        if self.dry_run or self.archive is None or reading.hourly or reading.days.empty:
            return date.min
        known = read_basin(self.archive, stated.basin)
        if known is None or known != reading.basin.overridden_by(known).overridden_by(stated):
            return date.min
        first: date = reading.days.index[0].date()
        return first - timedelta(366)

    def _merge_hours(self, reading: Reading, on_conflict: OnConflict) -> Merge:
        code = reading.basin.basin
        stored = self._rehearsed.get(("hours", code))
        if stored is None:
            stored = stored_hours(self.archive, code) if self.archive else StoredRecord.empty(code)
        merged = merge_hours(stored, reading, on_conflict)
        if self.dry_run or self.archive is None:
            self._rehearsed["hours", code] = merged.record
        else:
            write_hours(self.archive, merged.record, reading.days.index[0])
        return merged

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


def _summary(reading: Reading, merged: Merge, *, dry_run: bool) -> Iterator[str]:
    basin, days = merged.record.basin, reading.days
    area = f"{basin.area_km2:g} km²" if basin.area_km2 else None
    yield "basin    " + ", ".join(filter(None, (basin.basin, basin.name, area)))
    yield "columns  " + "; ".join(reading.columns)
    first, last = days.index[[0, -1]]
    steps, step, tick = ("hours", "h", "m") if reading.hourly else ("days", "D", "D")
    span = f"{moment(first)} to {moment(last)}{' UTC' * reading.hourly}"
    yield f"period   {span}, {len(days):,} {steps}"
    calendar = days.reindex(pd.date_range(first, last, freq=step))
    gaps = []
    for name in (name for name in VALUES if name in days):
        missing = calendar.index[calendar[name].isna()].to_numpy().astype(f"datetime64[{tick}]")
        if len(missing):
            gaps.append(f"{name} on {len(missing):,} {steps} ({name_gaps(missing)})")
    yield "gaps     " + ("; ".join(gaps) or "none")
    if "temp_c" in days and merged.record.days["pet_mm_computed"].any():
        yield "PET      Oudin's formula, from temperature and latitude"
    counts = f"{merged.added:,} values added, {merged.replaced:,} replaced"
    kept = f"; {merged.kept:,} stored values kept where this source has none" * bool(merged.kept)
    outcome = counts if merged.added or merged.replaced else "nothing new"
    yield f"{'dry run' if dry_run else 'stored':9}{outcome}{kept}"
