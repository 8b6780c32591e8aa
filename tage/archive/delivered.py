"""The level by the flows as delivered, where not all were believed, or else by an estimate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from tage.archive.connection import Connection
from tage.archive.kinds import streams_among
from tage.archive.many import of_basins, of_forecasts
from tage.archive.orders import thresholds_from
from tage.archive.series import RECENT_DAYS, by_day, given_flows
from tage.archive.suggested import BY_BAND, Suggested, suggestions
from tage.core.arrays import Floats
from tage.levels import Course, Threshold
from tage.levels.readings import LONGEST_DAYS

_DAYS = pa.list_(pa.date32())
_COLUMNS = pa.schema(
    {"basin": pa.string(), "threshold": pa.string(), "severity": pa.int32(), "grade": pa.int32()}
    | {"doubted": _DAYS, "unseen": _DAYS, "estimated_by": pa.string()}
)
_DIFFERING = """
    WITH newest AS (
        SELECT basin, max(date) AS day FROM internal.reading
        WHERE {these} AND date BETWEEN $oldest AND $last AND (is_head OR date >= $recent)
        GROUP BY basin
    )
    SELECT basin, greatest(day, issue_date), last_flow_day, set_aside
    FROM (SELECT unnest($basins) AS basin, unnest(CAST($days AS DATE[])) AS issue_date)
    JOIN newest USING (basin)
    LEFT JOIN (FROM issued_forecast WHERE experiment = $experiment) USING (basin, issue_date)
    WHERE len(set_aside) > 0 OR coalesce(day > last_flow_day, true)
"""
_REACH = "SELECT basin, len(daily) FROM forecast_level WHERE {these} AND severity = 1"


class Doubtful(NamedTuple):
    """A level that rests on flows which were `doubted`, `unseen` by any forecast, or estimated."""

    threshold: Threshold
    doubted: list[date]
    unseen: list[date]
    estimated_by: str | None = None


@dataclass(frozen=True)
class Delivered:
    """A basin's flows up to `last_day`, even those `set_aside` or after the `last_believed`."""

    flows: Floats
    last_day: date
    last_believed: date
    set_aside: list[date]

    def level(self, thresholds: Sequence[Threshold], read_on: date) -> Doubtful | None:
        """The level that they give on a day, if it rests on a flow that was not believed."""
        course = Course(thresholds, self.flows, self.last_day)
        if not course.is_recent(read_on):
            return None
        levels = course.until(read_on)
        if not (threshold := next((one for one in thresholds if one.severity == levels[-1]), None)):
            return None
        rule, first = threshold.term_on(read_on).rule, course.observed[-1]
        if max(rule.enter_after, rule.lift_after) > 1:  # then the whole spell decides
            spell = np.logical_and.accumulate(levels[::-1] >= threshold.severity).sum()
            counted = course.observed[course.observed <= len(levels) - spell]
            first = counted[-int(rule.enter_after) :].min(initial=first)
        days = [
            day
            for place, day in zip(
                course.observed, course.dates[course.observed].tolist(), strict=True
            )
            if place > first - rule.days or day > self.last_believed
        ]
        doubted = [day for day in days if day in self.set_aside]
        unseen = [day for day in days if day > self.last_believed and day not in doubted]
        return Doubtful(threshold, doubted, unseen) if doubted or unseen else None


@dataclass(frozen=True)
class Measured(Delivered):
    """An estimated stream's own flows of the last week, which no estimate follows exactly."""

    def level(self, thresholds: Sequence[Threshold], read_on: date) -> Doubtful | None:
        """The worst level of any one of them, as a spot gauging fills no mean and no delay."""
        for threshold in sorted(thresholds, key=lambda threshold: -threshold.severity):
            bounds, rule = threshold.on(np.array([read_on], "datetime64[D]"))
            ages = np.flatnonzero(rule.below(self.flows[::-1], bounds)).tolist()
            if days := sorted(self.last_day - timedelta(age) for age in ages):
                return Doubtful(threshold, days, [])
        return None


def doubtful_level(
    delivered: Delivered | None,
    suggested: Suggested | None,
    thresholds: Sequence[Threshold],
    read_on: date,
) -> Doubtful | None:
    """The worse of the two levels. If they are the same, measured flows are the better reason."""
    found = delivered.level(thresholds, read_on) if delivered else None
    level = suggested.level(thresholds, read_on) if suggested else None
    if suggested and level and level.severity > (found.threshold.severity if found else 0):
        return Doubtful(level, [], [], suggested.by)
    return found


def differing(
    archive: Connection,
    experiment: str,
    issues: Mapping[str, date | None],
    read_on: date,
    last: date,
) -> dict[str, Delivered]:
    """The flows up to `last` of the basins that have a recent one, and one that was not believed.

    `issues` has each basin's issue date, or None if it has no forecast. An estimated stream has
    only its flows of the last week.
    """
    last = min(last, read_on)
    measured = _measured(archive, issues, read_on, last)
    rows = archive.rows(
        _DIFFERING.format(these=of_basins(issues)),
        experiment=experiment,
        basins=[*issues],
        days=[*issues.values()],
        recent=read_on - timedelta(RECENT_DAYS),
        oldest=read_on - timedelta(LONGEST_DAYS),
        last=last,
    )
    last = max([last, *(day for _, day, *_ in rows)])
    flows = given_flows(archive, last, [basin for basin, *_ in rows]) if rows else {}
    return {
        basin: Delivered(
            flows[basin][: (day - last).days or None], day, believed or date.min, aside or []
        )
        for basin, day, believed, aside in rows
    } | measured


def _measured(
    archive: Connection, issues: Mapping[str, date | None], read_on: date, last: date
) -> dict[str, Delivered]:
    found: dict[str, Delivered] = {}
    ends = {basin: max(last, issues[basin] or last) for basin in streams_among(archive, issues)}
    for end, streams in by_day(ends).items():
        if (days := RECENT_DAYS + 1 - (read_on - end).days) > 0:
            for basin, flows in given_flows(archive, end, streams, days).items():
                found[basin] = Measured(flows, end, date.min, [])
    return found


def delivered_levels(
    archive: Connection,
    experiment: str,
    issues: Mapping[str, date | None],
    read_on: date,
    last: date,
) -> pa.Table:
    """A row for each of those basins that is in a level by flows in doubt, or by estimates."""
    found = differing(archive, experiment, issues, read_on, last) if issues else {}
    suggested, rows = suggestions(archive, experiment, issues, read_on), []
    days = {basin: issues[basin] or read_on for basin in (*found, *suggested)}
    for day, basins in by_day(days).items():
        # As far ahead as their forecasts, so that the thresholds have the same severities.
        reach = dict(archive.rows(_REACH.format(these=of_forecasts(experiment, day, basins))))
        in_force = thresholds_from(archive, day, dict.fromkeys(basins, 0) | reach)
        for basin, (thresholds, named) in in_force.items():
            estimate = suggested.get(basin)
            if estimate and estimate.by == BY_BAND and not named:
                estimate = None  # a quantile of the estimates errs as they do
            doubtful = doubtful_level(found.get(basin), estimate, thresholds, read_on)
            if doubtful and (issues[basin] or named):
                level = doubtful.threshold
                row = basin, level.name, level.severity, level.grade, *doubtful[1:]
                rows.append(dict(zip(_COLUMNS.names, row, strict=True)))
    return pa.Table.from_pylist(rows, _COLUMNS)
