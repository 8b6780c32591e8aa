"""What the bulletin says of each zone."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

from markupsafe import Markup

from tage.archive.zone_rows import KNOWN
from tage.reports.bulletin.gathering import Row
from tage.reports.bulletin.levels import Level, Unconfirmed
from tage.reports.bulletin.rivers import River
from tage.reports.bulletin.standing import Expected, Standing
from tage.reports.language import listed, t


@dataclass(frozen=True, kw_only=True)
class ZoneRow(Standing):
    """A `row` like those of `zone_forecast`, with the `rivers` among its stations, by code."""

    row: Row
    rivers: Mapping[str, River]

    @classmethod
    def of(cls, row: Row, every_river: Mapping[str, River]) -> Self:
        """A zone has the doubts of all its rivers."""
        codes = [station["basin"] for station in row["stations"]]
        rivers = {code: every_river[code] for code in codes if code in every_river}
        delivered, estimates = row["unconfirmed"], row.get("unconfirmed_by") or ()
        return cls(
            code=row["zone"],
            title=row["zone"],
            now=_level(row),
            unconfirmed=delivered
            and Unconfirmed(
                _level(delivered), delivered["doubted"], delivered["unseen"], estimates
            ),
            since=row["since"],
            worse=[Expected(_level(worse), worse) for worse in row["worse"]],
            ahead=[
                Expected(_level(week), week | {"in_season": week["state"] in ("below", "above")})
                for week in row["outlook"]
            ],
            doubts=[*dict.fromkeys(doubt for river in rivers.values() for doubt in river.doubts)],
            is_estimated=bool(row.get("estimated")),
            row=row,
            rivers=rivers,
        )

    @property
    def lacking(self) -> list[str]:
        """The stations whose level is not known."""
        return [
            station["basin"] for station in self.row["stations"] if station["state"] not in KNOWN
        ]

    def is_useful(self, days_ahead: int) -> bool:
        """Whether that day is within the trusted range of all the rivers that are counted."""
        counted = (river for code, river in self.rivers.items() if code not in self.row["left_out"])
        return all(river.is_useful(days_ahead) for river in counted)

    @property
    def reasons(self) -> list[Markup]:
        """Sentences on what it lacks, then on what drives its level, the most pressing first."""
        causes: dict[str, list[Markup]] = {}
        for station in self.row["stations"]:
            if station["state"] not in KNOWN:
                name = self._title(station)
                if station["threshold"]:
                    name = t("last_seen_in", river=name, level=_level(station).name)
                causes.setdefault(station["state"].replace(" ", "_"), []).append(
                    Markup.escape(name)
                )
        lacks = [
            t(f"lacks_{cause}", rivers=listed(names), count=len(names))
            for cause, names in causes.items()
        ]
        reasons = [Markup(" ").join(lacks)] * bool(lacks) + [*self._drivers()]
        if streams := [river.title for river in self.rivers.values() if river.is_estimated]:
            reasons.append(t("rests_on_estimate", rivers=listed(streams)))
        return reasons

    def _drivers(self) -> Iterator[Markup]:
        level, needed = self.row["severity"], self.row["stations_needed"]
        stations = [one for one in self.row["stations"] if one["state"] in KNOWN]
        entering = [
            (station["entering"][-1], station) for station in stations if station["entering"]
        ]
        for count, station in sorted(entering, key=lambda pair: -pair[0]["severity"]):
            if count["severity"] > level:
                yield self._counted("counting_below", count, station)
        if beyond := [self._title(station) for station in stations if station["severity"] > level]:
            yield t("too_few_stations", rivers=listed(beyond), count=len(beyond), needed=needed)
        deciding = [station for station in stations if station["severity"] >= level > 0]
        counts = [
            [one for one in decider["lifting"] if one["severity"] == level] for decider in deciding
        ]
        if firm := [
            self._title(decider)
            for decider, count in zip(deciding, counts, strict=True)
            if not count
        ]:
            yield t("set_by", rivers=listed(firm))
        for station, found in zip(deciding, counts, strict=True):
            yield from (self._counted("counting_above", count, station) for count in found)

    def _counted(self, key: str, count: Row, station: Row) -> Markup:
        days = {"days": count["days"], "needed": count["needed"]}
        return t(key, river=self._title(station), level=_level(count).name, **days)

    def _title(self, station: Row) -> str:
        code: str = station["basin"]
        return self.rivers[code].title if code in self.rivers else code


def letter(number: int) -> str:
    """A zone's mark in the table and on the map: A to Z, then AA, as rivers have the numbers."""
    return (letter((number - 1) // 26) if number > 26 else "") + chr(ord("A") + (number - 1) % 26)


def _level(row: Row) -> Level:
    return Level(row.get("state", "below"), row["threshold"], row["grade"])
