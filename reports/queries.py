"""Running the queries of some pages while others are drawn."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from typing import Self

import pyarrow as pa
import pyarrow.compute as pc

from tage.archive import Archive, member_files
from tage.archive.connection import SqlValue
from tage.archive.rows import Rows, spelled_out, used_by
from tage.core.threads import ahead, core_count

# Planning a query takes half as long as running it for one basin, so several share one.
BASINS_PER_QUERY = 8
# DuckDB pushes a range of codes down to every table under a view, which it does not do for a list.
THESE_BASINS = "basin BETWEEN $first AND $last AND list_contains($basins, basin)"


class Background:
    """Runs queries on other threads while this one draws. They see only what is committed."""

    def __init__(self, archive: Archive) -> None:
        self._archive, self._open = archive, ExitStack()
        self._preamble = member_files.around_missing(archive)

    def __enter__(self) -> Self:
        # Many small queries use the cores better side by side than one by one on all of them.
        # The limit keeps the members of pages already written from piling up in the cache.
        self._open.enter_context(self._archive.configured(threads="1", memory_limit="2500MB"))
        self._threads = ThreadPoolExecutor(core_count())
        self._open.callback(self._threads.shutdown, cancel_futures=True)
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()

    def fetch(self, sql: str, **parameters: SqlValue) -> Rows:
        """Queue a query, and return at once."""
        return Rows(spelled_out(sql, parameters), self._submit(sql, parameters))

    def fetch_each(
        self,
        queries: Mapping[str, str],
        basins: Sequence[str],
        alone: Collection[str] = (),
        **parameters: SqlValue,
    ) -> Iterator[dict[str, Rows]]:
        """Yield the results of each basin in turn. This is quickest if `basins` are sorted.

        Each query must have the condition `basin = $basin` and the column `basin`, so that it can
        be run for several basins at once. Those named in `alone` take too much memory for that, and
        are run for one basin at a time.
        """
        starts = range(0, len(basins), BASINS_PER_QUERY)
        groups = (list(basins[start : start + BASINS_PER_QUERY]) for start in starts)
        asked = (
            (
                group,
                {n: self._ask(sql, group, n in alone, parameters) for n, sql in queries.items()},
            )
            for group in groups
        )
        for group, answers in ahead(asked, lambda: 1):
            for basin in group:
                yield {
                    name: Rows(
                        spelled_out(sql, parameters | {"basin": basin}),
                        _of_basin(answers[name][basin].result(), basin),
                    )
                    for name, sql in queries.items()
                }

    def _ask(
        self, sql: str, basins: list[str], alone: bool, parameters: dict[str, SqlValue]
    ) -> dict[str, Future[pa.Table]]:
        """For each basin, the answer that will hold its rows."""
        if alone:
            return {basin: self._submit(sql, parameters | {"basin": basin}) for basin in basins}
        these: dict[str, SqlValue] = {"first": min(basins), "last": max(basins), "basins": basins}
        shared = self._submit(sql.replace("basin = $basin", THESE_BASINS), parameters | these)
        return dict.fromkeys(basins, shared)

    def _submit(self, sql: str, parameters: dict[str, SqlValue]) -> Future[pa.Table]:
        cursor, used = self._archive.native.duplicate(), used_by(sql, parameters)

        def run() -> pa.Table:
            with cursor:
                return cursor.execute(self._preamble).execute(sql, used).to_arrow_table()

        return self._threads.submit(run)


def _of_basin(rows: pa.Table, basin: str) -> pa.Table:
    return rows.filter(pc.equal(rows["basin"], basin))
