"""Asking the views about the forecasts of a bulletin, many basins at a time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import Any, TypeAlias

import pyarrow as pa
from pyarrow import compute

from tage.archive import Archive, series
from tage.archive.connection import Connection, SqlValue, as_lists
from tage.archive.delivered import delivered_levels
from tage.archive.kinds import wells_among
from tage.archive.many import ask_each
from tage.archive.orders import stored_zones
from tage.archive.rows import Rows, fetch
from tage.archive.zones import zone_rows
from tage.core.runner import batched
from tage.levels import lowest_within, trailing_means
from tage.methods.lowflow.forecast import track_record
from tage.reports.bulletin import queries
from tage.reports.bulletin.edition import Edition

Row: TypeAlias = dict[str, Any]
Answers: TypeAlias = dict[str, list[Row]]  # one basin's rows, by the name of the query
Part: TypeAlias = list[tuple[str, Rows]]  # a batch of basins' rows, each with its query's name

ZONES = "zones"  # the name of the rows that are not those of a basin
# Planning a query costs as much as running it for dozens of basins.
BASINS_AT_ONCE = 100


def gather(archive: Archive, edition: Edition) -> Iterator[Part]:
    """Yield the rows of every basin that the edition lists, and then those of the zones."""
    codes = sorted(edition.basins or archive.column("SELECT basin FROM basin"))
    lacking = track_record.unsummarised(archive, edition.experiment, [*edition.issues])
    size = track_record.REPLAYS_AT_ONCE if lacking else BASINS_AT_ONCE
    rows = archive.rows(queries.BEFORE, experiment=edition.experiment)
    before = {code: last for code, day, last in rows if last and edition.issues.get(code) == day}

    def of_batch(connection: Connection, batch: list[str]) -> Part:
        return _Asker(connection, edition, lacking).part(batch, before)

    yield from ask_each(archive, [*batched(codes, size)], of_batch)
    if not edition.basins and (zones := stored_zones(archive)):
        days = edition.day, edition.flows_until
        yield [
            (ZONES, Rows("", zone_rows(archive, edition.experiment, zones, edition.issues, *days)))
        ]


def by_basin(part: Part) -> dict[str, Answers]:
    """Deal a part's rows out to their basins."""
    found: dict[str, Answers] = defaultdict(lambda: defaultdict(list))
    for name, rows in part:
        for row in rows.table.to_pylist() if name != ZONES else ():
            found[row["basin"]][name].append(row)
    return found


def has_members_of(archive: Archive, edition: Edition, fans: list[pa.Table]) -> bool:
    """Whether the archive still holds the forecasts that gave those rows of the query `fan`."""
    asker, order = _Asker(archive, edition, []), [("basin", "ascending"), ("date", "ascending")]
    now = [
        rows.table
        for day, is_well, codes in asker.alike(edition.issues)
        for _, rows in asker.ask({"fan": queries.of_forecasts(is_well=is_well)["fan"]}, codes, day)
    ]
    kept = pa.concat_tables(fans).sort_by(order)
    return bool(now) and pa.concat_tables(now).sort_by(order).to_pydict() == kept.to_pydict()


class _Asker:
    def __init__(self, connection: Connection, edition: Edition, lacking: list[str]) -> None:
        self._connection, self._edition, self._lacking = connection, edition, lacking

    def alike(self, issues: Mapping[str, date]) -> Iterator[tuple[date, bool, list[str]]]:
        """The stations that share an issue date, and are all wells or all rivers."""
        wells = set(wells_among(self._connection, issues))
        for day, codes in series.by_day(issues).items():
            for is_well in False, True:
                if group := [code for code in codes if (code in wells) == is_well]:
                    yield day, is_well, group

    def part(self, codes: list[str], before: Mapping[str, date]) -> Part:
        """The levels of the previous forecast are under `was_level` and `was_ahead`."""
        issues = {code: day for code, day in self._edition.issues.items() if code in codes}
        part = self.ask({"basin": queries.BASINS}, codes)
        days = self._edition.day, self._edition.flows_until
        asked = {code: issues.get(code) for code in codes}
        delivered = delivered_levels(self._connection, self._edition.experiment, asked, *days)
        part.append(("delivered", Rows("", delivered)))
        if issues:
            part += self.ask(queries.RECORDS, [*issues])
        flags = {"stale": queries.FLAGGED_STALE} if self._edition.is_fresh else {}
        for day, is_well, group in self.alike(issues):
            charted = (
                day + timedelta(n) for n in range(-queries.DAYS_BEFORE, queries.DAYS_AHEAD + 1)
            )
            days_of_year = [one.timetuple().tm_yday for one in charted]
            asked_of_own = queries.of_forecasts(is_well=is_well) | flags
            part += (found := self.ask(asked_of_own, group, day, days_of_year=days_of_year))
            part.append(("lowest", self._lowest(group, day, dict(found))))
            part += self._earlier(group, day, queries.EARLIER_HEADS if is_well else queries.EARLIER)
            if managed := dict(found)["management"].table["basin"].to_pylist():
                part += self.ask(queries.MANAGED, managed, day)
            if streams := [row["basin"] for row in dict(found)["forecast"] if row["estimated"]]:
                part += self.ask(queries.STREAMS, streams, day)
        for day, group in series.by_day(
            {code: before[code] for code in issues if code in before}
        ).items():
            part += [(f"was_{name}", rows) for name, rows in self.ask(queries.LEVELS, group, day)]
        return part

    def ask(
        self, asked: Mapping[str, str], codes: list[str], day: date = date.min, **more: SqlValue
    ) -> Part:
        edition = self._edition
        values: dict[str, SqlValue] = {
            "experiment": edition.experiment,
            "first_basin": min(codes),
            "last_basin": max(codes),
            "day": str(day),
            "read_on": str(edition.day),
            **more,
        }
        lacking = [code for code in codes if code in self._lacking]
        summaries = track_record.summaries_sql(edition.experiment, lacking)
        part = []
        for name, sql in asked.items():
            rows = fetch(self._connection, sql.replace("{summaries}", summaries), **values)
            wanted = compute.is_in(rows.table["basin"], pa.array(codes))
            part.append((name, Rows(rows.sql, rows.table.filter(wanted))))
        return part

    def _earlier(self, codes: list[str], day: date, query: str) -> Part:
        """How earlier forecasts turned out. They are asked for by day, to read no other."""
        ((_, firsts),) = self.ask({"": queries.MONTHLY}, codes, day)
        return [
            answer
            for first in sorted({row["first"] for row in firsts}, reverse=True)
            for alike in [[row["basin"] for row in firsts if row["first"] == first]]
            for answer in self.ask({"earlier": query}, alike, first, until=str(day))
        ]

    def _lowest(self, codes: list[str], day: date, found: dict[str, Rows]) -> Rows:
        """For a threshold of the reader's own: each member's lowest mean, as the first one's."""
        members = series.members_of(self._connection, self._edition.experiment, day, codes)
        first = found["thresholds"].where(severity=1)
        flows = series.believed_flows(self._connection, self._edition.experiment, day, codes, 60)
        rows = []
        for code, days in zip(first.column("basin"), first.column("days").tolist(), strict=True):
            lowest = lowest_within(trailing_means(members[code], days, flows[code]), queries.SPANS)
            columns = {"basin": [code] * len(lowest), "within_days": queries.SPANS[: len(lowest)]}
            rows.append(pa.table(columns | {"lowest_mm": as_lists(lowest.astype("float32"))}))
        return Rows("", pa.concat_tables(rows))
