"""Marking flows as suspect or as right. The observations themselves are never altered."""

import re
from datetime import date

import pandas as pd

from tage.archive import Archive, experiments, levels, staleness
from tage.archive.kinds import wells_among
from tage.archive.records import select_basins
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Monitor
from tage.methods.gauges.comparing import compare_gauges
from tage.methods.gauges.settings import CheckSettings

_PERIODS = (
    "SELECT basin, first_day, last_day, note FROM suspect_period WHERE basin = $code ORDER BY 2"
)
_OVERLAPPING = "basin = $code AND first_day <= $last AND last_day >= $first"
_NEW_PERIOD = "VALUES ($code, $first, $last, $note, now() AT TIME ZONE 'UTC')"
_CHECKS_READING = """
    SELECT
        basin, against, experiment, model,
        if(basin IN (SELECT basin FROM gauge_fit WHERE step <> gauge.step), 'auto', step),
        level, interval_kind
    FROM gauge_comparison AS gauge WHERE basin = $code OR $code IN against
"""


def accept_suspect(
    archive: Archive,
    basin: str,
    episode: int | str,
    *,
    note: str | None = None,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Mark flows as suspect, which leaves them out of calibration, updating and scoring.

    `episode` is the rank of an episode in the basin's last check, a day, or a period such as
    `2003-06-01/2003-08-31`. Returns the basin's suspect periods.
    """
    select_basins(archive, basin)
    first, last = (
        _ranked(archive, basin, int(episode)) if str(episode).isdecimal() else _days(str(episode))
    )
    key = {"code": basin, "first": first, "last": last}
    _require_flows(archive, basin, first, last)
    with archive.transaction():
        archive.execute(f"INSERT INTO suspect_period {_NEW_PERIOD}", note=note, **key)
        _follow_change(archive, basin, first, monitor or Monitor())
    return archive.query(_PERIODS, code=basin)


def trust_flows(
    archive: Archive,
    basin: str,
    days: str,
    *,
    note: str | None = None,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Vouch for the flows of a day or a period, so that no forecast screens them out as wrong.

    Returns all the periods vouched for at the basin.
    """
    select_basins(archive, basin)
    first, last = _days(days)
    key = {"code": basin, "first": first, "last": last}
    if archive.rows(f"FROM suspect_period WHERE {_OVERLAPPING}", **key):
        raise DataError(f"Gauge {basin} has flows accepted as suspect then. Undo that with --undo.")
    _require_flows(archive, basin, first, last)
    with archive.transaction():
        archive.execute(f"INSERT INTO vouched_period {_NEW_PERIOD}", note=note, **key)
        staleness.follow_change(archive, basin, first, monitor or Monitor())
    return archive.query(_PERIODS.replace("suspect_period", "vouched_period"), code=basin)


def undo_suspect(
    archive: Archive, basin: str, days: str, *, monitor: Monitor | None = None
) -> pd.DataFrame:
    """Forget the periods marked as suspect or vouched for that overlap `days`.

    `days` is a day, a period or `all`. Returns the basin's remaining suspect periods.
    """
    select_basins(archive, basin)
    first, last = (date.min, date.max) if days == "all" else _days(days)
    with archive.transaction():
        undone = [
            day
            for table in ("suspect_period", "vouched_period")
            for day in archive.column(
                f"DELETE FROM {table} WHERE {_OVERLAPPING} RETURNING first_day",
                code=basin,
                first=first,
                last=last,
            )
        ]
        if not undone:
            raise DataError(
                f"Gauge {basin} has no such suspect period, nor one vouched for. "
                "`tage status` lists them."
            )
        _follow_change(archive, basin, min(undone), monitor or Monitor())
    return archive.query(_PERIODS, code=basin)


def _require_flows(archive: Archive, basin: str, first: date, last: date) -> None:
    if not archive.rows(
        """
        SELECT date FROM trusted_observation WHERE basin = $code AND date BETWEEN $first AND $last
            AND coalesce(flow_mm, flow_m3s, head_m) IS NOT NULL
        UNION ALL
        SELECT date FROM internal.dry_day WHERE basin = $code AND date BETWEEN $first AND $last
        LIMIT 1
        """,
        code=basin,
        first=first,
        last=last,
    ):
        what = "head" if wells_among(archive, [basin]) else "flow"
        raise DataError(
            f"Gauge {basin} has no trusted {what} from {first} to {last}. Check the days."
        )


def _days(text: str) -> tuple[date, date]:
    try:
        days = [date.fromisoformat(day.strip()) for day in re.split(r"/|\.\.|:", text, maxsplit=1)]
    except ValueError:
        raise SettingsError(
            f"'{text}' is not a day or days. Write 2003-06-01/2003-08-31."
        ) from None
    return min(days), max(days)


def _ranked(archive: Archive, basin: str, rank: int) -> tuple[date, date]:
    if episodes := archive.rows(
        "SELECT first_day, last_day FROM gauge_episode WHERE basin = $code AND rank = $rank",
        code=basin,
        rank=rank,
    ):
        first, last = episodes[0]
        return first, last
    raise DataError(f"Gauge {basin} has no episode {rank}. Run `tage check {basin}` to list them.")


def _follow_change(archive: Archive, basin: str, first: date, monitor: Monitor) -> None:
    """Redo the checks that read the basin's flows, and warn of other results that are now stale."""
    asked = experiments.stored(archive, CheckSettings)
    for code, against, name, *used in archive.rows(_CHECKS_READING, code=basin):
        # A check made by an older release has no experiment, so reuse the choices that it stored.
        names = "model", "step", "level", "interval"
        settings = (
            asked[name].model_dump() if name in asked else dict(zip(names, used, strict=True))
        )
        planned = experiments.plan(archive, CheckSettings, None, None, settings)
        for error in compare_gauges(archive, {code: against}, planned):
            monitor.warn(str(error))
    levels.restate_basins(archive, [basin])
    staleness.follow_change(archive, basin, first, monitor)
