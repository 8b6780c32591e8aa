"""Each zone's or river's level day by day, and its days in each level against other years."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple, Self

import numpy as np

from tage.archive import Archive
from tage.archive.orders import named_thresholds, quantile_thresholds, timeless, zones_as_on
from tage.archive.series import dry_days, flows_or_estimates
from tage.core.arrays import Floats, Mask
from tage.core.runner import batched
from tage.levels import Zone
from tage.reports.bulletin.gathering import BASINS_AT_ONCE
from tage.reports.bulletin.levels import Level
from tage.reports.situation.month import Month
from tage.reports.situation.stations import Station

NOT_KNOWN = Level("not known")
_MOST_UNKNOWN = 0.1  # of the days of a year that is compared
_FEWEST_DAYS = 4 * 365  # for statistical thresholds


class Spell(NamedTuple):
    """So many `days` in one level, from a day of the year that counts from 0."""

    level: Level
    first: int
    days: int


@dataclass(frozen=True)
class Strip:
    """A zone's or a river's levels, under the order in force on the month's last day.

    `days` has, by year, the days from January to that month in each of the `levels`. Other years
    are there only if they are nearly whole, and `usual` is the mean of those in the
    reference period. `is_partial` means that a station's level is not known
    on the last day, so the zone's may be worse. `doubted` are stations whose flows are in doubt.
    It `is_estimated` if a station's flows are.
    """

    kind: str
    code: str
    title: str
    stations: Sequence[str]
    levels: list[Level]
    spells: list[Spell]
    year: int
    days: dict[int, list[int]]
    usual: list[float] | None
    unknown_days: int
    is_partial: bool
    doubted: Sequence[Station] = ()
    is_estimated: bool = False

    @classmethod
    def of(cls, zone: Zone, flows: dict[str, Floats], dry: dict[str, Mask], month: Month) -> Self:
        """From its stations' flows on the month's `dates`, and the days when wells were `dry`."""
        severity, is_known = zone.past(flows, month.dates)
        for code, thresholds in zone.thresholds.items():
            if not thresholds[0].is_head:  # a river's level lasts through a gap, but may worsen
                is_known &= ~np.isnan(flows[code])
            elif code in dry:
                is_known &= ~dry[code] | (severity > 0)
        levels = {
            n: Level.of("below", threshold.name, threshold.grade)
            for n, threshold in zone.levels.items()
        }
        years, so_far, days = month.years, month.so_far, {}
        for year in np.unique(years).tolist():
            in_year = so_far & (years == year)
            if year == month.first.year or (~is_known[in_year]).mean() <= _MOST_UNKNOWN:
                days[year] = [int((severity[in_year] == n).sum()) for n in levels]
        in_year = so_far & (years == month.first.year)
        holds = np.any(
            [np.zeros(in_year.sum(), bool), *zone.in_season(month.dates[in_year]).values()], 0
        )
        daily = [
            levels.get(n) or (Level("above" if held else "out of season") if known else NOT_KNOWN)
            for n, known, held in zip(
                severity[in_year].tolist(), is_known[in_year], holds, strict=True
            )
        ]
        spells, first = [], 0
        for level, run in groupby(daily):
            spells.append(Spell(level, first, len([*run])))
            first += spells[-1].days
        others = np.array([year for year in days if year != month.first.year], int)
        normal = [days[year] for year in others[month.is_reference(others)]]
        return cls(
            "zone",
            zone.name,
            zone.name,
            zone.listings[0].stations,
            [*levels.values()],
            spells,
            month.first.year,
            days,
            usual=np.mean(normal, axis=0).tolist() if normal else None,
            unknown_days=int((~is_known[in_year]).sum()),
            is_partial=not is_known[in_year][-1],
        )

    @property
    def last(self) -> Level:
        """The level on the month's last day."""
        return self.spells[-1].level

    @property
    def totals(self) -> dict[int, int]:
        """By year, the days in any level."""
        return {year: sum(days) for year, days in self.days.items()}

    @property
    def years_as_bad(self) -> int:
        """How many other years had at least as many days in a level."""
        totals = self.totals
        return sum(days >= totals[self.year] for days in totals.values()) - 1


def strips_of(archive: Archive, month: Month, stations: list[Station]) -> list[Strip]:
    """The zones, and then the rivers that are in none, each with the worst first."""
    zones, by_code = (
        zones_as_on(archive, month.last),
        {station.code: station for station in stations},
    )
    served = {code for zone in zones for code in zone.listings[0].stations}
    lone = [station for station in stations if station.has_level and station.code not in served]
    strips = [*zone_strips(archive, month, zones)] + [
        replace(strip, kind="river", title=by_code[strip.code].title)
        for strip in zone_strips(archive, month, [*_as_zones(archive, month, lone)])
    ]
    doubted = {code: station for code, station in by_code.items() if station.doubts}
    streams = {station.code for station in stations if station.is_estimated}
    strips = [
        replace(strip, is_estimated=not streams.isdisjoint(strip.stations)) for strip in strips
    ]
    return sorted(
        (
            replace(strip, doubted=[doubted[code] for code in strip.stations if code in doubted])
            for strip in strips
        ),
        key=lambda strip: (
            strip.kind != "zone",
            -strip.last.rank,
            -strip.totals[strip.year],
            strip.title,
        ),
    )


def _as_zones(archive: Archive, month: Month, rivers: list[Station]) -> Iterator[Zone]:
    """Without an order, a river's thresholds are quantiles of its whole record, if that is long."""
    for batch in batched(rivers, BASINS_AT_ONCE):
        found = named_thresholds(archive, month.last, {lone.code: 0 for lone in batch})
        others = [
            lone.code
            for lone in batch
            if lone.code not in found and (lone.is_estimated or lone.record_days >= _FEWEST_DAYS)
        ]
        found |= quantile_thresholds(archive, month.dates[-1].item(), others)
        for river in batch:
            yield Zone.of_one(river.code, timeless(found.get(river.code, ()), month.last))


def zone_strips(archive: Archive, month: Month, zones: list[Zone]) -> Iterator[Strip]:
    """Each zone's strip, from its stations' flows on the month's `dates`."""
    for batch in batched(zones, len(zones), lambda zone: len(zone.thresholds), BASINS_AT_ONCE):
        codes = sorted({code for zone in batch for code in zone.thresholds})
        last = month.dates[-1].item()
        flows = flows_or_estimates(archive, last, codes, len(month.dates)) if codes else {}
        dry = dry_days(archive, codes, month.dates)
        yield from (Strip.of(zone, flows, dry, month) for zone in batch)
