"""Asking the services for one station's data. Nothing here touches the archive."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from tage.core import clock
from tage.core.errors import DataError, SettingsError
from tage.ingestion.merging import PROVISIONAL
from tage.ingestion.outlines import checked_against
from tage.ingestion.stations.state import Holdings, Subscription
from tage.loaders import Basin, Reading, Source
from tage.loaders.outlines import Outline, outline_of
from tage.loaders.places import Point, sample_points
from tage.loaders.reading import GROUND
from tage.loaders.runs import WeatherRun
from tage.loaders.services import SERVICES, WELLS, connect, hubeau_wells, open_meteo
from tage.loaders.services.flows import Flows, Station, put_right, stretches
from tage.loaders.services.web import Service

_FIRST_FLOW = date(1940, 1, 1)
_REVISED_WEATHER = timedelta(120)  # ERA5 replaces its first release within three months
_LONGEST_BRIDGE = timedelta(30)
_WARM_UP = {"flow": timedelta(366), "head": timedelta(3653)}  # an aquifer may remember ten years
_YEARS_NEEDED = 30
_OLD_FLOW = timedelta(14)
_OLD_LOGGED, _DIPS_DELAY = timedelta(21), timedelta(45)
_SAME_HEAD_M = 0.001


@dataclass(frozen=True)
class Request:
    """What is asked of every station, and the clients of the services to ask.

    With a `start`, everything since that day is fetched, and not only what is new.
    """

    flows: dict[str, Service]
    wells: dict[str, Service]
    weather: Service
    ensemble: Service
    start: date | None
    end: date
    area_km2: float | None = None
    replace: bool = False

    def read_station(self, name: str, code: str) -> Station:
        """Fetch what a service says of a river's gauge or of a well."""
        if hubeau_wells.own_code(code):
            return hubeau_wells.read_station(self.wells[name], code)
        return SERVICES[name].read_station(self.flows[name], code)

    def read_series(self, name: str, station: Station, first: date) -> Flows:
        """Fetch a station's flows or heads from a day on."""
        if station.basin.measures == "head":
            return WELLS[name].read_heads(self.wells[name], station, first, self.end)
        return SERVICES[name].read_flows(self.flows[name], station, first, self.end)


@dataclass
class Download:
    """What has arrived for a station, and what went wrong. Without `basin`, nothing is kept."""

    station: Subscription
    basin: Basin | None = None
    seeks_outline: bool = False  # whether to ask its service for an outline, if none is stored
    outline: tuple[Outline, str] | None = None  # with its source
    sample: open_meteo.Sample | None = None
    flows: Reading | None = None
    flows_from: date = date.min
    gaps: list[date] = field(default_factory=list)  # days that the service lists without a flow
    redo_from: date = date.max  # the first day of weather to ask for again
    weather: list[pd.DataFrame] = field(default_factory=list)
    run: WeatherRun | None = None
    warnings: list[str] = field(default_factory=list)
    errors: list[DataError] = field(default_factory=list)

    @contextmanager
    def attempt(self, consequence: str | None = None) -> Iterator[None]:
        """Go on after a failure. It is an error, or a warning if its `consequence` is given."""
        try:
            yield
        except DataError as error:
            if consequence:
                self.warnings.append(f"{consequence} {error}")
            else:
                self.errors.append(error)


def request_for(
    start: date | None,
    end: date | None,
    timeout: float,
    hubeau_url: str | None = None,
    open_meteo_url: str | None = None,
) -> Request:
    """A request up to `end`, or to yesterday."""
    end = min(end or date.max, clock.today() - timedelta(1))
    if start and start > end:
        raise SettingsError(f"--start {start} is after the end, {end}. Give an earlier day.")
    flows = {
        name: connect(name, timeout, hubeau_url if name == "hubeau" else None) for name in SERVICES
    }
    wells = {name: service.connect(flows[name]) for name, service in WELLS.items()}
    return Request(flows, wells, *open_meteo.connect(timeout, open_meteo_url), start, end)


def download_recent(
    request: Request, found: Download, held: Holdings, *, is_new: bool, redo: bool
) -> None:
    """Download flows, the last months' weather and today's run. Earlier weather is only planned.

    With `redo`, the weather from the request's start is to be fetched again.
    """
    with found.attempt():
        _describe(request, found, held, is_new=is_new)
    if found.basin is None:
        return
    # Without a gauge, the weather is that of a record which began long ago and goes on.
    days: list[date | None] = [_FIRST_FLOW, request.end]
    if found.station.has_service:
        with found.attempt():
            _flows(request, found, held, is_new=is_new)
        days = [held.first_flow, held.last_flow]
    if found.flows:
        days += [day.date() for day in found.flows.days.index[[0, -1]]]
    if not (flow_days := sorted(filter(None, days))) or (is_new and found.errors):
        found.basin = None
        return
    station = found.station
    if station.weather or station.weather_forecast:
        with found.attempt():
            found.sample = _sample(found, held)
    if not (found.sample or station.has_service):
        found.basin = None
        return
    if found.sample and station.weather:
        _plan_weather(request, found, flow_days[0], flow_days[-1], redo=redo)
        with found.attempt():
            _recent_weather(request, found, found.sample, held)
    is_today = request.end == clock.today() - timedelta(1)
    if found.sample and station.weather_forecast and is_today and held.last_run != clock.today():
        with found.attempt("There is no weather forecast today."):
            found.run = open_meteo.read_ensemble(request.ensemble, found.sample)


def earlier_periods(station: Subscription) -> list[tuple[date, date]]:
    """The weather still to fetch, the latest first, so that what has arrived has no gap."""
    if not (station.weather and station.weather_wanted and station.weather_from):
        return []
    last = station.weather_from - timedelta(1)
    return stretches(station.weather_wanted, last, open_meteo.DAYS_PER_QUERY)[::-1]


def download_earlier(request: Request, found: Download) -> None:
    """Download as much of the earlier weather as the service will give."""
    if (sample := found.sample) is None:
        return
    with found.attempt():
        for first, last in earlier_periods(found.station):
            found.weather.append(
                open_meteo.read_weather(request.weather, sample, first, last, open_meteo.REANALYSIS)
            )
            found.station = replace(found.station, weather_from=first)


def _describe(request: Request, found: Download, held: Holdings, *, is_new: bool) -> None:
    code, provider = found.station.basin, SERVICES.get(found.station.service)
    basin = held.basin or Basin(code)
    if provider and (is_new or None in (basin.lat, basin.lon)):
        station = request.read_station(found.station.service, code)
        basin = station.basin.overridden_by(basin)
        series = found.station.series or station.series
        found.station = replace(found.station, series=series, other_code=station.other_code)
    is_well = basin.measures == "head"
    if is_well and (request.area_km2 or found.outline):
        raise DataError("A well has no catchment. Fetch it without --area and --outlines.")
    basin = basin.overridden_by(Basin(code, area_km2=request.area_km2))
    if provider:
        basin, doubt = put_right(basin, provider.REGIONS)
        found.warnings += [doubt] if doubt else []
    if found.outline:
        basin, doubts = checked_against(found.outline[0], basin)
        found.warnings += doubts
    elif provider and found.seeks_outline and not (held.outline or is_well):
        with found.attempt("Its weather is taken at the gauge, for want of an outline."):
            if answer := provider.read_outline(request.flows[found.station.service], code):
                outline = outline_of(Source(provider.NAME), answer, code)
                basin, doubts = checked_against(outline, basin)
                found.outline, found.warnings = (outline, provider.NAME), found.warnings + doubts
    uses_weather = found.station.weather or found.station.weather_forecast
    if uses_weather and open_meteo.NAME not in (basin.credit or ""):
        basin = replace(basin, credit=f"{basin.credit or ''} {open_meteo.CREDIT}".strip())
    found.basin = basin


def _flows(request: Request, found: Download, held: Holdings, *, is_new: bool) -> None:
    station, provider = found.station, SERVICES[found.station.service]
    basin = found.basin or Basin(station.basin)
    first = request.start or (None if is_new else held.first_unsettled_flow) or _FIRST_FLOW
    asked = Station(basin, series=station.series)
    flows = request.read_series(station.service, asked, first)
    reading = flows.reading(basin, provider.NAME)
    if not request.start and _has_moved(reading, held):
        first = min(first, held.first_flow or first)
        flows = request.read_series(station.service, asked, first)
        reading = flows.reading(basin, provider.NAME)
    found.warnings += reading.warnings
    found.gaps = list(flows.days[~flows.days.isin(reading.days.index)].date)
    last = held.last_flow
    if len(reading.days):
        found.flows, found.flows_from = replace(reading, warnings=()), first
        found.station = replace(station, series=flows.series)
        last = None if last in found.gaps else last
        last = max(last or date.min, reading.days.index[-1].date())
    kind = basin.measures
    if last is None:
        raise DataError(
            f"{provider.NAME} has no {'daily ' * (kind == 'flow')}{kind} from {first} to "
            f"{request.end}. Check the dates, and that the station measures {kind}."
        )
    if not found.flows or last < request.end - _usual_delay(reading):
        answer = f"has no recent {kind}" if found.flows else f"gave no {kind}"
        latest = "" if last in found.gaps else f" The last is of {last}."
        found.warnings.insert(0, f"{provider.NAME} {answer}.{latest}")


def _has_moved(reading: Reading, held: Holdings) -> bool:
    """Whether a correction reaches the oldest head asked for, and so perhaps those before it.

    A well that is levelled anew has its whole record shifted. Taking only the last years of that
    would leave a step.
    """
    if held.witness is None or pd.Timestamp(held.witness[0]) not in reading.days.index:
        return False
    head = reading.days["head_m"][pd.Timestamp(held.witness[0])]
    ground = reading.basin.ground_m if reading.basin.datum == GROUND else None
    return bool(abs(head + (ground or 0) - held.witness[1]) > _SAME_HEAD_M)


def _usual_delay(reading: Reading) -> timedelta:
    """How old the last value may be without anything being amiss."""
    if reading.basin.measures != "head":
        return _OLD_FLOW
    steps = np.diff(reading.days.index[-13:]) / np.timedelta64(1, "D")
    step = float(np.median(steps)) if len(steps) else 30
    return _OLD_LOGGED if step <= 1 else _DIPS_DELAY + timedelta(2 * step)


def _sample(found: Download, held: Holdings) -> open_meteo.Sample:
    basin = found.basin or Basin(found.station.basin)
    heights = basin.hypsometry_m
    altitude = float(np.trapezoid(heights, dx=1 / (len(heights) - 1))) if heights else None
    provider = SERVICES.get(found.station.service)
    hour = provider.DAY_BEGINS_UTC if provider and basin.measures != "head" else None
    if outline := found.outline[0].geojson if found.outline else held.outline:
        points = sample_points(outline, open_meteo.CELL_DEGREES, found.station.most_points)
        return open_meteo.Sample(points, altitude, hour)
    if basin.lat is None or basin.lon is None:
        raise DataError(
            "It has no position to take weather at. Give one with `tage ingest --basins TABLE`, "
            + ("or fetch it with --no-weather." if provider else "or give --outlines.")
        )
    return open_meteo.Sample((Point(basin.lat, basin.lon, 1),), altitude, hour)


def _plan_weather(
    request: Request, found: Download, first_flow: date, last_flow: date, *, redo: bool
) -> None:
    station = found.station
    wanted = station.weather_wanted
    warm_up = _WARM_UP[found.basin.measures if found.basin else "flow"]
    if request.start:
        wanted = min(request.start, max(first_flow, request.start) - warm_up, wanted or date.max)
    elif wanted is None:
        # From the start of a decade, so that it does not depend on the day of the first fetch.
        decade = date((last_flow.year - _YEARS_NEEDED) // 10 * 10, 1, 1)
        wanted = max(first_flow - warm_up, decade)
    station = replace(station, weather_wanted=max(wanted, open_meteo.FIRST_DAY))
    if station.weather_points != str(found.sample):
        if found.station.weather_wanted:
            found.warnings.append(
                "Its weather is now taken in other cells, at another altitude or over other hours, "
                "so all of it is fetched again: a record must not change its kind midway."
            )
        station = replace(station, weather_points=str(found.sample), weather_from=None)
    elif redo and request.start and station.weather_from:
        found.redo_from = max(request.start, station.weather_from)
    found.station = station


def _recent_weather(
    request: Request, found: Download, sample: open_meteo.Sample, held: Holdings
) -> None:
    station, service, last = found.station, request.weather, held.last_rain
    first = min(last if last and station.weather_from else date.max, request.end) - _REVISED_WEATHER
    first = max(min(first, found.redo_from), station.weather_wanted or date.min)
    for period in stretches(first, request.end, open_meteo.DAYS_PER_QUERY):
        found.weather.append(
            open_meteo.read_weather(service, sample, *period, open_meteo.REANALYSIS)
        )
    found.station = replace(station, weather_from=min(first, station.weather_from or first))
    if rainy := [day.date() for days in found.weather for day in days["precip_mm"].dropna().index]:
        last = max(rainy[-1], last or date.min)
    else:
        found.warnings.append(f"{service.name} gave no weather from {first} on.")
    bridged = (
        last and max(open_meteo.FIRST_ANALYSIS, request.end - _LONGEST_BRIDGE) <= last < request.end
    )
    if last and bridged:
        with found.attempt(f"The weather after {last} is lacking."):
            period = last + timedelta(1), request.end
            days = open_meteo.read_weather(service, sample, *period, open_meteo.ANALYSIS)
            found.weather.append(days.dropna().assign(**{PROVISIONAL: True}))
