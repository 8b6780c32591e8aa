"""Keeping the doubts about weather runs and imported members, which `record_doubt` then shows."""

from collections.abc import Collection, Mapping
from datetime import date
from typing import Literal

from tage.archive.connection import Connection


def keep(
    archive: Connection,
    key: Literal["source", "experiment"],
    name: str,
    basin: str,
    days: Collection[date],
    found: Mapping[str, float],
    cleared: Collection[str],
) -> None:
    """Store the figure of each kind of doubt that was `found` about the forecasts of some days.

    Their doubts of the `cleared` kinds end, unless they are found again. One that is found again
    with the same figure stays settled, if it was.
    """
    these = f"{key} = $name AND basin = $basin AND day IN $days"
    named = {"name": name, "basin": basin, "days": list(days)}
    if ended := sorted({*cleared} - found.keys()):
        archive.execute(
            f"DELETE FROM doubted_forecast WHERE {these} AND doubt IN $ended", **named, ended=ended
        )
    for doubt, figure in found.items():
        row = named | {"doubt": doubt, "figure": figure}
        same = f"doubted_forecast WHERE {these} AND doubt = $doubt"
        archive.execute(f"DELETE FROM {same} AND abs(figure - $figure) > abs(figure) / 4", **row)
        archive.execute(
            f"""
            INSERT INTO doubted_forecast (basin, {key}, day, doubt, figure, found_at)
            SELECT $basin, $name, day, $doubt, $figure, now() AT TIME ZONE 'UTC'
            FROM (SELECT unnest($days) AS day EXCEPT SELECT day FROM {same})
            """,
            **row,
        )
