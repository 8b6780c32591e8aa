"""One connection to DuckDB, with SQLAlchemy's transactions and bulk transfer through Arrow."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import duckdb

# Each of these takes as long to import as DuckDB, and a reader may need none.
if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    import pyarrow as pa
    import sqlalchemy

SqlValue: TypeAlias = str | int | list[str] | list[int]

# DuckDB 2 would otherwise write files that DuckDB 1 cannot open. A file keeps its first format.
STORAGE_VERSION = "v1.0.0"

# DuckDB 2 advises using relations, but they bind a query twice. For a view, that costs more than
# the copy that it warns of.
warnings.filterwarnings("ignore", "Arrow output on a DB-API result", module=r"tage\.")


class Listing(NamedTuple):
    """Rows, and each column's name and type, such as `bigint`."""

    columns: dict[str, str]
    rows: list[tuple[Any, ...]]

    def records(self) -> list[dict[str, Any]]:
        """Each row by column name."""
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def part(self, column: str, value: object) -> Listing:
        """The rows that have that value in a column, without the column."""
        at = [*self.columns].index(column)
        return Listing(
            {name: kind for name, kind in self.columns.items() if name != column},
            [row[:at] + row[at + 1 :] for row in self.rows if row[at] == value],
        )


class Connection:
    """A connection to DuckDB. Pass values as `$name` parameters, never by string formatting.

    A failing statement raises DuckDB's own exception. Without a path, the database is in memory.
    """

    def __init__(self, path: Path | None, *, read_only: bool = False) -> None:
        # Without the prefix, DuckDB would also open a CSV or SQLite file as if it were a database.
        database = f"duckdb:{path.absolute()}" if path else ":memory:"
        # The format is set only for a new file, because all of a process's connections to one file
        # must have the same configuration.
        is_new = path is not None and not path.exists()
        self._duckdb = duckdb.connect(
            database,
            read_only,
            {"storage_compatibility_version": STORAGE_VERSION} if is_new else {},
        )
        self._read_only = read_only
        self._sqlalchemy: sqlalchemy.Connection | None = None
        self._has_functions = False
        if path and path.name.lower().partition(".")[0] == "internal":
            self._rename_database()
        # In a Jupyter kernel without ipywidgets there is no bar, and DuckDB refuses the setting.
        with suppress(duckdb.InvalidInputException):
            self._duckdb.execute("SET enable_progress_bar = false")
        # Merging row groups would write every member twice, and leave the first copy as dead space.
        self._duckdb.execute("SET max_vacuum_tasks = 0")
        # DuckDB 2 pushes no filter into a view with subqueries, unless it plans them as DuckDB 1
        # does. Sealing one basin would then take the checksums of all. DuckDB 1 lacks this setting.
        with suppress(duckdb.CatalogException):
            self._duckdb.execute("SET GLOBAL delim_join_as_cte = false")

    @property
    def native(self) -> duckdb.DuckDBPyConnection:
        """DuckDB's own connection, for anything that this class does not offer."""
        self._require_functions()
        return self._duckdb

    @property
    def in_transaction(self) -> bool:
        """Whether a block of `transaction` or `rehearsal` is under way."""
        return self._sqlalchemy is not None and self._sqlalchemy.in_transaction()

    def held(self) -> AbstractContextManager[None]:
        """Stay connected for the whole block, which a subclass might not do otherwise."""
        return nullcontext()

    def beside(self) -> Connection:
        """Another connection to the same database, on which a thread can read what is committed."""
        other = Connection.__new__(Connection)
        other._duckdb, other._read_only = self._duckdb.duplicate(), True
        other._sqlalchemy, other._has_functions = None, False
        return other

    def close(self) -> None:
        """Release the file. An open transaction is rolled back."""
        try:
            if self._sqlalchemy is not None:
                self._sqlalchemy.close()
        finally:
            self._duckdb.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Commit all of the block or none of it. A nested block joins the outer one."""
        if self.in_transaction:
            yield
        else:
            with self._managed() as connection, connection.begin():
                yield

    @contextmanager
    def rehearsal(self) -> Iterator[None]:
        """Undo whatever the block does. It cannot be within a transaction."""
        with self._managed() as connection, connection.begin() as transaction:
            yield
            transaction.rollback()

    @contextmanager
    def configured(self, **settings: str) -> Iterator[None]:
        """Change some of DuckDB's settings for the length of the block."""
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
            return sum(count for (count,) in result.fetchall())

    def run_script(self, sql: str) -> pa.Table:
        """Run a user's statements, all or nothing, and return the rows of the last."""
        import pyarrow as pa

        with self._result(sql, {}) as result:
            return result.to_arrow_table() if result.description else pa.table({})

    def rows(self, sql: str, /, **parameters: object) -> list[tuple[Any, ...]]:
        """The result as plain Python values."""
        with self._result(sql, parameters) as result:
            return result.fetchall()

    def column(self, sql: str, /, **parameters: object) -> list[Any]:
        """The first column of the result."""
        return [row[0] for row in self.rows(sql, **parameters)]

    def listing(self, sql: str, /, **parameters: object) -> Listing:
        """The result as plain Python values, with its columns."""
        with self._result(sql, parameters) as result:
            return Listing(
                {name: kind.id for name, kind, *_ in result.description}, result.fetchall()
            )

    def relations(self) -> dict[str, str]:
        """Each table and view, with its comment, which says what a row stands for."""
        here = "database_name = current_database() AND schema_name = 'main' AND NOT internal"
        return dict(
            self.rows(
                f"""SELECT table_name, coalesce(comment, '') FROM duckdb_tables() WHERE {here}
                UNION ALL
                SELECT view_name, coalesce(comment, '') FROM duckdb_views() WHERE {here}"""
            )
        )

    def query(self, sql: str, /, **parameters: object) -> pd.DataFrame:
        """The result as a DataFrame. A DataFrame among the parameters is a table of that name.

            archive.query("FROM observation JOIN mine USING (date)", mine=frame)

        Its index counts as a column if it has a name, or as `date` if it holds dates.
        """
        import pandas as pd

        frames = {
            name: value for name, value in parameters.items() if isinstance(value, pd.DataFrame)
        }
        values = {name: value for name, value in parameters.items() if name not in frames}
        with self._lent(frames), self._result(sql, values) as result:
            return result.df()

    def arrow(self, sql: str, /, **parameters: object) -> pa.Table:
        """The result as an Arrow table, which keeps NULL apart from NaN, and dates as dates."""
        with self._result(sql, parameters) as result:
            return result.to_arrow_table()

    @contextmanager
    def staged(self, name: str, rows: pa.Table) -> Iterator[None]:
        """Let the SQL of the block read `rows` under `name`."""
        with self.transaction():
            self._duckdb.register(name, rows)
            yield
            # On failure the rollback drops it, and the aborted transaction would refuse this.
            self._duckdb.unregister(name)

    @contextmanager
    def frozen(self, view: str, condition: str = "true") -> Iterator[None]:
        """Compute a view once for the block. The views that stand on it then read that copy."""
        self.execute(f"CREATE TEMPORARY TABLE {view} AS FROM {view} WHERE {condition}")
        try:
            yield
        finally:
            with suppress(duckdb.Error):  # a failed transaction takes the table with it
                self.execute(f"DROP TABLE temp.{view}")

    def append(self, table: str, rows: pa.Table, /, **constants: object) -> None:
        """Add rows to one of TAGE's tables, with `constants` for the columns they all share."""
        columns = [f"${name} AS {name}" for name in constants] + rows.column_names
        with self.staged("new_rows", rows):
            self.execute(
                f"INSERT INTO {table} BY NAME SELECT {', '.join(columns)} FROM new_rows",
                **constants,
            )

    @contextmanager
    def _lent(self, frames: dict[str, pd.DataFrame]) -> Iterator[None]:
        with self.held() if frames else nullcontext():
            try:
                for name, frame in frames.items():
                    self._duckdb.register(name, _with_index(frame))
                yield
            finally:
                for name in frames:
                    with suppress(duckdb.Error):  # a failed transaction takes it with it
                        self._duckdb.unregister(name)

    def _rename_database(self) -> None:
        """DuckDB names a database after its file, and cannot tell it from a schema of that name."""
        with suppress(duckdb.Error):  # another connection of this process has already renamed it
            self._duckdb.execute("ALTER DATABASE internal SET ALIAS TO archive")
        self._duckdb.execute("USE archive")

    def _add_functions(self) -> None:
        """A subclass registers its SQL functions here. It is called when they are first needed."""

    def _require_functions(self) -> None:
        if not self._has_functions:
            self._add_functions()
            self._has_functions = True

    @contextmanager
    def _managed(self) -> Iterator[sqlalchemy.Connection]:
        from tage.archive import dialect

        with self.held():
            if self._sqlalchemy is None:
                self._require_functions()  # which cannot be done within a transaction
                self._sqlalchemy = dialect.managed(self._duckdb)
            with dialect.native_errors():
                yield self._sqlalchemy

    @contextmanager
    def _result(
        self, sql: str, parameters: dict[str, object]
    ) -> Iterator[duckdb.DuckDBPyConnection]:
        # A reader's lone statement needs no transaction, and so no SQLAlchemy.
        if self._read_only and not self.in_transaction and ";" not in sql.rstrip("; \r\n"):
            self._read(sql, parameters)
            yield self._duckdb
        else:
            with (
                self.transaction(),
                self._managed() as connection,
                connection.exec_driver_sql(sql, parameters or None),
            ):
                yield self._duckdb

    def _read(self, sql: str, parameters: dict[str, object]) -> None:
        if "duckdb_functions" in sql.lower():
            self._require_functions()
        try:
            self._duckdb.execute(sql, parameters)
        except duckdb.CatalogException as error:
            # Searching the query for their names would not do, as a user's view may call them.
            if self._has_functions or "function with name" not in str(error).lower():
                raise
            self._require_functions()
            self._duckdb.execute(sql, parameters)


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its index among its columns, since DuckDB reads those alone."""
    if frame.index.names == [None] and frame.index.dtype.kind == "M":
        frame = frame.rename_axis("date")
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    return frame.reset_index(levels) if levels else frame


def literal(value: SqlValue) -> str:
    """A value written as SQL, for the few places that take no parameter.

    The quick commands use it too, because DuckDB 1 imports pandas when it first gets a parameter.
    """
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if not isinstance(value, str):
        return str(value)
    if "\0" in value:  # which would end the statement
        return f"concat_ws(chr(0), {', '.join(map(literal, value.split(chr(0))))})"
    return "'" + value.replace("'", "''") + "'"


def as_lists(rows: np.ndarray) -> pa.LargeListArray:
    """A column with one list for each position along the first axis."""
    import numpy as np

    return lists_of(np.full(len(rows), np.prod(rows.shape[1:], dtype=int)), rows.ravel())


def lists_of(sizes: np.ndarray, values: object) -> pa.LargeListArray:
    """A column of lists of those sizes, whose values are laid end to end."""
    import numpy as np
    import pyarrow as pa

    return pa.LargeListArray.from_arrays(np.concatenate([[0], np.cumsum(sizes)]), values)


def identifier(name: str) -> str:
    """A name quoted for SQL."""
    return '"' + name.replace('"', '""') + '"'
