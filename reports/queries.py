"""Query results that remember their SQL, so that a page can show it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from textwrap import dedent
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from tage.archive import Archive
from tage.archive.connection import SqlValue, literal


@dataclass(frozen=True)
class Result:
    """Rows, and a query that gives them again when pasted into any DuckDB client."""

    sql: str
    table: pa.Table

    def __iter__(self) -> Iterator[dict[str, Any]]:
        yield from self.table.to_pylist()

    def __len__(self) -> int:
        return len(self.table)

    def column(self, name: str) -> NDArray[Any]:
        """One column as an array, with NaN for a NULL number."""
        return np.asarray(self.table[name].to_numpy())

    def keep(self, chosen: NDArray[np.bool_]) -> "Result":
        """The rows where a mask is true."""
        return Result(self.sql, self.table.filter(chosen))

    def where(self, **values: object) -> "Result":
        """The rows with these values."""
        return self.keep(np.all([self._equals(*pair) for pair in values.items()], axis=0))

    def _equals(self, name: str, value: object) -> NDArray[np.bool_]:
        matches = self.table[name].is_null() if value is None else self.column(name) == value
        return np.asarray(matches)


def fetch(archive: Archive, sql: str, **parameters: SqlValue) -> Result:
    """Run a query with `$name` parameters."""
    shown = re.sub(r"\$(\w+)", lambda name: literal(parameters[name[1]]), dedent(sql).strip())
    return Result(shown, archive.arrow(sql, **parameters))
