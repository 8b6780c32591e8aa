"""What a new order changes in those that are stored. Nothing here touches the archive."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any, TypeAlias, TypeVar

from tage.levels import ALWAYS, Listing
from tage.loaders.words import quoted

Row: TypeAlias = dict[str, Any]  # of the table `order_rule`
_Said = TypeVar("_Said")


class OrderBook:
    """Each station's rules, in each zone and on its own, and each zone's stations, by date."""

    def __init__(self, rules: Iterable[Row], listings: Iterable[Row]) -> None:
        self._rules: dict[tuple[str, str], dict[date, list[Row]]] = defaultdict(dict)
        self._zones: dict[str, dict[date, Listing]] = defaultdict(dict)
        for row in rules:
            self._rules[row["zone"], row["basin"]].setdefault(row["valid_from"], []).append(row)
        for row in listings:
            listing = Listing(row["valid_from"], row["stations"], row["stations_needed"])
            self._zones[row["zone"]][listing.since] = listing

    def rules(self) -> list[Row]:
        """The rows of `order_rule`."""
        return [
            row | {"zone": zone, "valid_from": since}
            for (zone, _), orders in self._rules.items()
            if not zone or zone in self._zones
            for since, rows in orders.items()
            for row in rows
        ]

    def listings(self) -> list[Row]:
        """The rows of `zone_station`."""
        return [
            {"zone": zone, "valid_from": since, "stations": stations, "stations_needed": needed}
            for zone, orders in self._zones.items()
            for since, stations, needed in orders.values()
        ]

    def latest(self, basin: str) -> list[Row]:
        """A station's own rules in its latest order."""
        return _on(self._rules["", basin], date.max) or []

    def dates_of(self, basins: Iterable[str], zones: Iterable[str]) -> list[date]:
        """The days from which those stations' and zones' orders hold, if they have a date."""
        orders: list[Mapping[date, object]] = [
            *(self._rules["", basin] for basin in basins),
            *(self._zones.get(z, {}) for z in zones),
        ]
        return sorted({day for order in orders for day in order} - {ALWAYS})

    def add(self, since: date, rules: list[Row], zones: Mapping[str, Listing]) -> list[str]:
        """Enter an order, and return a warning for what it takes away or leaves behind."""
        given: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
        for row in rules:
            given[row["basin"]][row["zone"]].append(row)
        warnings = [*self._losses(since, given, zones), *self._leave_behind(since, zones)]
        for basin, by_zone in given.items():
            others = [
                z
                for z in self._zones.keys() - zones.keys()
                if basin in self._listing(z, since).stations
            ]
            kept = [
                _on(self._rules[zone, basin], _day_of(since)) or []
                for zone in sorted(others)
                if zones
            ]
            _enter(
                self._rules["", basin], since, strictest := _strictest([*by_zone.values(), *kept])
            )
            if others and not zones:
                warnings.append(
                    f"This table names no zone, so its thresholds and delays for {basin} now apply "
                    f"in {', '.join(sorted(others))}."
                )
                for zone in others:
                    _enter(self._rules[zone, basin], since, strictest)
        for zone, listing in zones.items():
            _enter(self._zones[zone], since, listing)
            if since == ALWAYS:
                self._rules = defaultdict(
                    dict, {k: v for k, v in self._rules.items() if k[0] != zone}
                )
            for basin in listing.stations:
                if rows := given.get(basin, {}).get(zone):
                    self._rules[zone, basin][since] = rows
                else:  # it keeps the thresholds that it has
                    for start, rows in sorted(self._rules["", basin].items()):
                        self._rules[zone, basin][max(start, since)] = rows
        return warnings

    def _losses(
        self,
        since: date,
        given: Mapping[str, Mapping[str, list[Row]]],
        zones: Mapping[str, Listing],
    ) -> Iterator[str]:
        for zone, listing in zones.items():
            before = self._listing(zone, since)
            if left := sorted({*before.stations} - {*listing.stations}):
                yield f"Zone {zone} no longer has {', '.join(left)}. A table must list them all."
        if since == ALWAYS:
            return
        for basin, by_zone in given.items():
            names = {row["name"].casefold() for rows in by_zone.values() for row in rows}
            earlier = _on(self._rules["", basin], since) or ()
            if dropped := sorted({r["name"] for r in earlier if r["name"].casefold() not in names}):
                yield (
                    f"Basin {basin} has no {', '.join(dropped)} from {since} on. An order gives "
                    "all of a station's thresholds."
                )

    def _leave_behind(self, since: date, zones: Mapping[str, Listing]) -> Iterator[str]:
        """End the other zones whose stations have all moved, as when a zone has a new name."""
        named = {basin for listing in zones.values() for basin in listing.stations}
        moved = {
            basin
            for zone, listing in zones.items()
            for basin in {*listing.stations} - {*self._listing(zone, since).stations}
        }
        for zone in sorted(self._zones.keys() - zones.keys()):
            stations = {*self._listing(zone, since).stations}
            if stations and stations <= moved:
                _enter(self._zones[zone], since, Listing(since, []))
                if since == ALWAYS:
                    del self._zones[zone]
                yield (
                    f"Zone {zone} has ended, as this table puts its stations elsewhere. To keep "
                    "it, name it in this table too."
                )
            elif shared := sorted(stations & named):
                yield (
                    f"Zone {zone} is not in this table, and keeps {', '.join(shared)} under its "
                    f"own rules. If it is no more, run `tage remove --zone {quoted(zone)}`."
                )

    def _listing(self, zone: str, since: date) -> Listing:
        """The listing that an order from that day takes the place of."""
        found = _on(self._zones.get(zone, {}), _day_of(since))
        return found or Listing(since, [])


def _day_of(since: date) -> date:
    """The day whose rules an order takes the place of: the latest, if it has no date."""
    return date.max if since == ALWAYS else since


def _on(orders: Mapping[date, _Said], day: date) -> _Said | None:
    return next((orders[since] for since in sorted(orders, reverse=True) if since <= day), None)


def _enter(orders: dict[date, _Said], since: date, said: _Said) -> None:
    if since == ALWAYS:
        orders.clear()
    orders[since] = said


def _bound(row: Row) -> float:
    return float(row["flow_mm"] or row["flow_m3s"] or row["head_m"] or -(row["depth_m"] or 0))


def _strictest(zones: Iterable[list[Row]]) -> list[Row]:
    """A station's own rules: each threshold as in the zone where it is reached first."""

    def strictness(rows: list[Row]) -> tuple[float, ...]:
        return max((_bound(row), -row["enter_after"], row["lift_after"]) for row in rows)

    versions = defaultdict(list)
    for rows in zones:
        for name in dict.fromkeys(row["name"] for row in rows):
            versions[name.casefold()].append([row for row in rows if row["name"] == name])
    return [row for rivals in versions.values() for row in max(rivals, key=strictness)]
