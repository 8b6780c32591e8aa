"""Named settings of any method. Names are shared, so that one name always means one thing."""

import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from typing import Any, Generic, TypeVar

from tage.archive.connection import Connection
from tage.archive.migrations import own_tables
from tage.errors import DataError, SettingsError
from tage.settings import BaseSettings, read_config, spelled

Kind = TypeVar("Kind", bound=BaseSettings)


@dataclass(frozen=True)
class Named(Generic[Kind]):
    """An experiment of a companion method."""

    name: str
    settings: Kind

    def __str__(self) -> str:
        changes = self.settings.model_dump(exclude_defaults=True)
        return f"Experiment {self.name}: {spelled(changes) or 'default settings'}"


def named_or_first(known: Collection[str], name: str | None) -> str:
    """The experiment asked for, which must be known, or else the first."""
    if name is not None and name not in known:
        raise DataError(f"Unknown experiment '{name}'. Choose from {', '.join(known)}.")
    return next(iter(known)) if name is None else name


def method_of(archive: Connection, name: str | None) -> tuple[str, str]:
    """The name and method of an experiment. By default the last used, low flows before others."""
    methods = dict(
        archive.rows(
            "SELECT experiment, method FROM experiment ORDER BY method <> 'lowflow', used_at DESC"
        )
    )
    if not methods:
        raise DataError("The archive holds no experiment. Run `tage hindcast` first.")
    chosen = named_or_first(methods, name)
    return chosen, methods[chosen]


def stored(archive: Connection, kind: type[Kind]) -> dict[str, Kind]:
    """A method's settings by name, the most recently used first."""
    rows = archive.rows(
        """
        SELECT experiment, CAST(settings AS VARCHAR) FROM experiment
        WHERE method = $method ORDER BY used_at DESC
        """,
        method=kind.METHOD,
    )
    return {name: kind.model_validate_json(settings) for name, settings in rows}


def find(archive: Connection, kind: type[Kind], name: str | None) -> Named[Kind]:
    """The method's experiment of that name, or its most recently used."""
    known = stored(archive, kind)
    if not known:
        raise DataError(f"The archive has no such experiment. Run `tage {kind.COMMAND}` first.")
    chosen = named_or_first(known, name)
    return Named(chosen, known[chosen])


def plan(
    archive: Connection,
    kind: type[Kind],
    name: str | None,
    config: str | Path | None,
    changes: Mapping[str, Any],
    *,
    replace: bool = False,
) -> Named[Kind]:
    """Work out an experiment, and store nothing yet.

    Changes override the TOML file, which overrides the stored settings of a named experiment.
    Without a name, it is the one that has these settings, or else a new one.
    """
    changes, known = (read_config(config) if config else {}) | dict(changes), stored(archive, kind)
    if name is None:
        settings = kind.checked(changes)
        taken = set(archive.column("SELECT experiment FROM experiment"))
        names = chain([settings.default_name], (f"{settings.default_name}-{n}" for n in count(2)))
        free = next(n for n in names if n not in taken or known.get(n) == settings)
        return Named(free, settings)
    require_free(archive, name, kind)
    settings = kind.checked((known[name].model_dump() if name in known else {}) | changes)
    if name in known and known[name] != settings and not replace:
        raise would_discard(name, known[name].differences(settings))
    return Named(name, settings)


def would_discard(name: str, conflicts: Mapping[str, Any]) -> SettingsError:
    """The refusal of settings that are not those of an experiment's results."""
    return SettingsError(
        f"Experiment '{name}' has results made with {spelled(conflicts)}. "
        "Keep them by naming a new one with --experiment, or discard them with --replace."
    )


def save(archive: Connection, experiment: Named[Kind]) -> None:
    """Store the settings, and drop results made with other ones. Call it as new ones are stored."""
    name, settings = experiment.name, experiment.settings
    if stored(archive, type(settings)).get(name, settings) != settings:
        delete_rows(archive, experiment=[name])
    store(archive, name, settings)


def store(archive: Connection, name: str, settings: BaseSettings, preset: str = "") -> None:
    """Write an experiment's row, as the last used."""
    require_free(archive, name, type(settings))
    archive.execute(
        """
        INSERT OR REPLACE INTO experiment
        VALUES ($name, $method, $preset, $settings, make_timestamp($now))
        """,
        name=name,
        method=settings.METHOD,
        preset=preset,
        settings=settings.model_dump_json(),
        now=time.time_ns() // 1000,  # SQL's own clock stands still within a transaction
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
    """Delete by key from each of TAGE's tables that has those keys, and count the rows."""
    tables = archive.column(
        """
        SELECT table_name FROM duckdb_columns()
        WHERE table_name IN $own AND database_name = current_database() AND schema_name = 'main'
        GROUP BY table_name HAVING list_has_all(list(column_name), $columns) ORDER BY table_name
        """,
        own=own_tables(),
        columns=list(keys),
    )
    where = " AND ".join(f"{column} IN ${column}" for column in keys)
    return {table: archive.change(f"DELETE FROM {table} WHERE {where}", **keys) for table in tables}
