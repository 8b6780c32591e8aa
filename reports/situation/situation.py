"""Everything that a month's report shows, and the sentences that sum it up."""

from collections import Counter
from dataclasses import dataclass
from statistics import median
from typing import Self

from markupsafe import Markup

from tage.archive import Archive
from tage.archive.rows import fetch
from tage.core.monitor import Monitor
from tage.reports.bulletin.gathering import Row
from tage.reports.language import day_span, month_name, percent, t
from tage.reports.situation import queries
from tage.reports.situation.levels import Strip, strips_of
from tage.reports.situation.month import Month
from tage.reports.situation.stations import HIGH, LOW, Asked, Station, stations_of

RARE_YEARS = 10  # the return period from which the summary counts a low flow


@dataclass(frozen=True)
class Situation:
    """A month's figures. `outcomes` are those of the `edition` that was current as it began."""

    month: Month
    stations: list[Station]
    strips: list[Strip]
    reservoirs: list[Row]
    edition: Row | None
    outcomes: list[Row]
    score: Row | None
    asked: Asked

    @classmethod
    def of(cls, archive: Archive, month: Month, monitor: Monitor) -> Self:
        """Ask the archive."""
        stations, asked = stations_of(archive, month, monitor)

        def ask(name: str, sql: str) -> list[Row]:
            rows = fetch(archive, sql, **month.parameters)
            asked[name] = rows.sql
            return [*rows]

        edition = next(iter(ask("edition", queries.EDITION)), None)
        outcomes = ask("outcomes", queries.OUTCOMES) if edition else []
        score = next(iter(ask("score", queries.SCORE)), None)
        reservoirs = ask("reservoirs", queries.RESERVOIRS)
        strips = strips_of(archive, month, stations)
        return cls(month, stations, strips, reservoirs, edition, outcomes, score, asked)

    @property
    def rivers(self) -> list[Station]:
        """The stations that measure a flow."""
        return [station for station in self.stations if station.is_river]

    @property
    def gauges(self) -> list[Station]:
        """The rivers, the wells and the estimated streams."""
        return [station for station in self.stations if station.has_level]

    @property
    def is_provisional(self) -> bool:
        """Whether some of the month's data may be revised, or its last days have not come in."""
        return any(station.is_late or station.is_provisional for station in self.stations)

    @property
    def years_of_record(self) -> tuple[int, int]:
        """The first and last years that any station's normals rest on."""
        rows = [row for station in self.stations for row in station.figures.values()]
        years = [row[end] for row in rows for end in ("first_year", "last_year") if row.get(end)]
        years = years or [*(self.month.reference or [self.month.first.year])]
        return min(years), max(years)

    def having(self, figure: str) -> list[Station]:
        """The stations that have a row of that figure, even if it only says why it is unknown."""
        return [station for station in self.stations if figure in station.figures]

    def doubted(self, doubt: str) -> list[Station]:
        """The stations that have that doubt."""
        return [station for station in self.stations if doubt in station.doubts]

    def summary(self) -> list[list[Markup]]:
        """For each part of the report: a sentence to quote, then any further ones."""
        waters = self._of_rain(), self._of_rivers(), self._of_wells()
        told = *waters, self._of_levels(), self._of_outlook()
        return [[*filter(None, parts)] for parts in told if parts]

    def _of_rain(self) -> list[Markup | None]:
        if not (basins := self.having("rain_1")):
            return []
        name = month_name(self.month.first.month)
        month, half_year = (_median_share(basins, figure) for figure in ("rain_1", "rain_6"))
        classes = _classes(basins, "rain_6")
        told = t("rain_of_month", month=name, share=percent(month))
        parts = [told if month is not None else t("rain_of_month_unknown", month=name)]
        if half_year is not None:
            low, high = (sum(classes[name] for name in side) for side in (LOW, HIGH))
            key = "rain_was_high" if high > low else "rain_was_low" if low else "rain_was_not_low"
            count, total = max(low, high), len(basins) - classes[None]
            parts.append(t(key, share=percent(half_year), count=count, total=total))
        unknown = sum(
            not (basin.of("rain_1", "class") and basin.of("rain_6", "class")) for basin in basins
        )
        return [
            *parts,
            _if_any("rain_unrated", unknown * (month is not None)),
            _if_any("rain_in_doubt", len(self.doubted("outsized rain"))),
        ]

    def _of_rivers(self) -> list[Markup | None]:
        if not (rivers := self.rivers):
            return []
        name, classes = month_name(self.month.first.month), _classes(rivers, "flow_1")
        low, total = sum(classes[name] for name in LOW), len(rivers) - classes[None]
        if not total:
            return [t("rivers_all_unrated", month=name)]
        share = _median_share(rivers, "flow_1")
        rare = sum((river.of("low_flow", "return_years") or 0) >= RARE_YEARS for river in rivers)
        return [
            t(
                "rivers_were_low" if low else "rivers_were_not_low",
                count=low,
                total=total,
                month=name,
            ),
            t("median_river", share=percent(share)) if share is not None else None,
            _if_any(
                "rivers_were_dry", sum(river.of("low_flow", "lowest") == 0 for river in rivers)
            ),
            _if_any("rivers_were_rare", rare, years=RARE_YEARS),
            _if_any("rivers_unrated", classes[None]),
            _if_any("rivers_in_doubt", sum(bool(river.doubts) for river in rivers)),
        ]

    def _of_wells(self) -> list[Markup | None]:
        if not (wells := self.having("head_1")):
            return []
        name, classes = month_name(self.month.first.month), _classes(wells, "head_1")
        low, total = sum(classes[name] for name in LOW), len(wells) - classes[None]
        if not total:
            return [t("wells_all_unrated", month=name)]
        return [
            t(
                "wells_were_low" if low else "wells_were_not_low",
                count=low,
                total=total,
                month=name,
            ),
            _if_any("rivers_unrated", classes[None]),
            _if_any("wells_in_doubt", sum(bool(well.doubts) for well in wells)),
        ]

    def _of_levels(self) -> list[Markup | None]:
        parts: list[Markup | None] = []
        day = day_span(self.month.last, self.month.last)
        has_zones = any(strip.kind == "zone" for strip in self.strips)
        for kind in "zone", "river":
            strips = [strip for strip in self.strips if strip.kind == kind]
            below = [strip.last for strip in strips if strip.last.state == "below"]
            unknown = sum(strip.is_partial for strip in strips)
            idle = sum(strip.last.state == "out of season" for strip in strips)
            unsure = sum(
                strip.is_estimated and strip.last.state == "above" and not strip.is_partial
                for strip in strips
            )
            counts: Row = {"day": day, "count": len(below), "total": len(strips)}
            if kind == "river" and has_zones:
                parts.append(_if_any("lone_rivers_ended_below", **counts))
            elif below:
                worst = max(below, key=lambda level: level.grade)
                count = sum(level.name.casefold() == worst.name.casefold() for level in below)
                parts.append(t(f"{kind}s_ended_below", **counts, worst=count, level=worst.name))
            elif (apart := unknown + idle + unsure) < len(strips):
                key = f"known_{kind}s_ended_above" if apart else f"{kind}s_ended_above"
                parts.append(t(key, day=day))
            estimated = sum(strip.is_estimated and strip.last.state == "below" for strip in strips)
            parts.append(_if_any("some_estimated", estimated))
            parts.append(_if_any(f"{kind}s_ended_unsure", unsure, day=day))
            parts.append(_if_any(f"{kind}s_ended_idle", idle, day=day))
            parts.append(_if_any(f"{kind}s_ended_unknown", unknown, day=day))
        return parts if any(parts) else []

    def _of_outlook(self) -> list[Markup | None]:
        rows = [station.figures["outlook_1"] for station in self.having("outlook_1")]
        if not (rows := [row for row in rows if row["chances"]]):
            return []
        low = sum(row["chance_low"] >= 0.5 for row in rows)
        streams = [station for station in self.having("outlook_1") if station.is_estimated]
        return [
            t("outlook_is_low" if low else "outlook_is_not_low", count=low, total=len(rows)),
            _if_any(
                "outlook_is_estimated",
                sum(bool(stream.of("outlook_1", "chances")) for stream in streams),
            ),
            _if_any(
                "outlook_is_beyond", sum(not (row["useful"] or row["is_blind"]) for row in rows)
            ),
            _if_any("outlook_is_blind", sum(row["is_blind"] for row in rows)),
            _if_any("outlook_is_thin", sum(row["is_thin"] for row in rows)),
            _if_any("outlook_is_stale", sum(row["stale"] for row in rows)),
            _if_any("outlook_is_lacking", len(self.gauges) - len(rows)),
        ]


def _classes(stations: list[Station], figure: str) -> Counter[str | None]:
    return Counter(station.of(figure, "class") for station in stations)


def _median_share(stations: list[Station], figure: str) -> float | None:
    shares = [share for station in stations if (share := station.share(figure)) is not None]
    return median(shares) if shares else None


def _if_any(key: str, count: int, **blanks: object) -> Markup | None:
    return t(key, count=count, **blanks) if count > 0 else None
