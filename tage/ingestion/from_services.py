"""The `fetch` step: flows from Hub'Eau and weather from Open-Meteo, for French stations."""

from collections.abc import Iterable
from dataclasses import dataclass
from dataclasses import replace as with_fields
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pandas as pd

from tage.archive import Archive
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Monitor
from tage.ingestion.addresses import HUBEAU_URL, OPEN_METEO_URL
from tage.ingestion.loading import Loader
from tage.ingestion.merging import FLOWS, VALUES, OnConflict, StoredRecord
from tage.ingestion.storing import Origin, read_stored
from tage.loaders import Basin, Reading
from tage.loaders.services import hubeau, open_meteo
from tage.loaders.services.web import Service

_REVISED_FLOWS = timedelta(730)  # asked for again, validated or not
_REVISED_WEATHER = timedelta(120)  # ERA5 replaces its provisional months
_WARM_UP = timedelta(366)
_OLD_FLOW = timedelta(14)


@dataclass(frozen=True)
class _Request:
    flows: Service
    weather: Service | None
    start: date | None
    end: date
    area_km2: float | None
    replace: bool


def fetch(
    archive: Archive,
    stations: str | Iterable[str],
    *,
    start: date | None = None,
    end: date | None = None,
    area_km2: float | None = None,
    weather: bool = True,
    replace: bool = False,
    hubeau_url: str = HUBEAU_URL,
    open_meteo_url: str = OPEN_METEO_URL,
    timeout: float = 60.0,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Download what is new or may have been revised, or all from `start`. Returns a row per load.

    Revised values replace those fetched before. Values from files stay, unless `replace` is set.
    """
    monitor = monitor or Monitor()
    codes = [
        code.strip().upper() for code in ([stations] if isinstance(stations, str) else stations)
    ]
    yesterday = datetime.now(UTC).date() - timedelta(1)
    request = _Request(
        Service("Hub'Eau", hubeau_url, timeout),
        Service("Open-Meteo", open_meteo_url, timeout) if weather else None,
        start,
        min(end or yesterday, yesterday),
        area_km2,
        replace,
    )
    if start and start > request.end:
        raise SettingsError(
            f"--start {start} is after the end, {request.end}. Give an earlier day."
        )
    if area_km2 is not None and len(codes) > 1:
        raise SettingsError("--area describes one basin. Fetch the stations one at a time.")
    if weather:
        monitor.warn(open_meteo.CAVEATS)
    loader = Loader(archive, monitor)
    for code in monitor.track(codes, "Fetching"):
        try:
            batch = _download(archive, code, request, monitor)
            stated = {code: Basin(code, area_km2=area_km2)}
            loader.load(batch, stated, OnConflict.REPLACE if replace else OnConflict.UPDATE)
        except DataError as error:
            monitor.refuse(error)
    return loader.finish()


def _download(
    archive: Archive, code: str, request: _Request, monitor: Monitor
) -> list[tuple[Origin, Reading]]:
    stored = read_stored(archive, code) or StoredRecord.empty(code)
    basin = hubeau.read_station(request.flows, code).overridden_by(stored.basin)
    fetched_before = archive.rows(
        "FROM ingestion WHERE basin = $code AND sha256 IS NULL AND 'flow_m3s' IN variables",
        code=code,
    )
    first = request.start or _first_unsettled_flow(
        stored.days if fetched_before else stored.days[:0]
    )
    flows = hubeau.read_flows(request.flows, code, first, request.end)
    known = stored.days.index[stored.days[FLOWS].notna().any(axis=1)]
    flow_days = known if flows is None else known.union(flows.days.index)
    if flow_days.empty:
        raise DataError(
            f"Hub'Eau has no daily flow for {code} from {first} to {request.end}. "
            "Check the dates, and that the station measures flow."
        )
    if flows is None or flow_days[-1].date() < request.end - _OLD_FLOW:
        answer = "gave no flow" if flows is None else "has no recent flow"
        monitor.warn(f"Basin {code}: Hub'Eau {answer}. The last is of {flow_days[-1]:%Y-%m-%d}.")
    readings = [(request.flows, flows)]

    if request.weather:
        if basin.lat is None or basin.lon is None:
            raise DataError(f"Hub'Eau gives no position for {code}. Fetch it with --no-weather.")
        first = _first_unsettled_weather(stored.days, flow_days[0].date() - _WARM_UP)
        first = min(first, request.start or first)
        weather = open_meteo.read_weather(request.weather, basin, first, request.end)
        if weather is None:
            monitor.warn(f"Basin {code}: Open-Meteo gave no weather from {first} on.")
        readings.append((request.weather, weather))
        basin = with_fields(
            basin, credit=stored.basin.credit or f"{basin.credit} {open_meteo.CREDIT}"
        )

    batch = []
    for service, reading in readings:
        if reading is not None:
            reading = reading if request.replace else _spare_files(archive, stored, reading)
            batch.append((Origin(service.url), with_fields(reading, basin=basin)))
    return batch


def _first_unsettled_flow(days: pd.DataFrame) -> date:
    flows = days[days[FLOWS].notna().any(axis=1)]
    if flows.empty:
        return open_meteo.FIRST_DAY
    unvalidated = flows["flow_quality"].dropna().astype(str)
    unvalidated = unvalidated[~unvalidated.str.startswith(hubeau.VALIDATED)]
    first: date = min([flows.index[-1] - _REVISED_FLOWS, *unvalidated.index[:1]]).date()
    return first


def _first_unsettled_weather(days: pd.DataFrame, needed_from: date) -> date:
    """The first day without rain stored, or among the last that may be revised."""
    has_rain = pd.DatetimeIndex(days["precip_mm"].dropna().index)
    if has_rain.empty:
        return needed_from
    lacking = pd.date_range(max(needed_from, open_meteo.FIRST_DAY), has_rain[-1]).difference(
        has_rain
    )
    first: date = min([has_rain[-1] - _REVISED_WEATHER, *lacking[:1]]).date()
    return first


def _spare_files(archive: Archive, stored: StoredRecord, reading: Reading) -> Reading:
    """Where a file gave a value that the service contradicts, keep the file's."""
    days, spared = reading.days.copy(), 0
    known = stored.days.reindex(days.index)
    for name in (name for name in VALUES if name in days):
        from_file = np.zeros(len(days), bool)
        for first, last in archive.rows(
            """
            SELECT first_day, last_day FROM ingestion
            WHERE basin = $basin AND sha256 IS NOT NULL AND list_has_any(variables, $names)
                AND format <> $format
            """,
            basin=stored.basin.basin,
            names=FLOWS if name in FLOWS else [name],
            format=reading.format,
        ):
            from_file |= (days.index >= pd.Timestamp(first)) & (days.index <= pd.Timestamp(last))
        contradicted = from_file & known[name].notna() & (known[name] != days[name])
        days.loc[contradicted, [name, *days.columns.intersection(["flow_quality"])]] = np.nan
        spared += int(contradicted.sum())
    note = f"{spared} values from files were kept over {reading.format}'s. --replace takes these."
    return with_fields(reading, days=days, warnings=[*reading.warnings, *[note] * bool(spared)])
