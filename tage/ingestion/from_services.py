"""The `fetch` step: flows and heads from three countries' services, and weather from Open-Meteo.

Every station first gets its flows and its recent weather, which cost little. Earlier years of
weather come afterwards, for as long as the quota lasts. The archive is unlocked while waiting.
"""

import math
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace as with_fields
from datetime import date
from pathlib import Path

import pandas as pd

from tage.archive import Archive
from tage.core.addresses import HUBEAU_URL, OPEN_METEO_URL
from tage.core.errors import DataError, DownloadError, SettingsError
from tage.core.monitor import Monitor
from tage.ingestion.loading import Loader
from tage.ingestion.stations.downloading import (
    Download,
    Request,
    download_earlier,
    download_recent,
    earlier_periods,
    request_for,
)
from tage.ingestion.stations.keeping import keep
from tage.ingestion.stations.state import NO_SERVICE, Subscription, holdings, subscriptions
from tage.loaders import Source
from tage.loaders.outlines import read_outlines
from tage.loaders.services import hubeau_wells, open_meteo, service_of
from tage.loaders.services.web import QuotaError


def fetch(
    archive: Archive,
    stations: str | Iterable[str],
    *,
    start: date | None = None,
    end: date | None = None,
    area_km2: float | None = None,
    flows: bool | None = None,
    weather: bool = True,
    weather_forecast: bool | None = None,
    outlines: str | Path | None = None,
    points: int | None = None,
    replace: bool = False,
    hubeau_url: str = HUBEAU_URL,
    open_meteo_url: str = OPEN_METEO_URL,
    timeout: float = 60.0,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Download rivers' flows or wells' heads, and their weather. Returns a row per load.

    Only what is new or may have been revised is asked for, or with `start`, everything since then.

    Revised values replace those fetched before. Values from files stay, unless `replace` is set.
    `weather_forecast` also fetches today's ensemble, and by default has the value of `weather`.
    `outlines` is a file of the basins' shapes. The weather is averaged over at most `points` points
    of each shape.

    A basin of the archive whose code is no service's gets only its weather, as does any with
    `flows` false. It needs a position or an outline.
    """
    monitor, codes = monitor or Monitor(), [stations] if isinstance(stations, str) else [*stations]
    request = request_for(start, end, timeout, hubeau_url, open_meteo_url)
    if area_km2 is not None and len(codes) > 1:
        raise SettingsError("--area describes one basin. Fetch the stations one at a time.")
    if points is not None and not 1 <= points <= 50:
        raise SettingsError("--points must be from 1 to 50.")
    known, downloads = subscriptions(archive), dict[str, Download]()
    stored = set(archive.column("SELECT basin FROM basin"))
    for written in codes:
        try:
            service, code = _service_of(written, stored, known.get(written), flows=flows)
        except DataError as error:
            monitor.refuse(error)
            continue
        if service == NO_SERVICE and not (weather or weather_forecast):
            raise SettingsError(f"Only weather is fetched for {code}. Leave out --no-weather.")
        if service != NO_SERVICE and hubeau_wells.own_code(code):
            code = _code_in_use(archive, request, code, downloads)
        station = known.get(code) or Subscription(code, service)
        downloads[code] = Download(
            with_fields(
                station,
                service=service,
                weather=weather,
                weather_forecast=weather if weather_forecast is None else weather_forecast,
                most_points=points or station.most_points,
            ),
            seeks_outline=weather or bool(weather_forecast) or code not in known,
        )
    if outlines and downloads:
        _give_outlines(Source(outlines), downloads, monitor)
    if weather:
        monitor.warn(open_meteo.CAVEATS)
    request = with_fields(request, area_km2=area_km2, replace=replace)
    return bring_up_to_date(archive, list(downloads.values()), request, monitor)


def bring_up_to_date(
    archive: Archive, downloads: list[Download], request: Request, monitor: Monitor
) -> pd.DataFrame:
    """Fetch and store each station in turn. One that fails keeps what had arrived."""
    loader, known, waiting = (
        Loader(archive, monitor),
        subscriptions(archive),
        dict[str, list[str]](),
    )
    # A command that is resumed must not spend the quota on the stations that it had finished.
    redo = all(d.station.basin in known and not d.station.lacks_weather for d in downloads)

    def store(found: Download) -> None:
        code = found.station.basin
        with found.attempt():
            keep(archive, loader, request, found)
        for warning in found.warnings:
            monitor.warn(f"Basin {code}: {warning}")
        for error in found.errors:
            if isinstance(error, QuotaError):
                waiting.setdefault(str(error), []).append(code)
            else:
                monitor.refuse(DownloadError(f"Basin {code}: {error}", code))

    for found in monitor.track(downloads, "Fetching"):
        held, is_new = holdings(archive, found.station), found.station.basin not in known
        with archive.unlocked():
            download_recent(request, found, held, is_new=is_new, redo=redo)
        store(found)

    unfinished = [d for d in downloads if d.basin and d.sample and earlier_periods(d.station)]
    _tell_cost(unfinished, request, monitor)
    for recent in unfinished and monitor.track(unfinished, "Past years"):
        found = Download(recent.station, recent.basin, sample=recent.sample)
        with archive.unlocked():
            download_earlier(request, found)
        store(found)
    loads = loader.finish()
    for cause, codes in waiting.items():
        codes = list(dict.fromkeys(codes))
        message = (
            f"{cause} Still incomplete: {', '.join(codes)}. What has arrived is kept, so run the "
            "same command again then."
        )
        monitor.refuse(DownloadError(message, *codes))
    return loads


def _service_of(
    code: str, stored: Collection[str], known: Subscription | None, *, flows: bool | None
) -> tuple[str, str]:
    if flows is False or (flows is None and known and not known.has_service):
        return NO_SERVICE, code
    try:
        return service_of(code)
    except DataError as error:
        if code in stored and not flows:
            return NO_SERVICE, code
        raise DataError(
            f"{error} If it has no gauge, add it first with `tage ingest --basins TABLE --add`."
        ) from None


def _code_in_use(archive: Archive, request: Request, code: str, asked: Collection[str]) -> str:
    """A French well has two codes, and must not be stored under both."""
    if code in (used := {*archive.column("SELECT basin FROM basin"), *asked}):
        return code
    other = None
    with archive.unlocked(), suppress(DataError):  # the download will fail too, and say why
        other = request.read_station("hubeau", code).other_code
    return other if other and other in used else code


def _give_outlines(source: Source, downloads: dict[str, Download], monitor: Monitor) -> None:
    only = next(iter(downloads)) if len(downloads) == 1 else None
    found, _ = read_outlines(source, downloads, only)
    if not found:
        raise source.error("no shape has one of these stations' codes among its attributes")
    for code, download in downloads.items():
        if code in found:
            download.outline = found[code], str(source.path.resolve())
        else:
            monitor.warn(f"{source.path} has no outline of {code}.")


def _tell_cost(downloads: list[Download], request: Request, monitor: Monitor) -> None:
    calls = sum(
        open_meteo.cost(found.sample, *period)
        for found in downloads
        for period in earlier_periods(found.station)
        if found.sample
    )
    if not calls:
        return
    cost = f"Past years' weather counts as about {calls:,.0f} calls to {open_meteo.NAME}."
    if calls > open_meteo.HOURLY_QUOTA and not request.weather.key:
        days = math.ceil(calls / open_meteo.DAILY_QUOTA)
        cost += (
            f" Without a key it allows {open_meteo.HOURLY_QUOTA:,} an hour and "
            f"{open_meteo.DAILY_QUOTA:,} a day, so this takes several runs"
            + (f" over {days} days." if days > 1 else ".")
        )
    monitor.note(cost)
