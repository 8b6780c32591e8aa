"""The commands of flood forecasting."""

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
    option,
    with_reading_options,
)
from tage.cli.session import session, show, show_with_report
from tage.cli.settings import with_settings
from tage.methods.flood.settings import DEFAULT_PAIRS, FloodSettings, ModelSettings

_OUT = Path("tage-report/flood")


@with_settings(FloodSettings.model_fields, FloodSettings)
def hindcast(
    *,
    basin: ChosenBasins = None,
    experiment: NewExperiment = None,
    config: Config = None,
    replace: Discard = False,
    out: Out = _OUT,
    lang: Lang = Language.en,
    db: Db = None,
    settings: dict[str, Any],
) -> None:
    """Fit GRP on each half of the record, and forecast the other.

    Example: tage flood hindcast --basin wye --horizon 6 --pet 0.055
    """
    settings |= {"experiment": experiment, "config": config, "replace": replace}
    with session(db) as (archive, monitor):
        scores = tage.flood_hindcast(archive, basins=basin, monitor=monitor, **settings)
        show_with_report(archive, scores, out, lang)


@with_settings(FloodSettings.model_fields, FloodSettings)
@with_reading_options
def forecast(
    *,
    rain: Annotated[Path, option(metavar="FILE", help="Hourly rain, in one or more scenarios.")],
    basin: ChosenBasins = None,
    warning: Annotated[
        float | None, option(metavar="FLOW", help="The warning flow. Default: the 99 % quantile.")
    ] = None,
    warning_unit: Annotated[str, typer.Option(metavar="m3s|mm", help="m³/s or mm/h.")] = "m3s",
    time: Annotated[
        str | None, option("--time", metavar="TIME", help="Use no data after this, in UTC.")
    ] = None,
    experiment: StoredExperiment = None,
    config: Config = None,
    out: Out = _OUT,
    lang: Lang = Language.en,
    db: Db = None,
    options: "tage.ReadOptions",
    settings: dict[str, Any],
) -> None:
    """Forecast the flood peak under scenarios of coming rain.

    Example: tage flood forecast --basin wye --rain scenarios.csv --warning 20
    """
    settings |= {"experiment": experiment, "config": config, "options": options, "time": time}
    settings |= {"warning": warning, "warning_unit": warning_unit}
    with session(db) as (archive, monitor):
        outlook = tage.flood_forecast(archive, rain, basins=basin, monitor=monitor, **settings)
        outlook = outlook.dropna(axis=1, how="all")
        unused = ["still_rising", *(["peak_mm", "warning_mm"] * ("peak_m3s" in outlook))]
        show_with_report(archive, outlook.drop(columns=unused, errors="ignore"), out, lang)


@with_settings(ModelSettings.model_fields, ModelSettings)
def compare(
    *,
    basin: ChosenBasins = None,
    pair: Annotated[
        list[str] | None,
        option(
            metavar="FIT:FORECAST",
            help="Hours ahead at which to calibrate and to score; may be repeated. "
            f"Default: {' '.join(DEFAULT_PAIRS)}.",
        ),
    ] = None,
    config: Config = None,
    out: Out = Path("tage-report/flood-study"),
    lang: Lang = Language.en,
    db: Db = None,
    settings: dict[str, Any],
) -> None:
    """Compare calibrating on KGE with calibrating on NSE or persistence.

    Example: tage flood compare --pair 6:6 --pair 6:24
    """
    settings |= {"config": config, "out": out, "lang": lang, "pairs": pair or DEFAULT_PAIRS}
    with session(db) as (archive, monitor):
        rows = tage.flood_compare(archive, basins=basin, monitor=monitor, **settings)
        if not rows.empty:
            show(rows[rows["figure"].isin(["pi", "nse", "alpha", "bias99"])])
            print(f"\nReport: {out / 'index.html'}")
