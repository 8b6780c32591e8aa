"""One basin's coming withdrawals and releases: the expected ones, a plan, and its alternatives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from tage.core.arrays import Dates, Floats
from tage.core.errors import DataError
from tage.core.gaps import name_gaps
from tage.core.monitor import Monitor
from tage.loaders.management.changes import Change
from tage.loaders.management.plans import PlanFile
from tage.loaders.units import MM_KM2_PER_M3S
from tage.loaders.vocabulary import INFLUENCES
from tage.methods.lowflow.managed.asked import Management
from tage.models.influence import Influence, Plan
from tage.models.record import Record

_LATE_DAYS = 7


@dataclass(frozen=True)
class Plans:
    """A forecast's withdrawals and releases, and their alternatives.

    `main` is None on a river that has none. `until` is the last day that the user's plan covers.
    """

    main: Plan | None = None
    until: date | None = None
    alternatives: dict[str, Plan] = field(default_factory=dict)


@dataclass(frozen=True)
class Planner:
    """Combines the user's plans with the withdrawals and releases expected from the record."""

    record: Record
    area_km2: Callable[[], float]  # asked only to convert m³/s, since a basin may have no area
    dates: Dates
    monitor: Monitor

    def plans(self, asked: Management) -> Plans:
        """The basin's plan and alternatives. A plan with a gap is refused."""
        basin, influence = self.record.basin, self.record.influence
        expected: Floats = np.zeros((len(INFLUENCES), len(self.dates)))
        losses: Floats = np.zeros(len(self.dates))
        if influence:
            today = np.array([len(self.record.dates) - 1])
            expected = np.array(influence.ahead(today, len(self.dates)))[:, 0]
            (losses,) = influence.losses_ahead(self.record.gauged, today, len(self.dates))
            self._tell_if_late(influence.given)
            self._warn_if_losing(influence)
        planned, until = expected, None
        if asked.plan and basin in asked.plan.days:
            planned, until = self._planned(asked.plan, expected)
        alternatives = {}
        for name, given in asked.alternatives.items():
            if isinstance(given, list):
                alternatives[name] = self._changed(planned, given)
            elif basin in given.days:
                table = self._table(given)
                alternatives[name] = np.where(np.isnan(table), planned, table)
        differing = {
            name: Plan(*other).after(losses)
            for name, other in alternatives.items()
            if (other != planned).any()
        }
        for name in alternatives.keys() - differing.keys():
            self.monitor.warn(
                f"Basin {basin}: '{name}' changes nothing up to {self.dates[-1]}, and is left out. "
                "Check its days, and that the record or a --plan has something to change."
            )
        return Plans(Plan(*planned).after(losses) if influence or until else None, until, differing)

    def _planned(self, file: PlanFile, expected: Floats) -> tuple[Floats, date]:
        table, basin, influence = self._table(file), self.record.basin, self.record.influence
        until = self.dates[-1]
        for row, name in enumerate(INFLUENCES):
            if not len(days := self.dates[~np.isnan(table[row])]):
                continue
            is_recorded = influence is not None and not np.isnan(influence.given[row]).all()
            if days[0] > self.dates[0]:
                raise self._gap(file, name, self.dates[self.dates < days[0]])
            if days[-1] < self.dates[-1] and not is_recorded:
                raise self._gap(file, name, self.dates[self.dates > days[-1]])
            if not is_recorded and table[row].any():
                self.monitor.warn(
                    f"The record of basin {basin} has no {name}s, so those of the plan are counted "
                    "on top of whatever the river has had so far. If it had some, ingest them."
                )
            until = min(until, days[-1])
        if until < self.dates[-1]:
            self.monitor.warn(
                f"Basin {basin}: the plan ends on {until}. The usual withdrawals and releases are "
                f"taken from then to {self.dates[-1]}."
            )
        return np.where(np.isnan(table), expected, table), until.item()

    def _table(self, file: PlanFile) -> Floats:
        """[withdrawal or release, day] in mm/day; NaN before its first day and after its last."""
        given = file.days[self.record.basin].dropna(axis=1, how="all")
        calendar = given.dropna(how="all").index.to_numpy().astype("datetime64[D]")
        if not len(calendar) or calendar[0] > self.dates[-1] or calendar[-1] < self.dates[0]:
            raise file.source.error(
                f"it gives nothing for basin {self.record.basin} from {self.dates[0]} to "
                f"{self.dates[-1]}, the days of the forecast. Check its dates"
            )
        covered = (self.dates >= calendar[0]) & (self.dates <= calendar[-1])
        table = np.full((len(INFLUENCES), len(self.dates)), np.nan)
        for row, name in enumerate(INFLUENCES):
            if f"{name}_mm" in given:
                table[row] = given[f"{name}_mm"].reindex(self.dates)
            elif f"{name}_m3s" in given:
                m3s = given[f"{name}_m3s"].reindex(self.dates)
                table[row] = m3s * MM_KM2_PER_M3S / self.area_km2()
            else:
                continue
            if (missing := covered & np.isnan(table[row])).any():
                raise self._gap(file, name, self.dates[missing])
        return table

    def _gap(self, file: PlanFile, name: str, days: Dates) -> DataError:
        return file.source.error(
            f"the plan has a gap, with no {name} for basin {self.record.basin} on "
            f"{name_gaps(days)}. Fill in those days, with 0 if there is none"
        )

    def _changed(self, plan: Floats, changes: list[Change]) -> Floats:
        plan = plan.copy()
        for change in changes:
            first, last = change.span(self.record.last_day)
            during = (self.dates >= np.datetime64(first)) & (self.dates <= np.datetime64(last))
            flows = plan[INFLUENCES.index(change.variable)]
            # A cut stops at zero, and leaves alone a reservoir that is filling.
            given = flows.clip(0)
            if change.amount.unit is None:
                step = given * change.amount.value
            else:
                area = self.area_km2() if change.amount.unit.kind == "volume" else None
                step = np.full(len(flows), change.amount.mm(area))
            flows += during * (step if change.sign > 0 else -np.minimum(step, given))
        return plan

    def _warn_if_losing(self, influence: Influence) -> None:
        record = self.record
        for last in np.flatnonzero(~np.isnan(record.gauged))[-1:]:
            if np.isnan(record.flow[last]) and influence.taken[last] < 0:
                self.monitor.warn(
                    f"Basin {record.basin}: on {record.dates[last]}, the gauge saw less water than "
                    "was released. The forecast expects the last week's losses to fade, and may be "
                    "too high. Give only the part of the releases that reaches the gauge."
                )

    def _tell_if_late(self, given: Floats) -> None:
        for name, series in zip(INFLUENCES, given, strict=True):
            known = self.record.dates[~np.isnan(series)]
            if len(known) and known[-1] < self.record.dates[-1] - _LATE_DAYS:
                self.monitor.note(
                    f"Basin {self.record.basin}: its {name}s are known up to {known[-1]}, and the "
                    "usual ones are taken since."
                )
