"""The `tage` command: a thin layer over the Python API."""

import atexit
import gc
import os
from typing import Annotated

import typer

from tage.cli import (
    analogues,
    archive,
    bench,
    flood,
    forecasting,
    gauges,
    inputs,
    lowflow,
    seasonal,
    services,
)
from tage.cli.failures import with_plain_errors
from tage.cli.options import Command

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

_COMMANDS: tuple[Command, ...] = (
    lowflow.demo,
    lowflow.run,
    inputs.ingest,
    inputs.ingest_weather,
    inputs.settle,
    services.stations,
    services.fetch,
    services.update,
    lowflow.calibrate,
    lowflow.hindcast,
    lowflow.score,
    forecasting.verify,
    forecasting.forecast,
    forecasting.thresholds,
    lowflow.report,
    bench.compare,
    bench.scenarios,
    bench.import_ensembles,
    gauges.check,
    archive.status,
    archive.sql,
    archive.export,
    archive.remove,
    archive.compact,
)
for command in _COMMANDS:
    app.command()(with_plain_errors(command))

_GROUPS: dict[str, tuple[str, tuple[Command, ...]]] = {
    "flood": ("Forecast floods hour by hour.", (flood.hindcast, flood.forecast, flood.compare)),
    "analogues": (
        "Forecast daily rain from similar past weather.",
        (analogues.ingest, analogues.hindcast, analogues.forecast),
    ),
    "seasonal": (
        "Forecast a season from a climate model's rain.",
        (seasonal.fit, seasonal.forecast),
    ),
}
for name, (summary, commands) in _GROUPS.items():
    group = typer.Typer(
        help=summary,
        epilog=f"Example: tage {name} {commands[0].__name__} --help",
        no_args_is_help=True,
        rich_markup_mode=None,
    )
    for command in commands:
        group.command()(with_plain_errors(command))
    app.add_typer(group, name=name)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"tage {version('tage')}")
        raise typer.Exit


@app.callback()
def _global_options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run the command line."""
    # TAGE's own threads fill the cores, and its matrices are small: BLAS's would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and charts make many objects that live long, which the collector would scan often.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # and once more on the way out
    app(prog_name="tage")
