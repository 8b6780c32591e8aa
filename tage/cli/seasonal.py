"""The commands of seasonal forecasts."""

from pathlib import Path
from typing import Annotated, Any

import tage
from tage.cli.options import (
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
from tage.cli.session import session, show_with_report
from tage.cli.settings import with_settings
from tage.methods.seasonal.settings import SeasonalSettings

_OUT = Path("tage-report/seasonal")

Forecasts = Annotated[Path, option(metavar="FILE.nc", help="A climate model's rain, by year.")]


@with_settings(
    [name for name, field in SeasonalSettings.model_fields.items() if field.description],
    SeasonalSettings,
)
@with_reading_options
def fit(
    *,
    forecasts: Forecasts,
    basin: Annotated[str | None, option(metavar="CODE", help="The basin to forecast.")] = None,
    predictand: Annotated[
        Path | None,
        option(metavar="FILE", help="Instead of --basin: a table of year and value, or a grid."),
    ] = None,
    experiment: NewExperiment = None,
    config: Config = None,
    replace: Discard = False,
    out: Out = _OUT,
    lang: Lang = Language.en,
    db: Db = None,
    options: "tage.ReadOptions",
    settings: dict[str, Any],
) -> None:
    """Search for the best zone and model, and test the search.

    Example: tage seasonal fit --forecasts hindcasts.nc --basin bakel --months 8,9,10
    """
    settings |= {"experiment": experiment, "config": config, "replace": replace}
    settings |= {"basin": basin, "predictand": predictand, "options": options}
    with session(db, create=True) as (archive, monitor):
        best = tage.seasonal_fit(archive, forecasts, monitor=monitor, **settings)
        show_with_report(archive, best, out, lang)


def forecast(
    forecasts: Forecasts,
    year: Annotated[int | None, option(help="The season's year. Default: the file's last.")] = None,
    experiment: StoredExperiment = None,
    out: Out = _OUT,
    lang: Lang = Language.en,
    db: Db = None,
) -> None:
    """Forecast a season, with its intervals and tercile odds.

    Example: tage seasonal forecast --forecasts may-2027.nc --year 2027
    """
    with session(db) as (archive, monitor):
        outlook = tage.seasonal_forecast(
            archive, forecasts, year=year, experiment=experiment, monitor=monitor
        )
        show_with_report(archive, outlook, out, lang)
