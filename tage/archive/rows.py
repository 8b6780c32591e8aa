"""Query results that remember their SQL, so that a page can show it."""

import re
from collections.abc import Iterator
from functools import cached_property
from textwrap import dedent
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from tage.archive.connection import Connection, SqlValue, literal


class Rows:
    """Rows, and a query that gives them again when pasted into any DuckDB client."""

    def __init__(self, sql: str, table: pa.Table) -> None:
        self.sql, self.table = sql, table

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

    def where(self, **values: object) -> "Rows":
        """The rows with these values."""
        chosen = np.all([self._equals(*pair) for pair in values.items()], axis=0)
        return Rows(self.sql, self.table.filter(chosen))

    def _equals(self, name: str, value: object) -> NDArray[np.bool_]:
        matches = self.table[name].is_null() if value is None else self.column(name) == value
        return np.asarray(matches)


def fetch(archive: Connection, sql: str, **parameters: SqlValue) -> Rows:
    """Run a query with `$name` parameters. Those that it does not use are left aside."""
    used = used_by(sql, parameters)
    return Rows(spelled_out(sql, used), archive.arrow(sql, **used))


def used_by(sql: str, parameters: dict[str, SqlValue]) -> dict[str, SqlValue]:
    """The parameters that a query names."""
    named = set(re.findall(r"\$(\w+)", sql))
    return {name: value for name, value in parameters.items() if name in named}


def spelled_out(sql: str, parameters: dict[str, SqlValue]) -> str:
    """A query with its parameters written in."""
    return re.sub(r"\$(\w+)", lambda name: literal(parameters[name[1]]), dedent(sql).strip())
