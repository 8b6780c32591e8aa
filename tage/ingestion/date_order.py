"""Dates such as 10/07/2017, which a file of a few days leaves open and the archive can settle."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from tage.archive import Archive
from tage.core.errors import DataError
from tage.ingestion.storing import Origin
from tage.loaders import Reading, ReadOptions
from tage.loaders.reading import DATE_ORDERS

Parsed = list[tuple[Origin, Reading]] | DataError

# From a record's last day to a file's first. The two readings of a date are at least 29 days apart.
_FOLLOWING = range(-7, 15)


def following_on(
    archive: Archive, parse: Callable[[ReadOptions], Parsed], options: ReadOptions
) -> Parsed | None:
    """Read a file in the order of dates by which it continues the stored records, if one does."""
    fitting = []
    for order in DATE_ORDERS:
        parsed = parse(replace(options, date_order=order))
        if not isinstance(parsed, DataError) and _follows(archive, [dates for _, dates in parsed]):
            fitting.append((order, parsed))
    if len(fitting) != 1:
        return None
    order, ((origin, first), *others) = fitting[0]
    note = (
        f"The dates are read as {order}, from {first.days.index[0]:%Y-%m-%d}, since they then "
        "follow on from the stored record."
    )
    return [(origin, replace(first, warnings=[*first.warnings, note])), *others]


def _follows(archive: Archive, readings: Sequence[Reading]) -> bool:
    """Whether the readings continue most of the records that they add to."""
    firsts = {
        reading.basin.basin: reading.days.index[0].date()
        for reading in readings
        if not reading.hourly
    }
    table = "reservoir_reading" if readings[0].of_reservoir else "observation"
    lasts = archive.rows(
        f"SELECT basin, max(date) FROM {table} WHERE list_contains($codes, basin) GROUP BY ALL",
        codes=[reading.basin.basin for reading in readings],
    )
    follow = [code in firsts and (firsts[code] - last).days in _FOLLOWING for code, last in lasts]
    return sum(follow) > len(follow) / 2
