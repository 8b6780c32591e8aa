"""The list of commands, and the typer application made from it."""

from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import tage
from tage.cli.failures import with_plain_errors

# Each is a function of a module in this folder, imported only if it may be run, or one of _GROUPS.
_TASKS = {
    "Every day": ("services.update", "forecasting.forecast", "lowflow.report", "archive.status"),
    "A first look": ("lowflow.demo", "lowflow.run"),
    "Getting data": (
        "inputs.ingest",
        "services.stations",
        "services.fetch",
        "forecasting.thresholds",
        "estimates.estimate",
        "inputs.reference",
        "inputs.ingest_weather",
        "inputs.settle",
        "gauges.check",
    ),
    "Measuring skill": (
        "forecasting.verify",
        "lowflow.calibrate",
        "lowflow.hindcast",
        "lowflow.score",
        "bench.compare",
        "bench.scenarios",
        "bench.import_ensembles",
    ),
    "Other forecasts": ("flood", "analogues", "seasonal"),
    "The archive": (
        "archive.tables",
        "archive.sql",
        "archive.export",
        "archive.remove",
        "archive.compact",
    ),
}
_GROUPS = {
    "flood": ("Forecast floods hour by hour.", ("hindcast", "forecast", "compare")),
    "analogues": (
        "Forecast daily rain from similar past weather.",
        ("ingest", "hindcast", "forecast"),
    ),
    "seasonal": ("Forecast a season from a climate model's rain.", ("fit", "forecast")),
}


class _ByTask(TyperGroup):
    """Lists the commands under headings, which typer only does with rich."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for task, paths in _TASKS.items():
            rows = [
                (name.ljust(width), self.commands[name].get_short_help_str(limit=100))
                for name in map(_name, paths)
                if name in self.commands
            ]
            if rows:
                with formatter.section(task):
                    formatter.write_dl(rows)


def _name(path: str) -> str:
    return path.rpartition(".")[2].replace("_", "-")


def application(asked: str = "") -> typer.Typer:
    """With only the command that is asked for, or with all if that names none."""
    app = typer.Typer(
        name="tage",
        cls=_ByTask,
        help="Forecast river low flows, and learn how far ahead the forecasts are useful.",
        epilog="Example: tage demo",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,  # rich's help takes a third of a second to import
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_global_options)
    paths = {_name(path): path for of_task in _TASKS.values() for path in of_task}
    for name in [asked] if asked in paths else paths:
        if name in _GROUPS:
            app.add_typer(_group(name), name=name)
        else:
            _add(app, *paths[name].split("."))
    return app


def _group(name: str) -> typer.Typer:
    summary, commands = _GROUPS[name]
    group = typer.Typer(
        help=summary,
        epilog=f"Example: tage {name} {commands[0]} --help",
        no_args_is_help=True,
        rich_markup_mode=None,
    )
    for command in commands:
        _add(group, name, command)
    return group


def _add(app: typer.Typer, module: str, function: str) -> None:
    app.command()(with_plain_errors(getattr(import_module(f"tage.cli.{module}"), function)))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"tage {tage.__version__}")
        raise typer.Exit


def _global_options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass
