"""The flows and members that levels are decided on, read for many basins at once.

For a well, they are heads.
"""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as compute

from tage.archive.connection import Connection
from tage.archive.kinds import streams_among
from tage.archive.many import by_key, of_basins, of_forecasts
from tage.core.arrays import Dates, Floats, Mask
from tage.levels import readings

PAST_DAYS = 1000  # how far back a level is followed
RECENT_DAYS = readings.RECENT_DAYS

_FLOWS = """
    SELECT basin, date - $first AS day, value FROM {view}
    WHERE {these} AND date BETWEEN $first AND $last ORDER BY basin
"""
_MEMBERS = "SELECT basin, members FROM forecast_day WHERE {these} ORDER BY basin, date"


def by_day(issues: Mapping[str, date]) -> dict[date, list[str]]:
    """The basins whose forecasts share each issue date."""
    days = defaultdict(list)
    for code, day in sorted(issues.items()):
        days[day].append(code)
    return days


def members_of(
    archive: Connection, experiment: str, day: date, basins: list[str]
) -> dict[str, Floats]:
    """The members [member, day ahead] of those basins' forecasts of one day."""
    rows = archive.arrow(_MEMBERS.format(these=of_forecasts(experiment, day, basins)))
    return {
        basin: np.ascontiguousarray(
            compute.list_flatten(days["members"]).to_numpy().reshape(len(days), -1).T
        )
        for basin, days in by_key(rows).items()
    }


def errors_of(
    archive: Connection, experiment: str, day: date, basins: list[str]
) -> dict[str, Floats]:
    """For those forecasts that start from estimates, the lasting error of each member."""
    rows = archive.rows(
        "SELECT basin, member_errors FROM issued_forecast "
        f"WHERE {of_forecasts(experiment, day, basins)} AND estimated"
    )
    return {basin: np.array(errors, np.float32) for basin, errors in rows}


def believed_flows(
    archive: Connection, experiment: str, day: date, basins: list[str], days: int = PAST_DAYS
) -> dict[str, Floats]:
    """Those forecasts' believed flows of so many days up to their issue date, or else NaN."""
    query = _FLOWS.format(
        view="internal.believed_reading", these=of_forecasts(experiment, day, basins)
    )
    return _daily(archive.arrow(query, first=day - timedelta(days - 1), last=day), basins, days)


def given_flows(
    archive: Connection, last: date, basins: list[str], days: int = PAST_DAYS
) -> dict[str, Floats]:
    """The flows of so many days up to `last` as they were delivered, or else NaN."""
    query = _FLOWS.format(view="internal.reading", these=of_basins(basins))
    return _daily(archive.arrow(query, first=last - timedelta(days - 1), last=last), basins, days)


def dry_days(archive: Connection, basins: list[str], dates: Dates) -> dict[str, Mask]:
    """For those that were ever dry, the dates on which their latest observation said so."""
    found: dict[str, Mask] = defaultdict(lambda: np.zeros(len(dates), bool))
    query = f"SELECT basin, date, until FROM internal.dry_day WHERE {of_basins(basins or [''])}"
    for basin, first, last in archive.rows(query):
        found[basin] |= (dates >= np.datetime64(first)) & (dates <= np.datetime64(last))
    return dict(found)


def flows_or_estimates(
    archive: Connection, last: date, basins: list[str], days: int
) -> dict[str, Floats]:
    """Like `given_flows`, but an estimated stream has its estimates."""
    flows = given_flows(archive, last, basins, days)
    if streams := streams_among(archive, basins):
        flows |= estimates(archive, "flow_mm", last, streams, days)
    return flows


def estimates(
    archive: Connection, column: str, last: date, streams: list[str], days: int = PAST_DAYS
) -> dict[str, Floats]:
    """A column of `estimate_day` on so many days up to `last`, or else NaN."""
    view = f"(SELECT basin, date, {column} AS value FROM estimate_day)"
    query = _FLOWS.format(view=view, these=of_basins(streams))
    return _daily(archive.arrow(query, first=last - timedelta(days - 1), last=last), streams, days)


def _daily(rows: pa.Table, basins: list[str], days: int) -> dict[str, Floats]:
    flows = {basin: np.full(days, np.nan) for basin in basins}
    for basin, basin_rows in by_key(rows).items():
        flows[basin][basin_rows["day"].to_numpy()] = basin_rows["value"].to_numpy()
    return flows
