"""The commands of real forecasts."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import tage
from tage.cli.options import (
    ChosenBasins,
    Config,
    Db,
    Discard,
    IssuerFile,
    Lang,
    Language,
    Pdf,
    Scheduler,
    StoredExperiment,
    option,
    with_reading_options,
)
from tage.cli.session import session, show, show_apart
from tage.cli.settings import Preset, with_settings
from tage.methods.lowflow.settings import HindcastSettings

if TYPE_CHECKING:
    import pandas as pd

PlanFile = Annotated[
    Path | None, option(metavar="FILE", help="A table of the coming withdrawals and releases.")
]
Alternative = Annotated[
    list[str] | None,
    option(
        metavar="[NAME=]CHANGE",
        help='Another plan to compare: a file, or as "withdrawals down 30 % from 1 July".',
    ),
]
ReservoirFile = Annotated[
    list[Path] | None, option(metavar="FILE.toml", help="A reservoir that supports a gauge.")
]


@with_settings(HindcastSettings.model_fields)
@with_reading_options
def forecast(
    *,
    basin: ChosenBasins = None,
    date: Annotated[
        str | None, option(metavar="DAY", help="Use no data after this day, as YYYY-MM-DD.")
    ] = None,
    weather: Annotated[
        Path | None, option(metavar="FILE", help="A weather ensemble for the first days.")
    ] = None,
    recalibrate: Annotated[bool, option("--recalibrate", help="Fit the model again.")] = False,
    plan: PlanFile = None,
    alternative: Alternative = None,
    reservoir: ReservoirFile = None,
    out: Annotated[Path | None, option(metavar="DIR", help="Write the bulletin here.")] = None,
    issuer: IssuerFile = None,
    pdf: Pdf = False,
    lang: Lang = Language.en,
    experiment: StoredExperiment = None,
    preset: Preset = None,
    config: Config = None,
    db: Db = None,
    options: "tage.ReadOptions",
    settings: dict[str, Any],
) -> None:
    """Forecast from each basin's last flow, head or weather.

    Example: tage forecast --date 2011-06-01 --out bulletin
    """
    with session(db) as (archive, monitor):
        if issuer or pdf:
            _check_dress(out, issuer, pdf=pdf)
        risks = tage.forecast(
            archive,
            basins=basin,
            date=date,
            weather=weather,
            options=options,
            recalibrate=recalibrate,
            plan=plan,
            alternatives=alternative or (),
            reservoirs=reservoir or (),
            experiment=experiment,
            preset=preset,
            config=config,
            monitor=monitor,
            **settings,
        )
        show_forecasts(risks)
        if alternative or reservoir:
            _show_alternatives(archive, list(risks["basin"]))
        if out and not risks.empty:
            page = tage.publish(
                archive,
                date=date,
                issuer=issuer,
                pdf=pdf,
                lang=lang,
                out=out,
                monitor=monitor,
            )
            print(f"\nBulletin: {page}")


def show_forecasts(rows: "pd.DataFrame") -> None:
    """Print the forecasts' summary, with a column of unconfirmed levels only if there is one."""
    shown = rows if rows["unconfirmed"].notna().any() else rows.drop(columns="unconfirmed")
    show_apart(shown, "last_read")


def _show_alternatives(archive: "tage.Archive", basins: list[str]) -> None:
    from tage.methods.lowflow.managed.telling import comparisons

    for heading, rows in comparisons(archive, basins).items():
        if not rows.empty:
            print(f"\n{heading}")
            show(rows)


def _check_dress(out: Path | None, issuer: Path | None, *, pdf: bool) -> None:
    """Check --issuer and --pdf now, so that they do not fail after the forecasts are stored."""
    from tage.reports.bulletin.edition import Presentation

    if out is None:
        raise tage.SettingsError("--issuer and --pdf are for a bulletin. Add --out DIR.")
    Presentation.of(issuer, pdf=pdf)


@with_settings(HindcastSettings.model_fields)
def verify(
    *,
    basin: ChosenBasins = None,
    experiment: StoredExperiment = None,
    preset: Preset = None,
    config: Config = None,
    replace: Discard = False,
    scheduler: Scheduler = None,
    db: Db = None,
    settings: dict[str, Any],
) -> None:
    """Replay past forecasts, to learn how far to trust them.

    Example: tage verify --basin H010002001
    """
    settings |= {"experiment": experiment, "preset": preset, "config": config, "replace": replace}
    with session(db) as (archive, monitor):
        rows = tage.verify(archive, basins=basin, scheduler=scheduler, monitor=monitor, **settings)
        show_apart(rows, "heads_scored")


@with_reading_options
def thresholds(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="The order's table, or its zones' outlines."),
    ] = None,
    *,
    valid_from: Annotated[
        str | None, option("--from", metavar="DAY", help="Earlier days keep the earlier order.")
    ] = None,
    date: Annotated[
        str | None, option(metavar="DAY", help="Without a file: show the rules of this day.")
    ] = None,
    compare: Annotated[
        bool, option("--compare", help="Store nothing, and compare past years under this draft.")
    ] = False,
    out: Annotated[Path | None, option(metavar="DIR", help="Write that comparison here.")] = None,
    lang: Lang = Language.en,
    db: Db = None,
    options: "tage.ReadOptions",
) -> None:
    """Load a drought order, or show the rules in force.

    Example: tage thresholds drought-orders.xlsx --flow-unit m3/s
    """
    from tage.cli.printing import printable
    from tage.loaders import Source
    from tage.loaders.outlines import holds_outlines

    is_table = file is not None and not holds_outlines(Source(file))
    misplaced = {
        "--date shows the rules of a day. To load an order that has a date, use --from.": date
        and file,
        "--from and --compare need an order's table.": (valid_from or compare) and not is_table,
        "A draft is compared over all years. Leave out --from.": valid_from and compare,
        "--out is for a comparison. Add --compare.": out and not compare,
    }
    if message := next(filter(misplaced.get, misplaced), None):
        raise tage.SettingsError(message)
    with session(db, read_only=file is None) as (archive, monitor):
        if file is None:
            print(*map(printable, tage.rules_in_force(archive, date, lang).splitlines()), sep="\n")
        elif not is_table:
            show(tage.load_zone_outlines(archive, file, monitor=monitor))
        elif compare:
            page = tage.compare_orders(
                archive, file, out=out, lang=lang, options=options, monitor=monitor
            )
            print(f"Comparison: {page}")
        else:
            show(
                tage.load_thresholds(
                    archive, file, valid_from=valid_from, options=options, monitor=monitor
                )
            )
