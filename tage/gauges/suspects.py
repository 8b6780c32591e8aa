"""Accepting flows as suspect, and undoing that. The observations themselves are never altered."""

import re
from datetime import date

import pandas as pd

from tage.archive import Archive
from tage.errors import DataError, SettingsError
from tage.gauges.comparing import compare_gauges
from tage.gauges.settings import CheckSettings
from tage.ingestion.storing import mark_stale, warn_of_stale
from tage.monitor import Monitor
from tage.record import select_basins

_PERIODS = (
    "SELECT basin, first_day, last_day, note FROM suspect_period WHERE basin = $code ORDER BY 2"
)
_OVERLAPPING = "basin = $code AND first_day <= $last AND last_day >= $first"


def accept_suspect(
    archive: Archive,
    basin: str,
    episode: int | str,
    *,
    note: str | None = None,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Leave flows out of calibration, updating and scoring. Returns the basin's suspect periods.

    `episode` is a rank in the basin's last check, a day, or days as `2003-06-01/2003-08-31`.
    """
    select_basins(archive, basin)
    first, last = (
        _ranked(archive, basin, int(episode)) if str(episode).isdecimal() else _days(str(episode))
    )
    key = {"code": basin, "first": first, "last": last}
    if not archive.rows(
        "FROM trusted_observation WHERE basin = $code AND date BETWEEN $first AND $last AND "
        "coalesce(flow_mm, flow_m3s) IS NOT NULL LIMIT 1",
        **key,
    ):
        raise DataError(
            f"Gauge {basin} has no trusted flow from {first} to {last}. Check the days."
        )
    with archive.transaction():
        archive.execute(
            "INSERT INTO suspect_period VALUES ($code, $first, $last, $note, now() AT TIME ZONE "
            "'UTC')",
            note=note,
            **key,
        )
        _follow_change(archive, basin, first, monitor or Monitor())
    return archive.query(_PERIODS, code=basin)


def undo_suspect(
    archive: Archive, basin: str, days: str, *, monitor: Monitor | None = None
) -> pd.DataFrame:
    """Trust again each accepted period that touches those days, or `all`. Returns those left."""
    select_basins(archive, basin)
    first, last = (date.min, date.max) if days == "all" else _days(days)
    with archive.transaction():
        undone = archive.column(
            f"DELETE FROM suspect_period WHERE {_OVERLAPPING} RETURNING first_day",
            code=basin,
            first=first,
            last=last,
        )
        if not undone:
            raise DataError(f"Gauge {basin} has no such suspect period. `tage status` lists them.")
        _follow_change(archive, basin, min(undone), monitor or Monitor())
    return archive.query(_PERIODS, code=basin)


def _days(text: str) -> tuple[date, date]:
    try:
        days = [date.fromisoformat(day.strip()) for day in re.split(r"/|\.\.|:", text, maxsplit=1)]
    except ValueError:
        raise SettingsError(
            f"'{text}' is not a day or days. Write 2003-06-01/2003-08-31."
        ) from None
    return min(days), max(days)


def _ranked(archive: Archive, basin: str, rank: int) -> tuple[date, date]:
    for first, last in archive.rows(
        "SELECT first_day, last_day FROM gauge_episode WHERE basin = $code AND rank = $rank",
        code=basin,
        rank=rank,
    ):
        return first, last
    raise DataError(f"Gauge {basin} has no episode {rank}. Run `tage check {basin}` to list them.")


def _follow_change(archive: Archive, basin: str, first: date, monitor: Monitor) -> None:
    """Mark what stood on those flows as stale, and fit again the checks that read them."""
    warn_of_stale(monitor, basin, mark_stale(archive, basin, first))
    archive.execute(
        "DELETE FROM forecast_calibration WHERE basin = $code AND last_day >= $first",
        code=basin,
        first=first,
    )
    for code, against, model, step, level, interval in archive.rows(
        """
        SELECT
            basin, against, model,
            if(basin IN (SELECT basin FROM gauge_fit WHERE step <> gauge.step), 'auto', step),
            level, interval_kind
        FROM gauge_comparison AS gauge WHERE basin = $code OR $code IN against
        """,
        code=basin,
    ):
        settings = CheckSettings(model=model, step=step, level=level, interval=interval)
        for error in compare_gauges(archive, {code: against}, settings):
            monitor.warn(str(error))
