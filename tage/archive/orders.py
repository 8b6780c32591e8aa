"""The stored orders, as the thresholds and zones that levels are decided by."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from statistics import mean
from typing import Any, NamedTuple, TypeAlias

from tage.archive.connection import Connection
from tage.archive.kinds import wells_among
from tage.archive.many import of_basins
from tage.levels import ALWAYS, Listing, Rule, Season, Term, Threshold, Zone

_Row: TypeAlias = dict[str, Any]

_RULES = """
    SELECT *, basin IN (FROM internal.well) AS is_head FROM internal.rule_threshold
    WHERE {these} ORDER BY zone, basin, valid_from, severity
"""
_QUANTILES = """
    WITH asked AS NOT MATERIALIZED (
        SELECT '' AS experiment, basin, CAST($day AS DATE) AS issue_date FROM basin WHERE {these}
    )
    FROM internal.{macro}('asked') ORDER BY basin, severity
"""


class InForce(NamedTuple):
    """A station's own thresholds. Unless they are `named`, they are quantiles of its flows."""

    thresholds: list[Threshold]
    named: bool


def thresholds_from(archive: Connection, day: date, reach: Mapping[str, int]) -> dict[str, InForce]:
    """The thresholds of each basin on a day, and of any order that begins within its `reach`."""
    named = named_thresholds(archive, day, reach)
    others = quantile_thresholds(archive, day, [basin for basin in reach if basin not in named])
    return {
        basin: InForce(thresholds, basin in named) for basin, thresholds in (named | others).items()
    }


def named_thresholds(
    archive: Connection, day: date, reach: Mapping[str, int]
) -> dict[str, list[Threshold]]:
    """As `thresholds_from`, for the basins that an order names by then."""
    rows = archive.listing(_RULES.format(these=f"zone = '' AND {of_basins(reach)}")).records()
    found = {}
    for basin, basin_rows in _grouped(rows, "basin").items():
        starts = [row["valid_from"] for row in basin_rows]
        if starts[0] <= day + timedelta(1):  # a forecast is read on the morning after
            first = max(start for start in starts if start <= max(day, starts[0]))
            last = max(first, day + timedelta(reach[basin]))
            shown = [row for row in basin_rows if first <= row["valid_from"] <= last]
            found[basin] = _Ladder(shown).thresholds(basin_rows)
    return found


def quantile_thresholds(
    archive: Connection, day: date, basins: list[str]
) -> dict[str, list[Threshold]]:
    """The statistical thresholds of those basins, from their flows or heads up to a day."""
    found, wells = defaultdict(list), set(wells_among(archive, basins) if basins else ())
    for macro, is_head in ("quantile_threshold", False), ("head_class_threshold", True):
        if codes := [basin for basin in basins if (basin in wells) == is_head]:
            query = _QUANTILES.format(these=of_basins(codes), macro=macro)
            for row in archive.listing(query, day=day).records():
                rung = row["threshold"], row["grade"], row["severity"]
                found[row["basin"]].append(Threshold(*rung, [_term(ALWAYS, row)], is_head))
    return dict(found)


def stored_zones(archive: Connection) -> list[Zone]:
    """The zones of the orders, by name. A mere group of stations without thresholds is none."""
    if not (listed := archive.listing("FROM zone_station ORDER BY zone, valid_from").records()):
        return []
    rules = _grouped(archive.listing(_RULES.format(these="zone <> ''")).records(), "zone")
    zones, stored = [], set(archive.column("SELECT basin FROM basin"))
    for name, zone_rows in _grouped(listed, "zone").items():
        listings = [
            Listing(r["valid_from"], r["stations"], r["stations_needed"]) for r in zone_rows
        ]
        if rules[name] or any(not stored.issuperset(one.stations) for one in listings):
            ladder, stations = _Ladder(rules[name]), _grouped(rules[name], "basin")
            thresholds = {basin: ladder.thresholds(rows) for basin, rows in stations.items()}
            zones.append(Zone(name, listings, thresholds))
    return zones


def zones_as_on(archive: Connection, day: date) -> list[Zone]:
    """The zones of a day, each as if that day's order had always held."""
    zones = []
    for zone in stored_zones(archive):
        if (listing := zone.listing_on(day)._replace(since=ALWAYS)).stations:
            thresholds = {
                code: timeless(zone.thresholds.get(code, ()), day) for code in listing.stations
            }
            zones.append(
                Zone(zone.name, [listing], {c: held for c, held in thresholds.items() if held})
            )
    return zones


def last_orders(archive: Connection) -> list[Zone]:
    """Each zone under its latest order for all time, and each station in no zone as a zone."""
    zones = zones_as_on(archive, date.max)
    served = {code for zone in zones for code in zone.listings[0].stations}
    rows = archive.listing(_RULES.format(these="zone = ''")).records()
    return zones + [
        Zone.of_one(code, timeless(_Ladder(basin_rows).thresholds(basin_rows), date.max))
        for code, basin_rows in _grouped(rows, "basin").items()
        if code not in served
    ]


def timeless(thresholds: Iterable[Threshold], day: date) -> list[Threshold]:
    """Those of the thresholds that a day's order has, as if it had always held."""
    held = [
        (threshold, [term for term in threshold.terms if term.since <= day][-1])
        for threshold in thresholds
    ]
    return [
        replace(threshold, terms=[term._replace(since=ALWAYS)])
        for threshold, term in held
        if term.seasons
    ]


class _Ladder:
    """The names of some rows of `internal.rule_threshold`, from the mildest to the most severe."""

    def __init__(self, rows: Sequence[_Row]) -> None:
        orders = defaultdict(list)
        for row in rows:
            orders[row["basin"], row["valid_from"]].append(row)
        self._key: Callable[[str], str] = str if len(orders) == 1 else str.casefold
        by_name, milder = defaultdict(list), defaultdict[str, set[str]](set)
        for order in sorted(orders.values(), key=len):
            for place, row in enumerate(order):
                by_name[key := self._key(row["name"])].append(row)
                milder[key] |= {self._key(other["name"]) for other in order[:place]}
        # Each station's own ranking holds. Colours decide what those leave open, or disagree on.
        left = sorted(by_name, key=lambda key: (mean(row["grade"] for row in by_name[key]), key))
        self._rungs: dict[str, tuple[str, int, int]] = {}
        grade = 0
        while left:
            left.remove(
                key := next((name for name in left if milder[name].isdisjoint(left)), left[0])
            )
            fullest = by_name[key][-1]  # a station with few levels spreads them over all colours
            grade = max(fullest["grade"], grade * (len(orders) > 1))
            self._rungs[key] = fullest["name"], grade, len(self._rungs) + 1

    def thresholds(self, rows: Sequence[_Row]) -> list[Threshold]:
        """A station's thresholds of those names, each with what all of its orders say.

        The first order reaches back in time, so that the days before it count for its delays.
        """
        starts = {row["valid_from"]: row["valid_from"] for row in rows}
        starts[min(starts)] = ALWAYS
        said = {(self._key(row["name"]), row["valid_from"]): row for row in rows}
        return [
            Threshold(
                *rung,
                [_term(since, said.get((key, day))) for day, since in starts.items()],
                rows[0]["is_head"],
            )
            for key, rung in self._rungs.items()
            if any((key, start) in said for start in starts)
        ]


def _term(since: date, row: _Row | None) -> Term:
    if row is None:
        return Term(since, ())
    rule = Rule(row["days"], row.get("enter_after", 1), row.get("lift_after", 1))
    return Term(since, [Season(*season.values()) for season in row["seasons"]], rule)


def _grouped(rows: Iterable[_Row], column: str) -> defaultdict[str, list[_Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[column]].append(row)
    return groups
