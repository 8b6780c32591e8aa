"""Keeping the table `forecast_level` true to the thresholds, flows and members that it rests on.

A step that changes one of those calls `restate` in the same transaction. `Archive` does so itself
after a statement by hand, and `follow_rules` finds thresholds that were changed in any other way.
The levels of zones follow.
"""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
import pyarrow as pa

from tage.archive import zones
from tage.archive.connection import Connection
from tage.archive.many import of_basins
from tage.archive.orders import thresholds_from
from tage.archive.series import believed_flows, errors_of, members_of
from tage.core.arrays import Floats
from tage.core.runner import batched
from tage.levels import OUTLOOK_WEEKS, Course, Judged, Threshold, chances_of
from tage.loaders.seasons import calendar_day

_FORECASTS_AT_ONCE = 200
_CHARTED_DAYS = 42  # before the issue date

_DUE = """
    SELECT experiment, issue_date, basin FROM issued_forecast
    ANTI JOIN forecast_level USING (experiment, basin, issue_date)
    ORDER BY experiment, issue_date, basin
"""
_RULED_OTHERWISE = """
    SELECT DISTINCT basin FROM (SELECT DISTINCT basin, ruled_by FROM forecast_level) AS kept
    LEFT JOIN internal.rule_digest AS now USING (basin)
    WHERE kept.ruled_by IS DISTINCT FROM now.ruled_by ORDER BY basin
"""


def restate(archive: Connection, since: Mapping[str, date]) -> None:
    """Work out again the levels of each basin's forecasts from a day on, and any not yet there."""
    with archive.transaction():
        if since:
            archive.execute(
                """
                DELETE FROM forecast_level AS kept
                USING (SELECT unnest($basins) AS basin, unnest($days) AS first) AS changed
                WHERE kept.basin = changed.basin AND issue_date >= first AND issue_date >= $earliest
                """,
                basins=[*since],
                days=[*since.values()],
                earliest=min(since.values()),
            )
            zones.forget(archive, since)
        add_due(archive)
        zones.add_due(archive)


def restate_basins(archive: Connection, basins: list[str] | None = None) -> None:
    """Do so for every forecast of those basins, or of all, after a change in their thresholds.

    What was kept of their replays' scores is dropped too, and the next forecast keeps it anew.
    """
    with archive.transaction():
        if basins is None:
            basins = archive.column("SELECT basin FROM basin")
            archive.execute("DELETE FROM zone_forecast")
        if basins:
            archive.execute("DELETE FROM replay_summary WHERE basin IN $basins", basins=basins)
        restate(archive, dict.fromkeys(basins, date.min))


def with_new_rules(archive: Connection) -> list[str]:
    """The basins whose thresholds are no longer those that their stored levels were decided by."""
    return archive.column(_RULED_OTHERWISE)


def follow_rules(archive: Connection) -> None:
    """Restate those basins, whoever changed their thresholds."""
    restate_basins(archive, with_new_rules(archive))


def add_due(archive: Connection) -> None:
    """Store the levels of the forecasts that have none."""
    for (experiment, day), due in groupby(archive.rows(_DUE), itemgetter(0, 1)):
        for batch in batched(due, _FORECASTS_AT_ONCE):
            if rows := [*_levels_of_day(archive, experiment, day, [basin for *_, basin in batch])]:
                table = pa.Table.from_pylist(rows)
                archive.append("forecast_level", table, experiment=experiment, issue_date=day)


def _levels_of_day(
    archive: Connection, experiment: str, day: date, basins: list[str]
) -> Iterator[dict[str, Any]]:
    if not (members := members_of(archive, experiment, day, basins)):
        return
    flows = believed_flows(archive, experiment, day, basins)
    errors = errors_of(archive, experiment, day, basins)
    reach = {basin: ensemble.shape[1] for basin, ensemble in members.items()}
    digests = dict(archive.rows(f"FROM internal.rule_digest WHERE {of_basins(basins)}"))
    for basin, (thresholds, named) in sorted(thresholds_from(archive, day, reach).items()):
        if basin in errors and not named:  # a quantile of the estimates has their error too
            members[basin] = members[basin] / errors[basin][:, np.newaxis]
        facts = {"named": named, "ruled_by": digests.get(basin), "estimated": basin in errors}
        for row in _levels(Course(thresholds, flows[basin], day), members[basin]):
            yield {"basin": basin} | facts | row


def _levels(course: Course, members: Floats) -> Iterator[dict[str, Any]]:
    """One forecast's rows."""
    issue, coming, horizon = course.last_day, course.ahead(members), members.shape[1]
    days = [7 * weeks - 1 for weeks in OUTLOOK_WEEKS if 7 * weeks <= horizon]
    levels = course.severities([judged.reached[:, days] for judged in coming])
    for threshold, past, ahead in zip(course.thresholds, course.judged, coming, strict=True):
        row = terms_of(threshold, issue, horizon)
        row |= _state(course, past, row["days"]) | _outlook(ahead, issue)
        row |= {"is_head": course.is_head, "recent_days": course.recent_days}
        yield row | {"this_or_worse": (levels >= threshold.severity).sum(axis=0)}


def terms_of(threshold: Threshold, issue: date, horizon: int) -> dict[str, Any]:
    """A threshold's rule in the days after `issue`, as columns of `forecast_level`."""
    _, seasons, rule = threshold.term_on(issue)
    seasons_ahead = [tuple(season) for season in seasons]
    if any(0 < (term.since - issue).days <= horizon for term in threshold.terms):
        seasons_ahead = _as_seasons(threshold, issue - timedelta(_CHARTED_DAYS))
    bounds, _ = threshold.on(np.datetime64(issue) + np.arange(366))
    return {
        "threshold": threshold.name,
        "severity": threshold.severity,
        "grade": threshold.grade,
        "days": rule.days,
        "enter_after": threshold.term_on(issue + timedelta(1)).rule.enter_after,
        "lift_after": rule.lift_after,
        "seasons": [
            {"first_day": first, "last_day": last, "flow_mm": flow}
            for first, last, flow in seasons_ahead
        ],
        "threshold_mm": next(iter(bounds[~np.isnan(bounds)]), seasons[0].bound),
    }


def _as_seasons(threshold: Threshold, first: date) -> list[tuple[float, ...]]:
    """A year of its bounds from that day. The views then see a new order as a new season."""
    dates = np.datetime64(first) + np.arange(365)
    bounds = [None if np.isnan(bound) else bound for bound in threshold.on(dates)[0].tolist()]
    days = zip(bounds, dates.tolist(), strict=True)
    runs = ((bound, [day for _, day in group]) for bound, group in groupby(days, itemgetter(0)))
    return [(calendar_day(span[0]), calendar_day(span[-1]), q) for q, span in runs if q is not None]


def _state(course: Course, past: Judged, days: int) -> dict[str, object]:
    counted: dict[str, object] = {"days_counted": int(past.runs[0])}
    if not len(observed := course.observed):
        return counted | dict.fromkeys(("last_flow_day", "flow_mm", "days_observed", "since"))
    judged = np.flatnonzero(~np.isnan(past.values[0]))  # a dip stands for the days after it too
    spell = judged[np.logical_and.accumulate(past.reached[0, judged][::-1])[::-1]]
    return counted | {
        "last_flow_day": course.last_observed,
        "flow_mm": float(past.means[0, observed[-1]]),
        "days_observed": int((observed > observed[-1] - days).sum()),
        "since": course.dates[spell[0]].item() if len(spell) else None,
    }


def _outlook(members: Judged, issue: date) -> dict[str, object]:
    chances, in_season = chances_of(members), np.flatnonzero(~np.isnan(members.bounds))
    days = {
        "early_crossing": chances.arrival.early,
        "likely_crossing": chances.arrival.likely,
        "holds_from": int(in_season[0]) + 1 if len(in_season) else None,
    }
    return {name: ahead and issue + timedelta(ahead) for name, ahead in days.items()} | {
        "members": len(members.values),
        "daily": chances.daily,
        "weekly": chances.weekly,
        "ever": chances.arrival.ever,
        "soon": chances.arrival.soon,
        "days_below": chances.days_below,
        "deficit_mm": chances.deficit,
    }
