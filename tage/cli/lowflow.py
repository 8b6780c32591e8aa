"""The commands of the low-flow method."""

import shlex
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
    Discard,
    IssuerFile,
    Lang,
    Language,
    Latitude,
    NewExperiment,
    Out,
    Pdf,
    Scheduler,
    StoredExperiment,
    option,
    with_reading_options,
)
from tage.cli.session import session, show, show_apart
from tage.cli.settings import Preset, with_settings
from tage.core.errors import SettingsError
from tage.methods.lowflow.settings import SCORING_SETTINGS, Settings

if TYPE_CHECKING:
    import pandas as pd


MembersDir = Annotated[
    Path | None, option(metavar="DIR", help="Keep members as Parquet in this shared folder.")
]

_AFTER_THE_DEMO = """
Open the bulletin of 9 July 1986: {bulletin}
It leads to each river's skill:   {skill}

To try next:
  # The same drought a month later, in French
  tage forecast --db {db} --basin LEAF --basin AU-SAUMON --date 1986-08-09 --out august --lang fr
  # Ask the archive a question
  tage sql --db {db} "SELECT basin, threshold, since FROM current_level"
  # Write the records as CSV files, to see what TAGE needs for a river of your own
  tage demo --files"""


def demo(
    every: Annotated[bool, option("--all", help="Run the five methods, into one site.")] = False,
    method: Annotated[
        str | None,
        option(metavar="NAME", help="Only flood, analogues, seasonal, gauges, weather or managed."),
    ] = None,
    files: Annotated[bool, option("--files", help="Only write the tutorials' records.")] = False,
    out: Out = Path("tage-demo"),
    lang: Lang = Language.en,
    db: Db = None,
) -> None:
    """See the bulletin of a real drought, with no download.

    Example: tage demo --db demo.duckdb
    """
    if every and method:
        raise SettingsError("Give --all or --method, not both.")
    if files and (every or method):
        raise SettingsError("--files runs nothing, so it takes neither --all nor --method.")
    if files:
        from tage.workflows.demo.lowflow import write_tutorial_files

        print(*write_tutorial_files(out), sep="\n")
        return
    with session(db, create=True) as (archive, monitor):
        if every:
            print(f"Report: {tage.demo_all(archive, out=out, lang=lang, monitor=monitor)}")
        elif method:
            print(f"Report: {tage.demo_of(archive, method, out=out, lang=lang, monitor=monitor)}")
        else:
            show(tage.demo(archive, out=out, lang=lang, monitor=monitor))
            pages = {"bulletin": out / "index.html", "skill": out / "skill" / "index.html"}
            print(_AFTER_THE_DEMO.format(**pages, db=shlex.quote(str(archive.path))))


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
    scheduler: Scheduler = None,
    members_dir: MembersDir = None,
    db: Db = None,
    options: "tage.ReadOptions",
    settings: dict[str, Any],
) -> None:
    """Ingest, hindcast, score, verify and report in one go.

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
            scheduler=scheduler,
            members_dir=members_dir,
            monitor=monitor,
            **settings,
        )
        _show_study(horizons, out)


@with_settings(Settings.model_fields)
def calibrate(
    *,
    experiment: NewExperiment = None,
    preset: Preset = None,
    config: Config = None,
    basin: ChosenBasins = None,
    replace: Discard = False,
    scheduler: Scheduler = None,
    db: Db = None,
    settings: dict[str, Any],
) -> None:
    """Fit the model on each half of the record in turn.

    Example: tage calibrate --experiment kge --objective kge --transform sqrt
    """
    settings |= {"experiment": experiment, "preset": preset, "config": config}
    with session(db) as (archive, monitor):
        show(
            tage.calibrate(
                archive,
                basins=basin,
                replace=replace,
                scheduler=scheduler,
                monitor=monitor,
                **settings,
            )
        )


@with_settings(Settings.model_fields)
def hindcast(
    *,
    experiment: NewExperiment = None,
    preset: Preset = None,
    config: Config = None,
    basin: ChosenBasins = None,
    replace: Discard = False,
    score: Annotated[bool, option("--score", help="Score each basin in the same pass.")] = False,
    scheduler: Scheduler = None,
    members_dir: MembersDir = None,
    db: Db = None,
    settings: dict[str, Any],
) -> None:
    """Forecast from every past day, calibrating if need be.

    Example: tage hindcast --preset prototype --basin H010002001
    """
    settings |= {"experiment": experiment, "preset": preset, "config": config}
    with session(db) as (archive, monitor):
        summary = tage.hindcast(
            archive,
            basins=basin,
            replace=replace,
            score=score,
            scheduler=scheduler,
            members_dir=members_dir,
            monitor=monitor,
            **settings,
        )
        show(summary)


@with_settings(SCORING_SETTINGS)
def score(
    *,
    experiment: StoredExperiment = None,
    config: Config = None,
    scheduler: Scheduler = None,
    db: Db = None,
    settings: dict[str, Any],
) -> None:
    """Score a hindcast, under any threshold or limits.

    Example: tage score --return-period 5 --alert-criterion 0.3
    """
    with session(db) as (archive, monitor):
        show(
            tage.score(
                archive,
                experiment=experiment,
                config=config,
                scheduler=scheduler,
                monitor=monitor,
                **settings,
            )
        )


def report(
    experiment: StoredExperiment = None,
    month: Annotated[
        str | None, option(metavar="YYYY-MM", help="Write that month's situation and bulletin.")
    ] = None,
    date: Annotated[
        str | None, option(metavar="DAY", help="Write the bulletin issued that day instead.")
    ] = None,
    todays_thresholds: Annotated[
        bool, option("--todays-thresholds", help="Work out that day again, as the archive is now.")
    ] = False,
    against: Annotated[
        int | None, option(metavar="YEAR", help="Draw that year on the situation's charts.")
    ] = None,
    issuer: IssuerFile = None,
    pdf: Pdf = False,
    lang: Lang = Language.en,
    out: Annotated[
        Path | None, option(metavar="DIR", help="Default: tage-report, or tage-bulletin/YYYY-MM.")
    ] = None,
    db: Db = None,
) -> None:
    """Write the report of a hindcast, of a month or of a day.

    Example: tage report --month 2011-06 --lang fr
    """
    with session(db, read_only=True) as (archive, monitor):
        page = tage.report(
            archive,
            experiment=experiment,
            month=month,
            todays_thresholds=todays_thresholds,
            against=against,
            date=date,
            issuer=issuer,
            pdf=pdf,
            lang=lang,
            out=out,
            monitor=monitor,
        )
        print(f"Report: {page}")


def _show_study(horizons: "pd.DataFrame", out: Path) -> None:
    show_apart(horizons, "heads_scored")
    if not horizons.empty and "hpum_days" in horizons:
        print(f"\nReport: {out / 'index.html'}")
