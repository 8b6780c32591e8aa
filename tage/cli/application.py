"""The list of commands, and the typer application made from it."""

from importlib import import_module
from typing import Annotated

import typer

from tage.cli.failures import with_plain_errors

# Each is a function of a module in this folder, imported only if it may be run.
_COMMANDS = (
    "lowflow.demo",
    "lowflow.run",
    "inputs.ingest",
    "inputs.ingest_weather",
    "inputs.settle",
    "services.stations",
    "services.fetch",
    "services.update",
    "lowflow.calibrate",
    "lowflow.hindcast",
    "lowflow.score",
    "forecasting.verify",
    "forecasting.forecast",
    "forecasting.thresholds",
    "lowflow.report",
    "bench.compare",
    "bench.scenarios",
    "bench.import_ensembles",
    "gauges.check",
    "archive.status",
    "archive.sql",
    "archive.export",
    "archive.remove",
    "archive.compact",
)
_GROUPS = {
    "flood": ("Forecast floods hour by hour.", ("hindcast", "forecast", "compare")),
    "analogues": (
        "Forecast daily rain from similar past weather.",
        ("ingest", "hindcast", "forecast"),
    ),
    "seasonal": ("Forecast a season from a climate model's rain.", ("fit", "forecast")),
}


def application(asked: str = "") -> typer.Typer:
    """With only the command that is asked for, or with all if that names none."""
    app = typer.Typer(
        name="tage",
        help="Forecast river low flows, and learn how far ahead the forecasts are useful.",
        epilog="Example: tage demo",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,  # rich's help takes a third of a second to import
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_global_options)
    commands = {path.partition(".")[2].replace("_", "-"): path for path in _COMMANDS}
    every = [*commands, *_GROUPS]
    for name in [asked] if asked in every else every:
        if name in commands:
            _add(app, *commands[name].split("."))
        else:
            app.add_typer(_group(name), name=name)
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
        from importlib.metadata import version

        print(f"tage {version('tage')}")
        raise typer.Exit


def _global_options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass
