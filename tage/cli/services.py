"""The commands that use web services."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

import tage
from tage.cli.failures import REFUSED
from tage.cli.forecasting import Alternative, PlanFile, ReservoirFile, show_forecasts
from tage.cli.options import (
    Area,
    ChosenBasins,
    Db,
    IssuerFile,
    Lang,
    Language,
    Pdf,
    option,
    with_reading_options,
)
from tage.cli.session import session, show
from tage.core.addresses import HUBEAU_URL, OPEN_METEO_URL
from tage.core.errors import SettingsError

_CHECK_SECONDS = 10

End = Annotated[
    datetime | None, typer.Option(formats=["%Y-%m-%d"], help="The last day. Default: yesterday.")
]
Timeout = Annotated[float, typer.Option(min=0.01, help="Seconds per request.")]
Wait = Annotated[
    float, typer.Option(min=0, metavar="SECONDS", help="How long to wait if the archive is in use.")
]


def fetch(
    stations: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="STATION...", help="Such as K447001001, BSS002FVWC, USGS-01013500 or EA-47115."
        ),
    ] = None,
    start: Annotated[
        datetime | None,
        typer.Option(
            formats=["%Y-%m-%d"],
            help="The first day. Default: fetch what is new or may have been revised.",
        ),
    ] = None,
    end: End = None,
    area: Area = None,
    flows: Annotated[
        bool | None, option(help="Fetch flows or heads. Default: if the code is a service's.")
    ] = None,
    weather: Annotated[bool, typer.Option(help="Fetch rain and temperature too.")] = True,
    weather_forecast: Annotated[
        bool | None, option(help="Fetch today's ECMWF ensemble too. Default: as --weather.")
    ] = None,
    outlines: Annotated[
        Path | None, option(metavar="FILE", help="The basins' outlines, to average weather over.")
    ] = None,
    points: Annotated[
        int | None, option(metavar="N", help="Most points of weather in an outline. Default: 4.")
    ] = None,
    replace: Annotated[bool, option("--replace", help="Overwrite values from files.")] = False,
    check: Annotated[bool, option("--check", help="Only test that the services answer.")] = False,
    hubeau_url: Annotated[str, typer.Option(envvar="TAGE_HUBEAU_URL", metavar="URL")] = HUBEAU_URL,
    open_meteo_url: Annotated[
        str, typer.Option(envvar="TAGE_OPEN_METEO_URL", metavar="URL")
    ] = OPEN_METEO_URL,
    timeout: Timeout = 60,
    wait: Wait = 60,
    db: Db = None,
) -> None:
    """Download French, English or US rivers and wells.

    A basin of the archive that has no station code gets its weather alone.

    Example: tage fetch K447001001
    """
    from tage.archive.upkeep import pack_if_sparse

    addresses: dict[str, Any] = {"hubeau_url": hubeau_url, "open_meteo_url": open_meteo_url}
    if check:
        found = tage.check_services(
            stations or (), timeout=min(timeout, _CHECK_SECONDS), **addresses
        )
        _print_checks(found.to_dict("records"))
        raise typer.Exit(0 if found["works"].all() else REFUSED)
    if not stations:
        raise SettingsError(
            "Name the stations; `tage stations` finds their codes. `tage update` fetches all that "
            "are in the archive."
        )
    with session(db, create=True, wait=wait) as (archive, monitor):
        tage.fetch(
            archive,
            stations,
            start=start.date() if start else None,
            end=end.date() if end else None,
            area_km2=area,
            flows=flows,
            weather=weather,
            weather_forecast=weather_forecast,
            outlines=outlines,
            points=points,
            replace=replace,
            timeout=timeout,
            monitor=monitor,
            **addresses,
        )
        pack_if_sparse(archive, monitor)


def _print_checks(rows: list[dict[Any, Any]]) -> None:
    from tage.cli.printing import printable

    for row in rows:
        verdict = "works" if row["works"] else "FAILS"
        print(printable(f"{verdict}  {row['service']} at {row['address']}, {row['seconds']} s"))
        print(printable(f"       {row['answer']}"))


def stations(
    text: Annotated[
        list[str] | None,
        typer.Argument(metavar="WORD...", help="Words in the name of the station or its river."),
    ] = None,
    river: Annotated[str, option(metavar="NAME", help="Only on this river.")] = "",
    near: Annotated[
        str | None, option(metavar="LAT,LON", help="Only around this position.")
    ] = None,
    radius: Annotated[float, typer.Option(metavar="KM", help="How far from --near to look.")] = 25,
    service: Annotated[
        str | None, option(metavar="NAME", help="Only hubeau, usgs or ea. Default: all.")
    ] = None,
    wells: Annotated[bool | None, option(help="Only wells, or no wells. Default: both.")] = None,
    timeout: Timeout = 60,
    db: Annotated[Path | None, option(metavar="PATH", help="Not used: no archive is read.")] = None,
) -> None:
    """Find the codes of gauges and wells, by name or place.

    Example: tage stations Blois --river Loire
    """
    from tage.cli.terminal import Terminal

    try:
        lat, lon = map(float, (near or "0,0").split(","))
    except ValueError:
        raise SettingsError(f"'{near}' is not a position. Write it as 47.59,1.33.") from None
    with Terminal() as monitor:
        found = tage.stations(
            " ".join(text or ()),
            river=river,
            near=(lat, lon) if near else None,
            radius_km=radius,
            service=service,
            wells=wells,
            timeout=timeout,
            monitor=monitor,
        )
        show(found.dropna(axis=1, how="all"))
        if found.empty:
            monitor.note("No station was found. Try fewer words, or a wider --radius.")


@with_reading_options
def update(
    incoming: Annotated[
        list[Path] | None, typer.Argument(metavar="[FOLDER]...", help="Where new files arrive.")
    ] = None,
    *,
    basin: ChosenBasins = None,
    experiment: Annotated[
        str | None, option(metavar="NAME", help="Forecast with this one, today and from now on.")
    ] = None,
    end: End = None,
    plan: PlanFile = None,
    alternative: Alternative = None,
    reservoir: ReservoirFile = None,
    out: Annotated[
        Path | None, option(metavar="DIR", help="Default: the month's folder in tage-bulletin.")
    ] = None,
    issuer: IssuerFile = None,
    pdf: Pdf = False,
    lang: Lang = Language.en,
    copy: Annotated[
        Path | None, option(metavar="PATH", help="Leave a read-only copy here, for notebooks.")
    ] = None,
    timeout: Timeout = 60,
    wait: Wait = 60,
    db: Db = None,
    options: "tage.ReadOptions",
) -> None:
    """Get new data, forecast, and write the bulletin.

    Example: tage update --out /var/www/rivers --wait 600
    """
    with session(db, create=bool(incoming), wait=wait) as (archive, monitor):
        done = tage.update(
            archive,
            incoming or (),
            basins=basin,
            experiment=experiment,
            end=end.date() if end else None,
            options=options,
            plan=plan,
            alternatives=alternative or (),
            reservoirs=reservoir or (),
            out=out,
            issuer=issuer,
            pdf=pdf,
            lang=lang,
            copy=copy,
            timeout=timeout,
            monitor=monitor,
        )
        show_forecasts(done.forecasts)
        if done.bulletin:
            print(f"\nBulletin: {done.bulletin}")
        if done.situation:
            print(f"Situation report: {done.situation}")
