"""A zone's level, from those of its stations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, Self

import numpy as np

from tage.core.arrays import Dates, Floats, Integers, Mask
from tage.levels.joining import joined
from tage.levels.readings import last_read, lasting_days
from tage.levels.stations import ALWAYS, Course, Threshold


class Listing(NamedTuple):
    """The stations that an order names for a zone, and how many of them decide its level."""

    since: date
    stations: Sequence[str]
    needed: int = 1


class Ensemble(NamedTuple):
    """A station's past, its members [member, day ahead], and the years of their weather."""

    course: Course
    members: Floats
    years: Integers | None


@dataclass(frozen=True)
class Zone:
    """A zone's `listings` in order of date, and the `thresholds` that each station has in it.

    Thresholds of one name have the same severity at all of its stations.
    """

    name: str
    listings: Sequence[Listing]
    thresholds: Mapping[str, Sequence[Threshold]]

    @classmethod
    def of_one(cls, station: str, thresholds: Sequence[Threshold]) -> Self:
        """A station as a zone of its own."""
        held = {station: thresholds} if thresholds else {}
        return cls(station, [Listing(ALWAYS, [station])], held)

    @property
    def levels(self) -> dict[int, Threshold]:
        """A threshold of each severity, for its name and colour, the mildest first."""
        found = {one.severity: one for thresholds in self.thresholds.values() for one in thresholds}
        return dict(sorted(found.items()))

    def listing_on(self, day: date) -> Listing:
        """What holds on a day. It has no station if the zone does not exist then."""
        return next(
            (listing for listing in self.listings[::-1] if listing.since <= day), Listing(day, ())
        )

    def listed(self, station: str, dates: Dates) -> Mask:
        """On which days a station counts."""
        found = np.zeros(len(dates), bool)
        for listing in self.listings:
            found[dates >= np.datetime64(listing.since)] = station in listing.stations
        return found

    def level(self, stations: Mapping[str, Integers], dates: Dates) -> Integers:
        """The most severe level that enough of those stations' levels [..., day] have come to."""
        needed = np.ones(len(dates), int)
        for listing in self.listings:
            needed[dates >= np.datetime64(listing.since)] = listing.needed
        if not stations:
            return np.zeros(len(dates), int)
        levels = np.array(
            [severities * self.listed(code, dates) for code, severities in stations.items()]
        )
        level = np.zeros(levels.shape[1:], int)
        for severity in range(1, int(levels.max(initial=0)) + 1):
            level += (levels >= severity).sum(axis=0, dtype=np.int16) >= needed
        return level

    def past(self, values: Mapping[str, Floats], dates: Dates) -> tuple[Integers, Mask]:
        """The level on consecutive `dates`, and the days on which every station's is known."""
        levels, days, last_day = {}, np.arange(len(dates)), dates[-1].item()
        is_known = np.full(len(dates), self.thresholds.keys() >= {*self.listings[-1].stations})
        for code, thresholds in self.thresholds.items():
            course, read = Course(thresholds, values[code], last_day), last_read(values[code])
            is_recent = days - read <= lasting_days(course.values, is_head=course.is_head)
            is_recent &= ~np.isnan(course.values[read])
            levels[code] = course.until(last_day) * is_recent
            is_known &= is_recent
        return self.level(levels, dates), is_known

    def ahead(
        self, stations: Mapping[str, Ensemble], day: date, correlation: float | None
    ) -> Integers:
        """The level [member, day after `day`], from forecasts of that day or a little before.

        `correlation` is that of the stations' errors, if it is known.
        """
        flows, levels = [], []
        for course, members, _ in stations.values():
            lag = (day - course.last_day).days
            flows.append(members[:, lag:])
            levels.append(
                course.severities([judged.reached[:, lag:] for judged in course.ahead(members)])
            )
        days = min(members.shape[1] for members in flows)
        chosen = joined(flows, [ensemble.years for ensemble in stations.values()], correlation)
        together = zip(stations, levels, chosen, strict=True)
        dates = np.datetime64(day) + np.arange(1, days + 1)
        return self.level(
            {code: severities[rows, :days] for code, severities, rows in together}, dates
        )

    def in_season(self, dates: Dates) -> dict[int, Mask]:
        """By severity, the days on which a station has a threshold of it in force."""
        found = {severity: np.zeros(len(dates), bool) for severity in self.levels}
        for station, thresholds in self.thresholds.items():
            listed = self.listed(station, dates)
            for threshold in thresholds:
                found[threshold.severity] |= listed & ~np.isnan(threshold.on(dates)[0])
        return found
