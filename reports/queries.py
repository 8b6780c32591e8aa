"""Running a page's queries while another is drawn."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import Self

import pyarrow as pa

from tage.archive import Archive, member_files
from tage.archive.connection import SqlValue
from tage.archive.rows import Rows, spelled_out, used_by
from tage.core.threads import core_count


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
        cursor, used = self._archive.native.duplicate(), used_by(sql, parameters)

        def run() -> pa.Table:
            with cursor:
                return cursor.execute(self._preamble).execute(sql, used).to_arrow_table()

        return Rows(spelled_out(sql, used), self._threads.submit(run))
