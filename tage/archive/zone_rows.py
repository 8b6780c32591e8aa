"""One zone's row of `zone_forecast`, from what was read of its stations."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from tage.archive.delivered import Delivered, doubtful_level
from tage.archive.kinds import DRY_WELL
from tage.archive.series import PAST_DAYS
from tage.archive.suggested import Suggested
from tage.core.arrays import Floats, Integers, Mask
from tage.engine.believing import RISEN, STUCK
from tage.levels import (
    OUTLOOK_WEEKS,
    SOON,
    Course,
    Ensemble,
    Threshold,
    Zone,
    arrival_of,
    correlation_of,
)

_Row: TypeAlias = dict[str, Any]
KNOWN = "below", "above", "out of season"


class Forecast(NamedTuple):
    """A station's believed flows up to its issue date, and its members."""

    issue: date
    flows: Floats
    members: Floats
    years: Integers | None
    gauge_doubt: str | None


@dataclass(frozen=True)
class Stations:
    """What the archive has: `stored` basins, those `ever_forecast`, and their recent `forecasts`.

    `delivered` has the flows of those that were not all believed, and `ranks` those of the replays.
    `suggested` has estimates for the gauges that are silent or stuck.
    """

    stored: Collection[str]
    ever_forecast: Collection[str]
    forecasts: Mapping[str, Forecast]
    delivered: Mapping[str, Delivered]
    ranks: Mapping[str, Floats]
    suggested: Mapping[str, Suggested] = field(default_factory=dict)


def zone_row(zone: Zone, stations: Stations, issue: date, read_on: date) -> _Row:
    """The zone's level on the day `read_on`, and its chances in the days after `issue`."""
    listing = zone.listing_on(read_on)
    courses = {
        code: Course(thresholds, forecast.flows, forecast.issue)
        for code, thresholds in zone.thresholds.items()
        if (forecast := stations.forecasts.get(code))
    }
    histories = {code: course.until(read_on)[-PAST_DAYS:] for code, course in courses.items()}
    rows = [
        _station(zone, code, stations, courses.get(code), histories.get(code), read_on)
        for code in listing.stations
    ]
    unknown = {row["basin"] for row in rows if row["state"] not in KNOWN}
    known = {code: history for code, history in histories.items() if code not in unknown}
    dates = np.datetime64(read_on) + np.arange(1 - PAST_DAYS, 1)
    history = zone.level(known, dates)
    level = int(history[-1])
    spell = int(np.logical_and.accumulate(history[::-1] == level).sum())
    state = (
        "above"
        if any(row["state"] == "above" or row["severity"] for row in rows)
        else "out of season"
    )
    return (
        {"state": "below" if level else "not known" if unknown else state}
        | _named(zone.levels.get(level))
        | {"since": dates[-spell].item() if level else None, "at_least": bool(unknown)}
        | {"stations_needed": listing.needed, "stations": rows}
        | _unconfirmed(zone, stations, known, level, read_on)
        | _chances(zone, stations, courses, level, issue, read_on)
    )


def _named(threshold: Threshold | None) -> _Row:
    if threshold is None:
        return {"threshold": None, "severity": 0, "grade": 0}
    return {"threshold": threshold.name, "severity": threshold.severity, "grade": threshold.grade}


def _station(
    zone: Zone,
    code: str,
    stations: Stations,
    course: Course | None,
    history: Integers | None,
    read_on: date,
) -> _Row:
    """Its state is as in `current_level`, or says why it has none."""
    row = {"basin": code, "entering": [], "lifting": []} | _named(None)
    thresholds = zone.thresholds.get(code, ())
    if code not in stations.stored:
        return row | {"state": "not in archive"}
    if not thresholds:
        return row | {"state": "no thresholds"}
    if course is None or history is None:
        return row | {
            "state": "no recent flow" if code in stations.ever_forecast else "no forecast"
        }
    row |= _named(zone.levels.get(history[-1]))
    if not course.is_recent(read_on):
        return row | {"state": "no recent flow"}
    days = np.arange(np.datetime64(course.last_day), np.datetime64(read_on) + 1)
    if history[-1]:
        state = "below"
    elif all(np.isnan(threshold.on(days)[0]).all() for threshold in thresholds):
        state = "out of season"
    else:  # a faulty gauge cannot vouch for a river
        is_faulty = stations.forecasts[code].gauge_doubt in (STUCK, RISEN, DRY_WELL)
        state = "no recent flow" if is_faulty else "above"
    for name, lifting in ("entering", False), ("lifting", True):
        row[name] = [
            _named(count.threshold) | {"days": count.days, "needed": count.needed}
            for count in course.counts(lifting=lifting)
        ]
    return row | {"state": state}


def _unconfirmed(
    zone: Zone, stations: Stations, known: Mapping[str, Integers], level: int, read_on: date
) -> _Row:
    """The level by the flows as delivered or as estimated, if it is worse."""
    levels = {code: levels[-1:] for code, levels in known.items()}
    doubted, unseen, estimates = set[date](), set[date](), set[str]()
    for code, thresholds in zone.thresholds.items():
        flows = stations.delivered.get(code), stations.suggested.get(code)
        found = doubtful_level(*flows, thresholds, read_on)
        if found and found.threshold.severity > max(level, *levels.get(code, [0])):
            levels[code] = np.array([found.threshold.severity])
            doubted, unseen = doubted | {*found.doubted}, unseen | {*found.unseen}
            estimates |= {found.estimated_by} if found.estimated_by else set()
    (worst,) = zone.level(levels, np.array([read_on], "datetime64[D]"))
    days = {"doubted": sorted(doubted), "unseen": sorted(unseen - doubted)}
    if worst <= level:
        return {"unconfirmed": None, "unconfirmed_by": None}
    return {"unconfirmed": _named(zone.levels[worst]) | days, "unconfirmed_by": sorted(estimates)}


def _chances(
    zone: Zone,
    stations: Stations,
    courses: Mapping[str, Course],
    level: int,
    issue: date,
    read_on: date,
) -> _Row:
    month = np.datetime64(issue) + np.arange(1, SOON + 1)
    coming = [
        listing for listing in zone.listings if read_on < listing.since <= issue + timedelta(SOON)
    ]
    listed = {code for listing in (zone.listing_on(read_on), *coming) for code in listing.stations}
    ensembles = {
        code: Ensemble(course, forecast.members, forecast.years)
        for code, course in courses.items()
        if code in listed
        and (forecast := stations.forecasts[code]).members.shape[1] > (issue - forecast.issue).days
    }
    left_out = sorted(listed - ensembles.keys())
    row: _Row = {"worse": [], "outlook": [], "left_out": left_out}
    if len(ensembles) < zone.listing_on(read_on).needed:
        return row
    ranks = [stations.ranks[code] for code in ensembles if code in stations.ranks]
    row["correlation"] = correlation_of(np.array(ranks)) if len(ranks) > 1 else None
    levels = zone.ahead(ensembles, issue, row["correlation"])
    in_season, grade = zone.in_season(month), zone.levels[level].grade if level else 0
    for severity, threshold in zone.levels.items():
        # A level is not worse than itself when it has another name in the next season.
        is_worse = severity > level and (threshold.grade > grade or in_season[severity][0])
        if is_worse and in_season[severity].any():
            row["worse"].append(_named(threshold) | _arrival(levels >= severity, issue))
    if level and not left_out:
        grades = np.array([0, *(threshold.grade for threshold in zone.levels.values())])[levels]
        is_renamed = (grades == grade) & ~zone.in_season(month[0] + np.arange(levels.shape[1]))[
            level
        ]
        row["lifting"] = _arrival((levels < level) & ~is_renamed, issue)
    for weeks in (weeks for weeks in OUTLOOK_WEEKS if 7 * weeks <= levels.shape[1]):
        holds = any(holds[7 * weeks - 1] for holds in in_season.values())
        state = "not known" if left_out else "above" if holds else "out of season"
        when = {"weeks": weeks, "date": issue + timedelta(weeks=weeks)}
        row["outlook"].append(when | _likely(zone, levels[:, 7 * weeks - 1], state))
    return row


def _arrival(states: Mask, issue: date) -> _Row:
    found = arrival_of(states)
    return {
        "probability": found.soon / len(states),
        "early_crossing": found.early and issue + timedelta(found.early),
        "likely_crossing": found.likely and issue + timedelta(found.likely),
    }


def _likely(zone: Zone, members: Integers, otherwise: str) -> _Row:
    """The most severe level that half of the members are in or beyond, and their share."""
    if level := int(np.sort(members)[len(members) // 2]):
        return _named(zone.levels[level]) | {
            "state": "below",
            "probability": (members >= level).mean(),
        }
    share = None if otherwise == "not known" else (members == 0).mean()
    return _named(None) | {"state": otherwise, "probability": share}
