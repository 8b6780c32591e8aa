"""Zones' levels and chances, from what the archive has of their stations.

Every zone has a row of `zone_forecast` for each day on which an experiment has a forecast. A step
that changes what a row rests on calls `forget`, and then `add_due`.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
import pyarrow as pa

from tage.archive.connection import Connection
from tage.archive.delivered import differing
from tage.archive.kinds import DRY_WELL, streams_among
from tage.archive.many import by_key, of_basins, of_forecasts
from tage.archive.orders import stored_zones
from tage.archive.series import RECENT_DAYS, believed_flows, by_day, members_of
from tage.archive.suggested import suggestions
from tage.archive.zone_rows import Forecast, Stations, zone_row
from tage.core.arrays import Floats
from tage.core.runner import batched
from tage.levels import Zone

_STATIONS_AT_ONCE = 200

_DUE = """
    SELECT experiment, issue_date, list(zone)
    FROM (SELECT DISTINCT experiment, issue_date FROM issued_forecast)
    CROSS JOIN (SELECT DISTINCT zone FROM zone_station)
    ANTI JOIN zone_forecast USING (experiment, issue_date, zone)
    GROUP BY experiment, issue_date ORDER BY ALL
"""
_LATEST = """
    SELECT basin, max(issue_date) FROM issued_forecast
    WHERE experiment = $experiment AND issue_date <= $day GROUP BY basin
"""
_RANKS = """
    SELECT basin, issue_date, rank FROM replay_rank
    WHERE experiment = $experiment AND {these} AND month(issue_date) IN neighbouring_months($month)
    ORDER BY basin
"""


def forget(archive: Connection, since: Mapping[str, date], days: int = 10**6) -> None:
    """Drop the rows of each basin's zones from a day on, or only for so many `days` after it."""
    archive.execute(
        """
        DELETE FROM zone_forecast AS kept
        USING (SELECT zone, unnest(stations) AS basin FROM zone_station) AS served
        JOIN (SELECT unnest($basins) AS basin, unnest($firsts) AS first) USING (basin)
        WHERE kept.zone = served.zone AND issue_date - first BETWEEN 0 AND $days
        """,
        basins=[*since],
        firsts=[*since.values()],
        days=days,
    )


def add_due(archive: Connection) -> None:
    """Store the rows that are lacking, and drop those of days that have no forecast any more."""
    if not archive.rows("FROM zone_station LIMIT 1"):
        return
    with archive.transaction():
        archive.execute(
            "DELETE FROM zone_forecast WHERE (experiment, issue_date) NOT IN "
            "(SELECT DISTINCT (experiment, issue_date) FROM issued_forecast)"
        )
        due = archive.rows(_DUE)
        zones = {zone.name: zone for zone in stored_zones(archive)} if due else {}
        for experiment, day, names in due:
            if existing := [
                zones[n] for n in names if n in zones and zones[n].listing_on(day).stations
            ]:
                issues = dict(archive.rows(_LATEST, experiment=experiment, day=day))
                archive.append(
                    "zone_forecast", zone_rows(archive, experiment, existing, issues, day, day)
                )


def zone_rows(
    archive: Connection,
    experiment: str,
    zones: Sequence[Zone],
    issues: Mapping[str, date],
    read_on: date,
    last_day: date,
) -> pa.Table:
    """Rows like those of `zone_forecast`, as they read on a day, by the flows up to `last_day`.

    `issues` has the issue date of each basin's forecast.
    """
    issue, stored = max(issues.values()), set(archive.column("SELECT basin FROM basin"))

    def rows() -> Iterator[dict[str, Any]]:
        existing = (zone for zone in zones if zone.listing_on(read_on).stations)
        for batch in batched(
            existing, _STATIONS_AT_ONCE, lambda z: len(z.thresholds), _STATIONS_AT_ONCE
        ):
            issued = {code: issues.get(code) for zone in batch for code in zone.thresholds}
            stations = Stations(
                stored,
                {code for code, day in issued.items() if day},
                _forecasts(archive, experiment, issued, read_on),
                differing(archive, experiment, issued, read_on, last_day) if issued else {},
                _ranks(archive, experiment, [*issued], issue.month),
                suggestions(archive, experiment, issued, read_on),
            )
            streams = set(streams_among(archive, stations.forecasts))
            for zone in batch:
                row = zone_row(zone, stations, issue, read_on)
                row["estimated"] = any(one["basin"] in streams for one in row["stations"])
                yield {"experiment": experiment, "zone": zone.name, "issue_date": issue} | row

    return pa.Table.from_pylist([*rows()], archive.arrow("FROM zone_forecast LIMIT 0").schema)


def _forecasts(
    archive: Connection, experiment: str, issues: Mapping[str, date | None], read_on: date
) -> dict[str, Forecast]:
    oldest, found = read_on - timedelta(RECENT_DAYS), {}
    for day, codes in by_day(
        {c: day for c, day in issues.items() if day and day >= oldest}
    ).items():
        flows = believed_flows(archive, experiment, day, codes)
        members = members_of(archive, experiment, day, codes)
        for code, years, doubt in archive.rows(
            f"SELECT basin, member_years, if(dry_since IS NULL, gauge_doubt, '{DRY_WELL}') "
            f"FROM issued_forecast LEFT JOIN internal.dry_on(DATE '{read_on}') USING (basin) "
            f"WHERE {of_forecasts(experiment, day, [*members] or [''])}"
        ):
            is_dated = years is not None and len(years) == len(members[code])
            years = np.array(years) if is_dated else None
            found[code] = Forecast(day, flows[code], members[code], years, doubt)
    return found


def _ranks(archive: Connection, experiment: str, codes: list[str], month: int) -> dict[str, Floats]:
    """Each replayed basin's ranks at that season, on the same days for all, and NaN for none."""
    if len(codes) < 2:
        return {}
    rows = archive.arrow(_RANKS.format(these=of_basins(codes)), experiment=experiment, month=month)
    days, ranks = np.unique(rows["issue_date"].to_numpy()), {}
    for code, replayed in by_key(rows).items():
        ranks[code] = np.full(len(days), np.nan)
        ranks[code][days.searchsorted(replayed["issue_date"].to_numpy())] = replayed[
            "rank"
        ].to_numpy()
    return ranks
