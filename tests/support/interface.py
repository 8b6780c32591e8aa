"""What a release offers to programs. `python interface.py` prints it, to be kept in `released/`."""

import inspect
import json
from dataclasses import is_dataclass
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import typer

import tage
from tage.cli import app

# The modules that the manual of a release has shown, and those that its recipes need.
SHOWN = [
    "tage.criteria",
    "tage.errors",
    "tage.experiments",
    "tage.jit",
    "tage.loaders.grids",
    "tage.loaders.record_table",
    "tage.loaders.tables.finding",
    "tage.lowflow.jobs",
    "tage.lowflow.settings",
    "tage.models.base",
    "tage.models.gr",
    "tage.monitor",
    "tage.optimiser",
    "tage.reports.charts",
    "tage.reports.drawing",
    "tage.reports.language",
    "tage.reports.maps",
    "tage.reports.pages",
    "tage.scenarios.base",
    "tage.settings",
]
REGISTRIES = {
    "tage.loaders.formats": "FORMATS",
    "tage.models": "MODELS",
    "tage.scenarios": "GENERATORS",
}


def arguments(function):
    """Each argument's name, kind, and default if that is a plain value."""
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else _plain(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _plain(default):
    return repr(default) if isinstance(default, str | int | float | tuple | None) else "optional"


def look_up(path):
    """The object that `module:name.member` stands for."""
    module, names = path.split(":")
    found = import_module(module)
    for name in names.split("."):
        found = getattr(found, name)
    return found


def commands(command=None, path="tage"):
    """The options and arguments of each command."""
    command = command or typer.main.get_command(app)
    found = {path: [name for p in command.params for name in (*p.opts, *p.secondary_opts)]}
    for name, child in getattr(command, "commands", {}).items():
        found |= commands(child, f"{path} {name}")
    return found


def relations(archive):
    """The columns of each table and view, in order, with their types."""
    return dict(
        archive.rows(
            """SELECT table_name, list(column_name || ' ' || data_type ORDER BY column_index)
            FROM duckdb_columns() WHERE NOT internal GROUP BY ALL ORDER BY ALL"""
        )
    )


def macros(archive):
    """The number of arguments of each macro and SQL function."""
    return dict(
        archive.rows(
            """SELECT function_name, len(parameters) FROM duckdb_functions()
            WHERE NOT internal AND function_type LIKE '%macro' ORDER BY ALL"""
        )
    )


def _python():
    paths = [f"tage:{name}" for name in tage.__all__]
    for module in SHOWN:
        paths += [
            f"{module}:{name}"
            for name, value in vars(import_module(module)).items()
            if getattr(value, "__module__", None) == import_module(module).__name__
            and (inspect.isfunction(value) or inspect.isclass(value))
            and not name.startswith("_")
        ]
    found = {f"{module}:{name}": None for module, name in REGISTRIES.items()}
    for path in paths:
        value = look_up(path)
        is_plain = inspect.isfunction(value) or is_dataclass(value) or value is tage.Archive
        found[path] = arguments(value) if is_plain else None
        for name, member in inspect.getmembers(value, inspect.isfunction):
            if not name.startswith("_") and member.__module__.startswith("tage"):
                found[f"{path}.{name}"] = arguments(member)
    return found


if __name__ == "__main__":
    with TemporaryDirectory() as folder, tage.Archive(Path(folder, "a.duckdb")) as empty:
        parts = {"relations": relations(empty), "macros": macros(empty)}
    parts |= {"python": _python(), "commands": commands()}
    blocks = [
        f'"{part}": {{\n'
        + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        + "\n}"
        for part, entries in parts.items()
    ]
    print("{" + ",\n".join(blocks) + "}")
