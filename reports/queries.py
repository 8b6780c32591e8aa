"""Query results that remember their SQL, so that a page can show it."""

import re
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from functools import cached_property
from textwrap import dedent
from typing import Any, Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from tage.archive import Archive
from tage.archive.connection import SqlValue, literal
from tage.threads import core_count


class Result:
    """Rows, and a query that gives them again when pasted into any DuckDB client."""

    def __init__(self, sql: str, rows: pa.Table | Future[pa.Table]) -> None:
        self.sql, self._rows = sql, rows

    @property
    def table(self) -> pa.Table:
        """The rows, waited for if they are still being fetched."""
        return self._rows.result() if isinstance(self._rows, Future) else self._rows

    @cached_property
    def _dicts(self) -> list[dict[str, Any]]:
        return list(self.table.to_pylist())

    def __iter__(self) -> Iterator[dict[str, Any]]:
        yield from self._dicts

    def __len__(self) -> int:
        return len(self.table)

    def column(self, name: str) -> NDArray[Any]:
        """One column as an array, with NaN for a NULL number."""
        return np.asarray(self.table[name].to_numpy())

    def where(self, **values: object) -> "Result":
        """The rows with these values."""
        chosen = np.all([self._equals(*pair) for pair in values.items()], axis=0)
        return Result(self.sql, self.table.filter(chosen))

    def _equals(self, name: str, value: object) -> NDArray[np.bool_]:
        matches = self.table[name].is_null() if value is None else self.column(name) == value
        return np.asarray(matches)


def fetch(archive: Archive, sql: str, **parameters: SqlValue) -> Result:
    """Run a query with `$name` parameters. Those that it does not use are left aside."""
    used = _used(sql, parameters)
    return Result(_spelled_out(sql, used), archive.arrow(sql, **used))


class Background:
    """Runs queries on other threads while this one draws. They see only what is committed."""

    def __init__(self, archive: Archive) -> None:
        self._archive, self._open = archive, ExitStack()

    def __enter__(self) -> Self:
        # Many small queries use the cores better side by side than one by one on all of them.
        # The limit keeps the members of pages already written from piling up in the cache.
        self._open.enter_context(self._archive.configured(threads="1", memory_limit="2500MB"))
        self._threads = ThreadPoolExecutor(core_count())
        self._open.callback(self._threads.shutdown, cancel_futures=True)
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()

    def fetch(self, sql: str, **parameters: SqlValue) -> Result:
        """Queue a query, and return at once."""
        cursor, used = self._archive.native.duplicate(), _used(sql, parameters)

        def run() -> pa.Table:
            with cursor:
                return cursor.execute(sql, used).to_arrow_table()

        return Result(_spelled_out(sql, used), self._threads.submit(run))


def _used(sql: str, parameters: dict[str, SqlValue]) -> dict[str, SqlValue]:
    return {name: value for name, value in parameters.items() if f"${name}" in sql}


def _spelled_out(sql: str, parameters: dict[str, SqlValue]) -> str:
    return re.sub(r"\$(\w+)", lambda name: literal(parameters[name[1]]), dedent(sql).strip())
