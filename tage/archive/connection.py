"""One SQLAlchemy connection to DuckDB, with transactions and bulk transfer through Arrow."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeAlias

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import sqlalchemy
from sqlalchemy.exc import DBAPIError
from sqlalchemy.pool import NullPool

SqlValue: TypeAlias = str | int | list[str] | list[int]


class Connection:
    """SQL takes its values as `$name` parameters, never by string formatting.

    A failing statement raises DuckDB's own exception. Without a path, the database is in memory.
    """

    def __init__(self, path: Path | None, *, read_only: bool = False) -> None:
        # Without the prefix, DuckDB would also open a CSV or SQLite file as if it were a database.
        database = f"duckdb:{path.absolute()}" if path else ":memory:"
        engine = sqlalchemy.create_engine(
            sqlalchemy.URL.create("duckdb", database=database),
            poolclass=NullPool,
            connect_args={"read_only": read_only},
        )
        with _native_errors():
            self._connection = engine.connect()
        self.execute("SET enable_progress_bar = false")
        # Merging row groups would write every member twice, and leave the first copy as dead space.
        self.execute("SET max_vacuum_tasks = 0")

    @property
    def native(self) -> duckdb.DuckDBPyConnection:
        """DuckDB's own connection, for what SQLAlchemy has no word for."""
        connection: duckdb.DuckDBPyConnection = self._connection.connection.driver_connection  # type: ignore[assignment]
        return connection

    def close(self) -> None:
        """Release the file. An open transaction is rolled back."""
        self._connection.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Commit all of the block or none of it. A nested block joins the outer one."""
        if self._connection.in_transaction():
            yield
        else:
            with _native_errors(), self._connection.begin():
                yield

    @contextmanager
    def rehearsal(self) -> Iterator[None]:
        """Undo whatever the block does. It cannot be within a transaction."""
        with _native_errors(), self._connection.begin() as transaction:
            yield
            transaction.rollback()

    @contextmanager
    def configured(self, **settings: str) -> Iterator[None]:
        """Change settings of DuckDB's within the block."""
        earlier = self.rows(
            "SELECT name, value FROM duckdb_settings() WHERE name IN $names", names=[*settings]
        )
        for name, value in settings.items():
            self.execute(f"SET {name} = {literal(value)}")
        try:
            yield
        finally:
            with suppress(duckdb.Error):  # after a full disk, the first error is the one to report
                for name, value in earlier:
                    self.execute(f"SET {name} = {literal(value)}")

    def execute(self, sql: str, /, **parameters: object) -> None:
        """Run statements whose result is of no interest."""
        with self._result(sql, parameters):
            pass

    def change(self, sql: str, /, **parameters: object) -> int:
        """Run an INSERT, UPDATE or DELETE, and return how many rows it touched."""
        with self._result(sql, parameters) as result:
            return result.rowcount

    def run_script(self, sql: str) -> pa.Table:
        """Run a user's statements, all or nothing, and return the rows of the last."""
        with self.transaction():
            result = self.native.execute(sql)
            return pa.table({}) if result is None else result.to_arrow_table()

    def rows(self, sql: str, /, **parameters: object) -> list[tuple[Any, ...]]:
        """The result as plain Python values."""
        with self._result(sql, parameters) as result:
            return [tuple(row) for row in result]

    def column(self, sql: str, /, **parameters: object) -> list[Any]:
        """The first column of the result."""
        return [row[0] for row in self.rows(sql, **parameters)]

    def query(self, sql: str, /, **parameters: object) -> pd.DataFrame:
        """The result as a DataFrame."""
        with self._result(sql, parameters) as result:
            frame: pd.DataFrame = result.cursor.df()
            return frame

    def arrow(self, sql: str, /, **parameters: object) -> pa.Table:
        """The result as an Arrow table, which keeps NULL apart from NaN, and dates as dates."""
        with self._result(sql, parameters) as result:
            return result.cursor.to_arrow_table()

    @contextmanager
    def staged(self, name: str, rows: pa.Table) -> Iterator[None]:
        """Let the SQL of the block read `rows` under `name`."""
        with self.transaction():
            self.native.register(name, rows)
            yield
            # On failure the rollback drops it, and the aborted transaction would refuse this.
            self.native.unregister(name)

    def append(self, table: str, rows: pa.Table, /, **constants: object) -> None:
        """Add rows to one of TAGE's tables, with `constants` for the columns they all share."""
        columns = [f"${name} AS {name}" for name in constants] + rows.column_names
        with self.staged("new_rows", rows):
            self.execute(
                f"INSERT INTO {table} BY NAME SELECT {', '.join(columns)} FROM new_rows",
                **constants,
            )

    @contextmanager
    def _result(
        self, sql: str, parameters: dict[str, object]
    ) -> Iterator[sqlalchemy.CursorResult[Any]]:
        with (
            self.transaction(),
            _native_errors(),
            self._connection.exec_driver_sql(sql, parameters or None) as result,
        ):
            yield result


@contextmanager
def _native_errors() -> Iterator[None]:
    try:
        yield
    except DBAPIError as error:
        raise (error.orig or error) from None


def literal(value: SqlValue) -> str:
    """A value written as SQL, for the few places that take no parameter."""
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    return "'" + value.replace("'", "''") + "'" if isinstance(value, str) else str(value)


def as_lists(rows: np.ndarray) -> pa.LargeListArray:
    """A column with one list for each position along the first axis."""
    return lists_of(np.full(len(rows), np.prod(rows.shape[1:], dtype=int)), rows.ravel())


def lists_of(sizes: np.ndarray, values: object) -> pa.LargeListArray:
    """A column of lists of those sizes, whose values are laid end to end."""
    return pa.LargeListArray.from_arrays(np.concatenate([[0], np.cumsum(sizes)]), values)


def identifier(name: str) -> str:
    """A name quoted for SQL."""
    return '"' + name.replace('"', '""') + '"'
