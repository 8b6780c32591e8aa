"""The commands that judge forecasting methods against each other."""

from pathlib import Path
from typing import Annotated

import typer

import tage
from tage.cli.options import ChosenBasins, Db, Out, option
from tage.cli.session import session, show

_PRINTED_LEADS = 3


def compare(
    experiments: Annotated[
        list[str], typer.Argument(metavar="EXPERIMENT...", help="The first is the baseline.")
    ],
    months: Annotated[
        str | None, option(metavar="6,7,8", help="Only targets in these months.")
    ] = None,
    out: Out = Path("tage-report"),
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
            archive, experiments, months=chosen or range(1, 13), out=out, monitor=monitor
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
