"""What the user asks of a forecast's management, read and checked before any basin is forecast."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self, TypeAlias

from tage.archive import Archive
from tage.archive.kinds import wells_among
from tage.archive.records import require_basin_column, select_basins
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Monitor
from tage.loaders import Data, ReadOptions, Source, is_given, source_of
from tage.loaders.given import is_in_memory
from tage.loaders.management.changes import EXAMPLES, Change, read_changes
from tage.loaders.management.plans import PlanFile, read_plan
from tage.loaders.management.reservoirs import Reservoir, read_reservoir
from tage.loaders.words import some

FORECAST = "forecast"  # the name of the forecast itself among its alternatives

Alternatives: TypeAlias = str | Sequence[str] | Mapping[str, Data]
Files: TypeAlias = str | Path | Sequence[str | Path]


@dataclass(frozen=True)
class Management:
    """The plan, alternatives and reservoirs that the user gave.

    `reservoirs` is keyed by gauge. `options` is the same request as command-line options.
    """

    plan: PlanFile | None = None
    alternatives: dict[str, PlanFile | list[Change]] = field(default_factory=dict)
    reservoirs: dict[str, Reservoir] = field(default_factory=dict)
    options: str = ""

    @classmethod
    def read(
        cls,
        archive: Archive,
        basins: list[str],
        plan: Data | None,
        alternatives: Alternatives,
        reservoirs: Files,
        options: ReadOptions,
        monitor: Monitor,
    ) -> Self:
        """Read and check what was given for a forecast of those basins."""

        wells = set(wells_among(archive, basins))
        rivers = [basin for basin in basins if basin not in wells]

        def table(file: Source) -> PlanFile:
            return _for_basins(archive, read_plan(file, options), rivers, monitor)

        plan_source = source_of(plan, "plan") if is_given(plan) else None
        if not rivers and (plan_source or _named(alternatives)):
            _refuse_wells(archive, basins)
        words = ["--plan", str(plan_source)] if plan_source else []
        named: dict[str, PlanFile | list[Change]] = {}
        for name, text in _named(alternatives):
            if name in named or name.lower() == FORECAST or not name or not name.isprintable():
                raise SettingsError(f"{name!r} cannot name this alternative. Write NAME={text}.")
            changes = isinstance(text, str) and read_changes(text)
            named[name] = changes or table(_existing(text))
            words += ["--alternative", name if name == text else f"{name}={text}"]
        files = [reservoirs] if isinstance(reservoirs, str | Path) else reservoirs
        words += [word for file in files for word in ("--reservoir", str(file))]
        by_gauge = _by_gauge(archive, [read_reservoir(file) for file in files], basins)
        if taken := {one.name for one in by_gauge.values()} & {FORECAST, *named}:
            raise SettingsError(
                f"'{taken.pop()}' names a reservoir and an alternative. Rename one."
            )
        return cls(table(plan_source) if plan_source else None, named, by_gauge, shlex.join(words))


def _named(alternatives: Alternatives) -> list[tuple[str, str | Source]]:
    """Each alternative's name, with its sentence or file, which names it if the user did not."""
    if isinstance(alternatives, Mapping):
        return [
            (name.strip(), source_of(given, repr(name)) if is_in_memory(given) else str(given))
            for name, given in alternatives.items()
        ]
    if is_in_memory(alternatives) or any(map(is_in_memory, alternatives)):
        raise SettingsError('A DataFrame needs a name here. Write alternatives={"cuts": frame}.')
    pairs: list[tuple[str, str | Source]] = []
    for given in [alternatives] if isinstance(alternatives, str) else map(str, alternatives):
        name, _, text = ("", "", given) if Path(given).is_file() else given.rpartition("=")
        text = text.strip()
        pairs.append((name.strip() or (Source(text).stem if Path(text).is_file() else text), text))
    return pairs


def _existing(text: str | Source) -> Source:
    if isinstance(text, Source):
        return text
    if not Path(text).is_file():
        raise SettingsError(
            f"The alternative '{text}' is neither a file nor a change. Write it as {EXAMPLES}."
        )
    return Source(text)


def _for_basins(archive: Archive, plan: PlanFile, basins: list[str], monitor: Monitor) -> PlanFile:
    path = plan.source.path
    for warning in plan.warnings:
        monitor.warn(plan.source.worded(f"{path}: {warning}"))
    if None in plan.days:
        require_basin_column(plan.source, plan.days[None], basins)
        return PlanFile(plan.source, {basins[0]: plan.days[None]}, [])
    # A mistyped code would leave its river without its withdrawals.
    if unknown := set(map(str, plan.days)) - set(archive.column("SELECT basin FROM basin")):
        raise plan.source.error(
            f"the archive has no basin {some(sorted(unknown))}. Check the codes"
        )
    _refuse_wells(archive, map(str, plan.days))
    if not plan.days.keys() & basins:
        raise plan.source.error("it is for none of the basins to forecast. Check --basin")
    return plan


def _refuse_wells(archive: Archive, basins: Iterable[str]) -> None:
    if wells := wells_among(archive, basins):
        well = wells[0]
        raise DataError(
            f"{well} is a well, and plans, alternatives and reservoirs are for rivers. "
            "Forecast it without them."
        )


def _by_gauge(
    archive: Archive, reservoirs: list[Reservoir], basins: list[str]
) -> dict[str, Reservoir]:
    found: dict[str, Reservoir] = {}
    for given in reservoirs:
        _refuse_wells(archive, select_basins(archive, [given.gauge]))
        if given.gauge not in basins:
            raise DataError(
                f"{given.file} supports {given.gauge}, which is not forecast. Add --basin."
            )
        if found.setdefault(given.gauge, given) is not given:
            raise SettingsError(f"Two reservoirs support {given.gauge}. Describe them as one.")
    return found
