"""The commands of analogue rain forecasts."""

from pathlib import Path
from typing import Annotated, Any

import typer

import tage
from tage.cli.options import (
    ChosenBasins,
    Config,
    Db,
    Discard,
    Lang,
    Language,
    NewExperiment,
    Out,
    StoredExperiment,
    Variable,
    option,
)
from tage.cli.session import session, show, show_with_report
from tage.cli.settings import with_settings
from tage.methods.analogues.settings import BEST_METHOD, METHODS, AnalogueSettings

_OUT = Path("tage-report/analogues")


def ingest(
    files: Annotated[list[Path], typer.Argument(metavar="FILE.nc...", help="Files or folders.")],
    variable: Variable = None,
    hour: Annotated[
        int | None, option(metavar="UTC", help="The hour to keep, if there are several a day.")
    ] = None,
    replace: Annotated[bool, option("--replace", help="Overwrite days that differ.")] = False,
    db: Db = None,
) -> None:
    """Load geopotential heights or sea-level pressure.

    Example: tage analogues ingest z500.nc z1000.nc
    """
    with session(db, create=True) as (archive, monitor):
        show(
            tage.ingest_fields(
                archive, files, variable=variable, hour=hour, replace=replace, monitor=monitor
            )
        )


@with_settings(
    [name for name in AnalogueSettings.model_fields if name != "basins"], AnalogueSettings
)
def hindcast(
    *,
    basin: ChosenBasins = None,
    method: Annotated[
        list[str] | None,
        option(metavar="NAME", help=f"{', '.join(METHODS)}; may be repeated. Default: all."),
    ] = None,
    optimise: Annotated[
        bool, option("--optimise", help="Search for the best window of teweles-wobus.")
    ] = False,
    experiment: NewExperiment = None,
    config: Config = None,
    replace: Discard = False,
    out: Out = _OUT,
    lang: Lang = Language.en,
    db: Db = None,
    settings: dict[str, Any],
) -> None:
    """Forecast each past day's rain from the other years.

    Example: tage analogues hindcast --basin station --months 9,10,11 --optimise
    """
    settings |= {"experiment": experiment, "config": config, "replace": replace}
    settings |= {"methods": method, "optimise": optimise}
    with session(db) as (archive, monitor):
        scores = tage.analogue_hindcast(archive, basins=basin, monitor=monitor, **settings)
        show_with_report(archive, scores, out, lang)


def forecast(
    fields: Annotated[
        list[Path], option(metavar="FILE.nc", help="Forecast fields; may be repeated.")
    ],
    basin: ChosenBasins = None,
    method: Annotated[str, typer.Option(metavar="NAME", help="The method.")] = BEST_METHOD,
    variable: Variable = None,
    weather: Annotated[
        Path | None,
        option(metavar="FILE", help="Write the members, for `tage forecast --weather`."),
    ] = None,
    source: Annotated[
        str | None,
        option(metavar="NAME", help="Store the members as a run of this weather source."),
    ] = None,
    experiment: StoredExperiment = None,
    out: Out = _OUT,
    lang: Lang = Language.en,
    db: Db = None,
) -> None:
    """Forecast the rain of the days in forecast fields.

    Example: tage analogues forecast --basin station --fields gfs.nc --weather rain.csv
    """
    with session(db) as (archive, monitor):
        days = tage.analogue_forecast(
            archive,
            fields,
            basins=basin,
            method=method,
            variable=variable,
            experiment=experiment,
            weather=weather,
            source=source,
            monitor=monitor,
        )
        show_with_report(archive, days, out, lang)
