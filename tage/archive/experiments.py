"""Experiments, which are named settings. A name is unique across all the methods."""

import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from typing import Any, Generic, TypeVar

from tage.archive import results
from tage.archive.connection import Connection, literal
from tage.archive.migrations import own_tables
from tage.core.errors import DataError, SettingsError
from tage.core.settings import TRUSTED, BaseSettings, read_config, spelled

Kind = TypeVar("Kind", bound=BaseSettings)


# These steps are quick to redo, so new settings may discard their results without --replace.
_CHEAP_STEPS = ["score", "forecast fit", "forecast", "donor fit", "estimate"]


@dataclass(frozen=True)
class Experiment(Generic[Kind]):
    """Named settings, and the preset that they started from if their method has any.

    The members of an `imported` one came from another system's files.
    """

    name: str
    settings: Kind
    preset: str = ""
    imported: bool = False

    @property
    def departures(self) -> dict[str, Any]:
        """The settings that differ from the preset, or from the defaults if there is no preset."""
        if not self.preset:
            return self.settings.model_dump(exclude_defaults=True)
        kind = type(self.settings)
        preset = {} if self.imported else kind.preset(self.preset)
        return self.settings.differences(kind.model_validate(preset, context=TRUSTED))

    def __str__(self) -> str:
        changes = spelled(self.departures)
        if not self.preset:
            return f"Experiment {self.name}: {changes or 'default settings'}"
        origin = "imported" if self.imported else f"preset {self.preset}"
        return f"Experiment {self.name}: {origin}{f', with {changes}' if changes else ''}"


def named_or_first(known: Collection[str], name: str | None) -> str:
    """Return `name`, which must be among `known`, or the first of those if it is None."""
    if name is not None and name not in known:
        raise DataError(f"Unknown experiment '{name}'. Choose from {', '.join(known)}.")
    return next(iter(known)) if name is None else name


def method_of(archive: Connection, name: str | None) -> tuple[str, str]:
    """Return an experiment's name and its method.

    By default it is the most recently used low-flow experiment. Failing that, it is one of another
    method, and a check of gauges only as a last resort.
    """
    methods = dict(
        archive.rows(
            """
            SELECT experiment, method FROM experiment
            ORDER BY method <> 'lowflow', method = 'gauges', used_at DESC
            """
        )
    )
    if not methods:
        raise DataError("The archive holds no experiment. Run `tage hindcast` first.")
    chosen = named_or_first(methods, name)
    return chosen, methods[chosen]


def listed(archive: Connection, kind: type[Kind]) -> dict[str, Experiment[Kind]]:
    """A method's experiments by name, the most recently used first."""
    rows = archive.rows(
        f"""
        SELECT experiment, CAST(settings AS VARCHAR), preset, imported FROM experiment
        WHERE method = {literal(kind.METHOD)} ORDER BY used_at DESC
        """
    )
    return {
        name: Experiment(
            name, kind.model_validate_json(settings, context=TRUSTED), preset, imported
        )
        for name, settings, preset, imported in rows
    }


def stored(archive: Connection, kind: type[Kind]) -> dict[str, Kind]:
    """The settings of a method's experiments by name, the most recently used first."""
    return {name: experiment.settings for name, experiment in listed(archive, kind).items()}


def find(archive: Connection, kind: type[Kind], name: str | None) -> Experiment[Kind]:
    """The method's experiment of that name, or its most recently used."""
    require_free(archive, name, kind)
    known = listed(archive, kind)
    if not known:
        raise DataError(f"The archive holds no such experiment. Run `tage {kind.COMMAND}` first.")
    return known[named_or_first(known, name)]


def plan(
    archive: Connection,
    kind: type[Kind],
    name: str | None,
    config: str | Path | None,
    changes: Mapping[str, Any],
    *,
    replace: bool | None = False,
    preset: str | None = None,
) -> Experiment[Kind]:
    """Work out an experiment's name and settings, without storing them.

    `changes` override the TOML file, which overrides the stored settings. A new experiment starts
    from its preset instead, and so does one that is given another preset, or a preset and
    `replace`. `replace` is None for a command that has no such option.

    Without a name, the experiment is named after its preset. For a method without presets it takes
    the default name, with a number added if that name already has other settings.
    """
    given, known = (read_config(config) if config else {}), listed(archive, kind)
    if kind.PRESETS:
        in_file = str(given.pop("preset", ""))
        preset = preset or in_file
        name = name or preset or kind.DEFAULT_PRESET
    given |= changes
    if name is None:
        return _named_after(archive, kind.checked(given), known)
    require_free(archive, name, kind)
    earlier = known.get(name)
    if earlier and earlier.imported:
        raise SettingsError(
            f"Experiment '{name}' holds imported forecasts. Name another with --experiment."
        )
    if earlier and (not preset or (preset == earlier.preset and not replace)):
        preset, base = earlier.preset, earlier.settings.model_dump()
    else:
        preset = preset or kind.DEFAULT_PRESET
        base = kind.preset(preset)
    planned = Experiment(name, kind.changed(base, given), preset)
    if earlier and not replace:
        costly = [used for step, used in _outdated(archive, planned) if step not in _CHEAP_STEPS]
        changed = earlier.settings.differences(planned.settings)
        if conflicts := {key: changed[key] for key in changed if any(key in c for c in costly)}:
            raise would_discard(name, conflicts, can_replace=replace is not None)
    return planned


def _named_after(
    archive: Connection, settings: Kind, known: Mapping[str, Experiment[Kind]]
) -> Experiment[Kind]:
    same = {name for name, experiment in known.items() if experiment.settings == settings}
    taken = set(archive.column("SELECT experiment FROM experiment")) - same
    names = chain([settings.default_name], (f"{settings.default_name}-{n}" for n in count(2)))
    return Experiment(next(name for name in names if name not in taken), settings)


def _outdated(archive: Connection, experiment: Experiment[Kind]) -> list[tuple[str, list[str]]]:
    """The steps that have results made with other settings, and the settings that they read."""
    # In one query, DuckDB would compare the settings of every result, not the distinct ones.
    used = archive.listing(
        "SELECT DISTINCT step, subject FROM fingerprint "
        "WHERE experiment = $name AND source = 'settings'",
        name=experiment.name,
    ).records()
    return archive.rows(
        """
        SELECT DISTINCT step, json_keys(subject) FROM (
            SELECT unnest(CAST($used AS STRUCT(step VARCHAR, subject VARCHAR)[]), recursive := true)
        )
        WHERE NOT settings_match($settings, subject)
        """,
        used=used,
        settings=experiment.settings.model_dump_json(),
    )


def would_discard(
    name: str, conflicts: Mapping[str, Any], *, can_replace: bool = True
) -> SettingsError:
    """Make the error for new settings that would discard an experiment's results."""
    return SettingsError(
        f"Experiment '{name}' has results made with {spelled(conflicts)}. "
        "Keep them by naming a new one with --experiment"
        f"{', or discard them with --replace' if can_replace else ''}."
    )


def save(archive: Connection, experiment: Experiment[Kind]) -> None:
    """Store the settings, and drop results made with other ones. Call it when storing new results.

    Real low-flow forecasts are kept, as a record of what was said. Scores are kept as long as their
    hindcast is, but the views hide them until they are redone.
    """
    steps = {step for step, _ in _outdated(archive, experiment)}
    with archive.transaction():
        for step in steps - ({"forecast"} if "hindcast" in steps else {"forecast", "score"}):
            results.discard(archive, step, experiment.name)
        name, settings = experiment.name, experiment.settings
        store(archive, name, settings, experiment.preset, imported=experiment.imported)


def store(
    archive: Connection,
    name: str,
    settings: BaseSettings,
    preset: str = "",
    *,
    imported: bool = False,
) -> None:
    """Write an experiment's row, and mark it as the most recently used."""
    require_free(archive, name, type(settings))
    archive.execute(
        """
        INSERT OR REPLACE INTO experiment
        VALUES ($name, $method, $preset, $settings, make_timestamp($now), $imported)
        """,
        name=name,
        method=settings.METHOD,
        preset=preset,
        settings=settings.model_dump_json(),
        now=time.time_ns() // 1000,  # SQL's own clock stands still within a transaction
        imported=imported,
    )


def require_free(archive: Connection, name: str | None, kind: type[BaseSettings]) -> None:
    """Refuse a name that another method uses."""
    for method in archive.column("SELECT method FROM experiment WHERE experiment = $n", n=name):
        if method != kind.METHOD:
            raise SettingsError(
                f"Experiment '{name}' belongs to the {method} method. "
                "Name another with --experiment."
            )


def delete_rows(archive: Connection, **keys: list[str]) -> dict[str, int]:
    """Delete by key from each of TAGE's tables that has those keys, and count the rows.

    An edition is deleted whole or not at all, so never by basin.
    """
    tables = archive.column(
        """
        SELECT table_name FROM duckdb_columns()
        WHERE table_name IN $tables AND database_name = current_database() AND schema_name = 'main'
        GROUP BY table_name HAVING list_has_all(list(column_name), $columns) ORDER BY table_name
        """,
        tables=[
            name for name in own_tables() if not ("basin" in keys and name.startswith("edition"))
        ],
        columns=list(keys),
    )
    where = " AND ".join(f"{column} IN ${column}" for column in keys)
    return {table: archive.change(f"DELETE FROM {table} WHERE {where}", **keys) for table in tables}
