"""As much of a SQLAlchemy dialect as TAGE needs: it writes its own SQL, and reflects nothing.

The published dialects either pin DuckDB below 2 or are barely maintained, and all of them import
the PostgreSQL dialect.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import duckdb
import sqlalchemy
from sqlalchemy.dialects import registry
from sqlalchemy.engine.default import DefaultDialect
from sqlalchemy.exc import DBAPIError
from sqlalchemy.pool import NullPool

registry.register("duckdb.tage", __name__, "DuckDBDialect")


class DuckDBDialect(DefaultDialect):
    """Begins each transaction explicitly, as DuckDB would otherwise commit every statement."""

    name, driver, supports_statement_cache = "duckdb", "tage", True

    @classmethod
    def import_dbapi(cls) -> Any:
        return duckdb

    def do_begin(self, dbapi_connection: Any) -> None:
        dbapi_connection.begin()

    def do_rollback(self, dbapi_connection: Any) -> None:
        # SQLAlchemy also rolls back where there is nothing to undo, as after a failed commit.
        with suppress(duckdb.TransactionException):
            dbapi_connection.rollback()


class _OwnCursor:
    """A connection that is its own cursor. DuckDB's cursors would be outside its transaction."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self._connection = connection

    def __getattr__(self, name: str) -> Any:
        return getattr(self._connection, name)

    def cursor(self) -> "_OwnCursor":
        return self

    def close(self) -> None:
        """Leave the connection to whoever opened it."""


def managed(connection: duckdb.DuckDBPyConnection) -> sqlalchemy.Connection:
    """Wrap an open DuckDB connection in a SQLAlchemy one."""
    engine = sqlalchemy.create_engine(
        "duckdb+tage://", creator=lambda: _OwnCursor(connection), poolclass=NullPool
    )
    with native_errors():
        return engine.connect()


@contextmanager
def native_errors() -> Iterator[None]:
    """Raise DuckDB's own exceptions, rather than SQLAlchemy's wrappers."""
    try:
        yield
    except DBAPIError as error:
        raise (error.orig or error) from None
