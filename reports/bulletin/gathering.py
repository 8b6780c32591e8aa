"""Asking the views about the forecasts of a bulletin, many basins at a time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import Any, TypeAlias

from tage.archive import Archive, doubts
from tage.archive.rows import fetch
from tage.reports.bulletin import queries

Row: TypeAlias = dict[str, Any]
Answers: TypeAlias = dict[str, list[Row]]  # one basin's rows, by the name of the query

_BASINS_AT_ONCE = 50


class Gatherer:
    """Gives each basin's answers, and keeps the SQL that gave them."""

    def __init__(self, archive: Archive, experiment: str, issues: Mapping[str, date]) -> None:
        self._archive, self._experiment, self._issues = archive, experiment, issues
        self.sql: dict[str, list[str]] = {}
        before = archive.rows(queries.BEFORE, experiment=experiment)
        self._before = {
            code: last for code, day, last in before if last and issues.get(code) == day
        }

    def __iter__(self) -> Iterator[Answers]:
        """In the order of `issues`. The forecast before is under `was_level` and `was_ahead`."""
        codes = list(self._issues)
        for start in range(0, len(codes), _BASINS_AT_ONCE):
            batch = codes[start : start + _BASINS_AT_ONCE]
            found: dict[str, Answers] = {code: defaultdict(list) for code in batch}
            days = [self._issues[code] for code in batch]
            span = {"first_day": str(min(days)), "last_day": str(max(days))}
            for row in self._fetch(queries.ISSUES, set(batch), span):
                if row["issue_date"] == self._issues[row["basin"]]:
                    found[row["basin"]]["forecast"].append(row)
            for doubt in doubts.find(self._archive, batch):
                found[doubt.basin]["record_doubts"].append(vars(doubt))
            self._ask(queries.FORECASTS, self._issues, found, "")
            for code in (code for code in batch if found[code]["management"]):
                self._ask(queries.MANAGED, self._issues, {code: found[code]}, "")
            self._ask(queries.LEVELS, self._before, found, "was_")
            yield from found.values()

    def _ask(
        self,
        asked: dict[str, str],
        days: Mapping[str, date],
        found: dict[str, Answers],
        prefix: str,
    ) -> None:
        for day in sorted({days[code] for code in found if code in days}):
            codes = {code for code in found if days.get(code) == day}
            values = {"day": str(day), "year_before": str(day - timedelta(365))}
            for name, sql in asked.items():
                for row in self._fetch(sql, codes, values):
                    found[row["basin"]][prefix + name].append(row)

    def _fetch(self, sql: str, codes: set[str], values: dict[str, str]) -> list[Row]:
        ends = {"first_basin": min(codes), "last_basin": max(codes)}
        rows = fetch(self._archive, sql, experiment=self._experiment, **ends, **values)
        for code in codes:
            self.sql.setdefault(code, []).append(rows.sql)
        return [row for row in rows if row["basin"] in codes]
