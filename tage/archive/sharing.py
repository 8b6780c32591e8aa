"""Letting go of a file between calls, so that an idle reader keeps no writer out."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, TypeVar, cast

import duckdb

from tage.archive.connection import Connection

Function = TypeVar("Function", bound=Callable[..., Any])

# What such a statement sets up would be lost with the connection.
_SETTING_UP = {"ATTACH", "CREATE", "CREATE_FUNC", "LOAD", "PREPARE", "SET", "VARIABLE_SET"}


class SharedConnection(Connection, ABC):
    """A connection that can rest, which means that it opens its file only during each call.

    It stays open for good once it has something to lose, such as a temporary table.
    """

    _resting = False

    @property
    def native(self) -> duckdb.DuckDBPyConnection:
        """DuckDB's own connection. A read-only archive holds its file from then on."""
        self._wake()
        return super().native

    def close(self) -> None:
        """Release the file for good. An open transaction is rolled back."""
        self._resting = False
        super().close()

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keep the file for the whole block, so that its queries all see the same rows."""
        was_resting = self._resting
        self._wake()
        try:
            yield
        finally:
            if was_resting:
                self._rest()

    @abstractmethod
    def _open_in_turn(self) -> None:
        """Connect, waiting for a writer to finish."""

    @contextmanager
    def _result(
        self, sql: str, parameters: dict[str, object]
    ) -> Iterator[duckdb.DuckDBPyConnection]:
        rests_again = self._resting
        self._wake()
        try:
            with super()._result(sql, parameters) as result:
                yield result
            rests_again = rests_again and not _sets_up(sql)
        finally:
            if rests_again:
                self._rest()

    def _wake(self) -> None:
        if self._resting:
            self._resting = False
            try:
                self._open_in_turn()
            except BaseException:
                self._rest()
                raise

    def _rest(self) -> None:
        self.close()
        self._resting = True


def holding(function: Function) -> Function:
    """Decorate a function so that its first argument, an archive, stays open until it returns."""

    @wraps(function)
    def held(archive: SharedConnection, *args: object, **kwargs: object) -> Any:
        with archive.held():
            return function(archive, *args, **kwargs)

    return cast(Function, held)


def _sets_up(sql: str) -> bool:
    # The statements that DuckDB itself adds ahead of a PIVOT have no text.
    statements = duckdb.extract_statements(sql)
    return any(
        statement.type.name in _SETTING_UP and statement.query.strip() for statement in statements
    )
