"""Telling wells and estimated streams from gauged rivers, for steps that serve only some."""

from collections.abc import Iterable

from tage.archive.connection import Connection
from tage.core.errors import DataError

DRY_WELL = "dry well"  # as `issued_forecast.gauge_doubt` and the reports name that doubt


def wells_among(archive: Connection, basins: Iterable[str]) -> list[str]:
    """Those of the stations that measure a head."""
    wells = set(archive.column("SELECT basin FROM internal.well"))
    return [basin for basin in basins if basin in wells]


def refuse_wells(archive: Connection, basins: Iterable[str]) -> None:
    """Refuse a well that is given to a step which needs flows."""
    if wells := wells_among(archive, basins):
        well = wells[0]
        raise DataError(
            f"{well} is a well, and this step is for rivers. Run `tage verify` to score its "
            "forecasts, or `tage forecast` to make one."
        )


def streams_among(archive: Connection, basins: Iterable[str]) -> list[str]:
    """Those of the basins whose flows are estimated."""
    streams = set(archive.column("FROM internal.stream"))
    return [basin for basin in basins if basin in streams]


def refuse_streams(archive: Connection, basins: Iterable[str]) -> None:
    """Refuse an estimated stream that is given to a step which needs measured flows."""
    if streams := streams_among(archive, basins):
        stream = streams[0]
        raise DataError(
            f"The flows of {stream} are estimated, and a model that is tried against estimates "
            "looks better than it is. Run `tage estimate` to see how good estimates are on your "
            "network, or `tage forecast` to make a forecast."
        )
