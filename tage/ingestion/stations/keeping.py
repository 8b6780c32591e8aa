"""Storing a station's download, in one transaction and without overriding the user's files."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from tage.archive import Archive, weather_runs
from tage.core.errors import DataError
from tage.core.gaps import name_gaps
from tage.ingestion.loading import Loader
from tage.ingestion.merging import (
    ERASES,
    GAUGED,
    PROVISIONAL,
    VALUES,
    OnConflict,
    StoredRecord,
    check_facts,
)
from tage.ingestion.outlines import store_outline
from tage.ingestion.stations.downloading import Download, Request
from tage.ingestion.stations.state import subscribe
from tage.ingestion.storing import Origin, read_stored
from tage.loaders import Basin, Reading
from tage.loaders.reading import GROUND
from tage.loaders.services import SERVICES, checker_of, open_meteo


def keep(archive: Archive, loader: Loader, request: Request, found: Download) -> None:
    """Store what has arrived for a station. Revised values replace those fetched before."""
    if (basin := found.basin) is None:
        return
    code = basin.basin
    stored = read_stored(archive, {code: date.min}).get(code) or StoredRecord.empty(code)
    if not request.replace:
        try:
            check_facts(stored.basin, Basin(code, area_km2=request.area_km2))
        except DataError as error:
            cause = str(error)  # str.capitalize would put the basin's code in lower case
            raise DataError(f"{cause[0].upper()}{cause[1:]}.") from None
    services = request.wells if basin.measures == "head" else request.flows
    service = services[found.station.service] if found.station.has_service else request.weather
    flows = [(Origin(service.address), Reading(basin, stored.days[:0]))]
    withdrawn = _withdrawn(found, stored)
    if found.flows or len(withdrawn):
        reading = _spare_files(archive, stored, _with_gaps(found, basin, withdrawn), request)
        withdrawn = withdrawn[withdrawn.isin(reading.days.index)]
        flows = [(Origin(service.address), reading)]
    weather = []
    if parts := [days for days in found.weather if len(days)]:
        days = pd.concat(parts).sort_index(kind="stable").assign(line=0)
        days = days[~days.index.duplicated("last")]
        reading = Reading(basin, days, open_meteo.NAME, [f"precip and temp at {found.sample}"])
        weather = [
            (Origin(request.weather.address), _spare_files(archive, stored, reading, request))
        ]
    with archive.transaction():
        loader.load(flows, {code: basin}, OnConflict.REPLACE)
        loader.load(weather, {}, OnConflict.UPDATE)
        subscribe(archive, found.station)
        if found.outline:
            store_outline(archive, code, *found.outline)
        if run := found.run:
            weather_runs.store(archive, open_meteo.SOURCE, {code: [run]}, replace=True)
    if len(withdrawn):
        named = name_gaps(withdrawn.to_numpy().astype("datetime64[D]"))
        found.warnings.append(
            f"{service.name} has withdrawn the {basin.measures}s of {named}. They are gaps."
        )
    if run:
        size = f"{len(run.members)} members over {run.weather.shape[2]} days"
        loader.monitor.summarise(f"{code}: {open_meteo.SOURCE} run of {run.first_day}, {size}")


def _withdrawn(found: Download, stored: StoredRecord) -> pd.DatetimeIndex:
    """The days whose stored flow the service has taken back.

    It may list such a day without a value. It may also leave out an unchecked one, but that counts
    only before the answer's last flow, so that a short or empty answer erases nothing.
    """
    held = stored.days[stored.days[GAUGED].notna().any(axis=1)]
    days = pd.DatetimeIndex(held.index)
    gone = days.isin(pd.DatetimeIndex(found.gaps))
    if found.flows:
        is_final = checker_of(found.station.service, stored.basin.measures).is_final
        given = found.flows.days.index
        unchecked = [isinstance(flag, str) and not is_final(flag) for flag in held["flow_quality"]]
        asked = (days >= pd.Timestamp(found.flows_from)) & (days < given[-1])
        gone |= np.array(unchecked, bool) & asked & ~days.isin(given)
    return days[gone]


def _with_gaps(found: Download, basin: Basin, withdrawn: pd.DatetimeIndex) -> Reading:
    if reading := found.flows:
        days = reading.days.reindex(reading.days.index.union(withdrawn))
        return replace(reading, days=days.assign(line=0))
    column = "head_m" if basin.measures == "head" else "flow_m3s"
    days = pd.DataFrame({"line": 0, column: np.nan, ERASES: True}, withdrawn)
    return Reading(
        basin, days, SERVICES[found.station.service].NAME, [f"withdrawn {basin.measures}s"]
    )


def _spare_files(
    archive: Archive, stored: StoredRecord, reading: Reading, request: Request
) -> Reading:
    """Where a file gave a value that the service contradicts, keep the file's."""
    if request.replace:
        return reading
    days, spared = reading.days.copy(), 0
    known = stored.days.reindex(days.index)
    for name in [name for name in VALUES if name in days]:
        from_file = np.zeros(len(days), bool)
        for first, last in archive.rows(
            """
            SELECT first_day, last_day FROM ingestion
            WHERE basin = $basin AND sha256 IS NOT NULL AND list_has_any(variables, $names)
                AND format <> $format
            """,
            basin=stored.basin.basin,
            names=GAUGED if name in GAUGED else [name],
            format=reading.format,
        ):
            from_file |= (days.index >= pd.Timestamp(first)) & (days.index <= pd.Timestamp(last))
        if name not in GAUGED:
            from_file &= known[PROVISIONAL].ne(True).to_numpy()
        given = days[name]
        if name == "head_m" and reading.basin.datum == GROUND:
            given = (given + (stored.basin.ground_m or 0)).round(10)
        contradicted = from_file & known[name].notna() & (known[name] != given)
        spared += int(contradicted.sum())
        if name in GAUGED:  # where a gap would erase the file's value
            days = days[~contradicted]
        else:
            days.loc[contradicted, name] = np.nan
    note = f"{spared} values from files were kept over {reading.format}'s. --replace takes these."
    return replace(reading, days=days, warnings=[note] if spared else [])
