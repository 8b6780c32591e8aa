"""Opening an archive safely."""

import os
from pathlib import Path
from typing import Self

import duckdb

from tage.archive import migrations
from tage.archive.connection import Connection
from tage.archive.functions import register_functions
from tage.errors import ArchiveError


class Archive(Connection):
    """A TAGE archive, created or upgraded as needed. Close it, or use it in a `with` block.

        with Archive("rivers.duckdb") as archive:
            archive.query("SELECT month, hpum_days FROM hpum WHERE basin = $code", code="A1")

    `path` defaults to `$TAGE_DB`, then `tage.duckdb`. With `create=False` or `read_only=True`, a
    missing file is an error.
    """

    def __init__(
        self, path: str | Path | None = None, *, read_only: bool = False, create: bool = True
    ) -> None:
        self.path = Path(path or os.environ.get("TAGE_DB") or "tage.duckdb").expanduser()
        if not self.path.exists() and (read_only or not create):
            raise ArchiveError(
                f"There is no archive at {self.path}. "
                "Create one with `tage ingest` or `tage demo`, or give its path with --db."
            )
        try:
            self._open(read_only=read_only)
        except (duckdb.Error, OSError) as error:
            raise ArchiveError(f"Cannot open {self.path}: {error}") from None
        register_functions(self.native)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _open(self, *, read_only: bool) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        super().__init__(self.path, read_only=read_only)
        try:
            state = self._checked_state()
            if state == migrations.expected_state():
                return
            if read_only:
                self.close()
                self._open(read_only=False)
                self.close()
                super().__init__(self.path, read_only=True)
            else:
                migrations.upgrade(self, state[0])
        except BaseException:
            self.close()
            raise

    def _checked_state(self) -> tuple[int, str]:
        state = migrations.stored_state(self)
        if state is None:
            raise ArchiveError(
                f"{self.path} is not a TAGE archive, and was left as it is. "
                "Give another path with --db."
            )
        latest, _ = migrations.expected_state()
        if state[0] > latest:
            raise ArchiveError(
                f"{self.path} has schema version {state[0]}, newer than this TAGE's {latest}. "
                "Upgrade TAGE to open it."
            )
        return state
