"""The commands of the low-flow method."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import tage
from tage.cli.options import (
    Area,
    BasinCode,
    BasinsTable,
    ChosenBasins,
    Config,
    Db,
    Lang,
    Language,
    Latitude,
    NewExperiment,
    Out,
    Preset,
    StoredExperiment,
    option,
    with_reading_options,
    with_settings,
)
from tage.cli.session import session, show
from tage.lowflow.settings import SCORING_SETTINGS, Settings

if TYPE_CHECKING:
    import pandas as pd


def demo(out: Out = Path("tage-demo"), lang: Lang = Language.en, db: Db = None) -> None:
    """Run the main job offline on three bundled basins.

    Example: tage demo --db demo.duckdb
    """
    with session(db, create=True) as (archive, monitor):
        _show_study(tage.demo(archive, out=out, lang=lang, monitor=monitor), out)


@with_settings(Settings.model_fields)
@with_reading_options
def run(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files or folders.")],
    *,
    basins: BasinsTable = None,
    basin: BasinCode = None,
    area: Area = None,
    lat: Latitude = None,
    preset: Preset = None,
    experiment: NewExperiment = None,
    config: Config = None,
    out: Out = Path("tage-report"),
    lang: Lang = Language.en,
    replace: Annotated[
        bool, option("--replace", help="Overwrite differing observations and results.")
    ] = False,
    db: Db = None,
    options: "tage.ReadOptions",
    settings: dict[str, Any],
) -> None:
    """Ingest, hindcast, score and report in one go.

    Example: tage run records/ --basins basins.csv
    """
    with session(db, create=True) as (archive, monitor):
        horizons = tage.run(
            archive,
            files,
            basin=basin,
            basins=basins,
            area_km2=area,
            lat=lat,
            options=options,
            experiment=experiment,
            preset=preset,
            config=config,
            out=out,
            lang=lang,
            replace=replace,
            monitor=monitor,
            **settings,
        )
        _show_study(horizons, out)


def _modelling_command(step: str, description: str) -> Any:
    """`calibrate` and `hindcast` take the same options."""

    def command(
        *,
        experiment: NewExperiment = None,
        preset: Preset = None,
        config: Config = None,
        basin: ChosenBasins = None,
        replace: Annotated[
            bool, option("--replace", help="Discard results made with other settings.")
        ] = False,
        db: Db = None,
        settings: dict[str, Any],
    ) -> None:
        with session(db) as (archive, monitor):
            summary = getattr(tage, step)(
                archive,
                experiment=experiment,
                preset=preset,
                config=config,
                basins=basin,
                replace=replace,
                monitor=monitor,
                **settings,
            )
            show(summary)

    command.__name__, command.__doc__ = step, description
    return with_settings(Settings.model_fields)(command)


calibrate = _modelling_command(
    "calibrate",
    """Fit the model on each half of the record in turn.

    Example: tage calibrate --experiment kge --objective kge --transform sqrt
    """,
)
hindcast = _modelling_command(
    "hindcast",
    """Forecast from every past day, calibrating if need be.

    Example: tage hindcast --preset prototype --basin H010002001
    """,
)


@with_settings(SCORING_SETTINGS)
def score(
    *,
    experiment: StoredExperiment = None,
    config: Config = None,
    db: Db = None,
    settings: dict[str, Any],
) -> None:
    """Score a hindcast, with other thresholds or limits if you wish.

    Example: tage score --return-period 5 --alert-criterion 0.3
    """
    with session(db) as (archive, monitor):
        show(tage.score(archive, experiment=experiment, config=config, monitor=monitor, **settings))


def report(
    experiment: StoredExperiment = None,
    month: Annotated[
        str | None, option(metavar="YYYY-MM", help="Write that month's bulletin instead.")
    ] = None,
    lang: Lang = Language.en,
    out: Annotated[
        Path | None, option(metavar="DIR", help="Default: tage-report, or tage-bulletin/YYYY-MM.")
    ] = None,
    db: Db = None,
) -> None:
    """Write the report of a hindcast, or a monthly bulletin.

    Example: tage report --month 2011-06 --lang fr
    """
    with session(db, read_only=True) as (archive, monitor):
        page = tage.report(
            archive, experiment=experiment, month=month, lang=lang, out=out, monitor=monitor
        )
        print(f"Report: {page}")


def _show_study(horizons: "pd.DataFrame", out: Path) -> None:
    show(horizons)
    if not horizons.empty:
        print(f"\nReport: {out / 'index.html'}")
