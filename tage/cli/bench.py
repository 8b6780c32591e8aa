"""The commands that judge forecasting methods against each other."""

from pathlib import Path
from typing import Annotated, Any

import typer

import tage
from tage.cli.options import (
    BasinCode,
    ChosenBasins,
    Db,
    Lang,
    Language,
    Out,
    option,
    with_reading_options,
)
from tage.cli.session import session, show
from tage.cli.settings import with_settings

_PRINTED_LEADS = 3


def compare(
    experiments: Annotated[
        list[str], typer.Argument(metavar="EXPERIMENT...", help="The first is the baseline.")
    ],
    months: Annotated[
        str | None, option(metavar="6,7,8", help="Only targets in these months.")
    ] = None,
    out: Out = Path("tage-report"),
    lang: Lang = Language.en,
    db: Db = None,
) -> None:
    """Compare experiments on the same days.

    Example: tage compare national best --months 6,7,8,9,10
    """
    from tage.reports.lowflow.comparison import PAGE

    # What is not a number becomes month 0, to be refused like any other that is out of range.
    chosen = [int(m) if m.strip().isdecimal() else 0 for m in months.split(",")] if months else None
    with session(db, read_only=True) as (archive, monitor):
        rows = tage.compare(
            archive, experiments, months=chosen or range(1, 13), out=out, lang=lang, monitor=monitor
        )
    means = rows[rows["basin"].isna()].drop(columns="basin")
    leads = means["lead_days"]
    show(means[leads.isna() | leads.isin(leads.unique()[:_PRINTED_LEADS])])
    print(f"\nMeans of the basins. Every lead and basin: {out / PAGE}")


def scenarios(
    basin: ChosenBasins = None,
    outlook: Annotated[
        str | None, option(metavar="DRY,NORMAL,WET", help="Check this outlook too.")
    ] = None,
    fill: Annotated[str, typer.Option(metavar="HOW", help="As in `tage hindcast`.")] = "none",
    seed: Annotated[int, typer.Option(help="Seed of the random draws.")] = 0,
    db: Db = None,
) -> None:
    """Check each generator's weather against the record.

    Example: tage scenarios --basin LEAF
    """
    with session(db, read_only=True) as (archive, monitor):
        show(
            tage.check_scenarios(
                archive, basins=basin, outlook=outlook, fill=fill, seed=seed, monitor=monitor
            )
        )


@with_settings(["target_period", "leads"])
@with_reading_options
def import_ensembles(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files or folders.")],
    *,
    experiment: Annotated[str, option(metavar="NAME", help="Name for these forecasts.")],
    basin: BasinCode = None,
    replace: Annotated[bool, option("--replace", help="Overwrite forecasts that differ.")] = False,
    db: Db = None,
    options: "tage.ReadOptions",
    settings: dict[str, Any],
) -> None:
    """Load another system's flow ensembles, to score them.

    Example: tage import-ensembles fews/ --experiment fews --basin H010002001
    """
    with session(db) as (archive, monitor):
        loads = tage.import_ensembles(
            archive,
            files,
            experiment=experiment,
            basin=basin,
            options=options,
            replace=replace,
            monitor=monitor,
            **settings,
        )
        show(loads)
