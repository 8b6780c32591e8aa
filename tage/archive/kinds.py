"""Telling wells from rivers, for the steps that serve only one kind."""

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
    for well in wells_among(archive, basins):
        raise DataError(
            f"{well} is a well, and this step is for rivers. Run `tage verify` to score its "
            "forecasts, or `tage forecast` to make one."
        )
