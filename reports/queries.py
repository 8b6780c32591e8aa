"""Running the queries of some pages while others are drawn."""

from collections.abc import Iterator, Mapping, Sequence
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
# A range of codes, unlike a list, reaches every table under a view.
_THESE_BASINS = "basin BETWEEN $first AND $last AND list_contains($basins, basin)"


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
        used = used_by(sql, parameters)
        return Rows(spelled_out(sql, used), self._submit(sql, used))

    def fetch_each(
        self, queries: Mapping[str, str], basins: Sequence[str], **parameters: SqlValue
    ) -> Iterator[dict[str, Rows]]:
        """The results of each basin in turn, which is quickest in the order of their codes.

        Each query has the condition `basin = $basin`, and the column `basin`.
        """
        starts = range(0, len(basins), BASINS_PER_QUERY)
        groups = (list(basins[start : start + BASINS_PER_QUERY]) for start in starts)
        asked = ((group, self._ask(queries, group, parameters)) for group in groups)
        for group, answers in ahead(asked, lambda: 1):
            for basin in group:
                yield {
                    name: Rows(
                        spelled_out(sql, parameters | {"basin": basin}),
                        _of_basin(answers[name].result(), basin),
                    )
                    for name, sql in queries.items()
                }

    def _ask(
        self, queries: Mapping[str, str], basins: list[str], parameters: dict[str, SqlValue]
    ) -> dict[str, Future[pa.Table]]:
        parameters = parameters | {"first": min(basins), "last": max(basins), "basins": basins}
        wide = {name: sql.replace("basin = $basin", _THESE_BASINS) for name, sql in queries.items()}
        return {name: self._submit(sql, used_by(sql, parameters)) for name, sql in wide.items()}

    def _submit(self, sql: str, parameters: dict[str, SqlValue]) -> Future[pa.Table]:
        cursor = self._archive.native.duplicate()

        def run() -> pa.Table:
            with cursor:
                return cursor.execute(self._preamble).execute(sql, parameters).to_arrow_table()

        return self._threads.submit(run)


def _of_basin(rows: pa.Table, basin: str) -> pa.Table:
    return rows.filter(pc.equal(rows["basin"], basin))
