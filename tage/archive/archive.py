"""Opening an archive safely: create it whole, wait for a busy one, touch no other file."""

import os
import re
import shutil
import stat
import tempfile
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Self

import duckdb

from tage.archive import member_files, migrations
from tage.archive.blank import write_blank
from tage.archive.connection import STORAGE_VERSION, identifier, literal
from tage.archive.sharing import SharedConnection
from tage.core.errors import ArchiveError, SettingsError
from tage.core.files import draft_of, replacing

WAIT_SECONDS = 5.0
IN_MEMORY = ":memory:"

_IN_BULK = {
    # Members barely compress: it would take a fifth of a study's time to save a fifth of the space.
    "disabled_compression_methods": "alp,alprd,rle,fsst",
    # Each checkpoint writes the last row group of every table again.
    "checkpoint_threshold": "300MB",
    # Rows go to the disk while they are still in the processor's cache.
    "write_buffer_row_group_count": "1",
}
_OWN_TO_THE_CONNECTION = """
    SELECT table_name FROM duckdb_tables() WHERE database_name <> current_database()
    UNION ALL
    SELECT view_name FROM duckdb_views() WHERE temporary AND NOT internal
"""
_EDITS_LEVELS = re.compile(
    r'\b(INTO|UPDATE|DELETE\s+FROM|TRUNCATE|COPY|TABLE)(\s|--.*\n|/\*(?s:.*?)\*/)+("?\w+"?\.)*"?('
    "observation|basin|named_threshold|threshold_term|suspect_period|settled_doubt"
    r"|order_rule|zone_station|issued_forecast|forecast_day|forecast_level)\b",
    re.IGNORECASE,
)
_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def check_copy_path(path: Path) -> Path:
    """Refuse to write a copy over an existing file, unless that is itself a read-only copy."""
    if path.exists() and path.stat().st_mode & _WRITABLE:
        raise SettingsError(
            f"{path} exists, and is not a read-only copy. Give --copy another path."
        )
    return path


def archive_path(path: str | Path | None = None) -> Path:
    """Return the archive's path: `path` if given, or else `$TAGE_DB`, or else `tage.duckdb`."""
    return Path(path or os.environ.get("TAGE_DB") or "tage.duckdb").expanduser()


class Archive(SharedConnection):
    """A TAGE archive, created or upgraded as needed. Close it, or use it in a `with` block.

        with Archive("rivers.duckdb") as archive:
            archive.query("SELECT month, hpum_days FROM hpum WHERE basin = $code", code="A1")

    With `create=False` or `read_only=True`, a missing file is an error. An archive takes one
    writer or many readers; opening waits `wait` seconds for its turn.

    A read-only archive holds its file only while a call runs, so a notebook that keeps one open
    lets other programs write, and sees what they wrote. It holds the file throughout if it is
    used in a `with` block or opened with `hold=True`, which makes many small queries quicker.

    `Archive(":memory:")` has no file, and is gone once closed. `copy_to` saves what it holds.
    """

    def __init__(
        self,
        path: str | Path | None = None,
        *,
        read_only: bool = False,
        create: bool = True,
        wait: float = WAIT_SECONDS,
        hold: bool = False,
    ) -> None:
        self.path, self.read_only, self._wait = archive_path(path), read_only, wait
        self.in_memory = str(self.path) == IN_MEMORY
        if self.in_memory:
            self._create_in_memory(is_allowed=create and not read_only)
            return
        if not self.path.exists():
            if read_only or not create:
                raise ArchiveError(
                    f"There is no archive at {self.path}. "
                    "Create one with `tage ingest` or `tage demo`, or give its path with --db."
                )
            self._create()
        self._open_in_turn()
        if read_only and not hold:
            self._rest()

    def __enter__(self) -> Self:
        self._wake()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def writing_in_bulk(self, largest_bytes: float) -> AbstractContextManager[None]:
        """Favour speed over size within the block. `compact` packs the rows afterwards."""
        if self.in_memory:
            return self.configured(**_IN_BULK)
        # Without a limit, DuckDB would keep all that it writes in its cache.
        return self.configured(**_IN_BULK, memory_limit=f"{900 + 3 * largest_bytes / 1e6:.0f}MB")

    def compact(self) -> None:
        """Give back the space of deleted rows, by copying the rest into a new file."""
        if self.in_memory:
            self.native.execute("CHECKPOINT")
            return
        target = self.path.resolve()
        with draft_of(target) as draft:
            self._copy_into(draft)
            shutil.copymode(target, draft)
            # The lock is held through the swap, except on Windows, which forbids that.
            if os.name == "nt":
                self.close()
            draft.replace(target)
        self.close()
        self._open_in_turn()

    def copy_to(self, path: str | Path) -> None:
        """Write a read-only copy, which others may keep open without locking this archive.

        An earlier copy at that path is replaced in one step. A writable file there is refused.
        """
        with self.held(), replacing(check_copy_path(Path(path))) as draft:
            self._copy_into(draft)
            draft.chmod((draft if self.in_memory else self.path).stat().st_mode & ~_WRITABLE)

    @contextmanager
    def unlocked(self) -> Iterator[None]:
        """Let others use the file during the block, which must not use it itself.

        The file stays locked if closing it would lose a transaction, a temporary table or an
        attached file.
        """
        holds_no_file = self.in_memory or self._resting
        if holds_no_file or self.in_transaction or self.rows(_OWN_TO_THE_CONNECTION):
            yield
            return
        self.close()
        try:
            yield
        finally:
            self._open_in_turn()

    @contextmanager
    def _result(
        self, sql: str, parameters: dict[str, object]
    ) -> Iterator[duckdb.DuckDBPyConnection]:
        # TAGE's steps restate the levels within their own transactions. An edit by hand cannot.
        is_edit = not (self.read_only or self.in_transaction) and _EDITS_LEVELS.search(sql)
        with self.transaction() if is_edit else nullcontext():
            with super()._result(sql, parameters) as result:
                yield result
            if is_edit:
                from tage.archive import levels  # and with it, numba

                levels.restate_basins(self)

    def _add_functions(self) -> None:
        from tage.archive.functions import register_functions  # and with it, numba

        register_functions(self._duckdb)

    def _copy_into(self, draft: Path) -> None:
        (name,) = self.column("SELECT current_database()")
        # ATTACH and CHECKPOINT need to be outside a transaction.
        self.native.execute("CHECKPOINT")
        self.native.execute(
            f"ATTACH {literal(str(draft))} AS tage_copy "
            f"(TYPE duckdb, STORAGE_VERSION {literal(STORAGE_VERSION)})"
        )
        try:
            self.native.execute(f"COPY FROM DATABASE {identifier(name)} TO tage_copy")
            self.native.execute("CHECKPOINT tage_copy")
        finally:
            self.native.execute("DETACH tage_copy")

    def _create(self) -> None:
        try:
            with draft_of(self.path) as draft:
                write_blank(draft)
                if not self.path.exists():
                    # The log of a deleted archive would be replayed into this one.
                    Path(f"{self.path}.wal").unlink(missing_ok=True)
                _place_unless_taken(draft, self.path)
        except (duckdb.Error, OSError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise ArchiveError(f"Cannot create {self.path}: {cause}. Check --db.") from None

    def _create_in_memory(self, *, is_allowed: bool) -> None:
        if not is_allowed:
            raise ArchiveError("An archive in memory starts empty, so it has nothing to read.")
        super().__init__(None)
        # What does not fit in memory would otherwise spill into the working folder.
        spill = Path(tempfile.gettempdir(), f"tage-{os.urandom(8).hex()}")
        self.execute(f"SET temp_directory = {literal(str(spill))}")
        migrations.upgrade(self, 0)

    def _open_in_turn(self) -> None:
        deadline = time.monotonic() + self._wait
        while True:
            try:
                self._open()
                break
            except duckdb.Error as error:
                if not _is_locked(error) or time.monotonic() >= deadline:
                    raise self._explain(error) from None
                time.sleep(0.1)
        self.execute(member_files.around_missing(self))

    def _open(self) -> None:
        if self.read_only:
            if self._connect(read_only=True) != migrations.expected_state():
                self.close()
                self._upgrade()
                self.close()
                self._connect(read_only=True)
            return
        # Opening for writing may merge a database's log into it, which would alter a file that is
        # not an archive. So it is first checked read-only. That is impossible, and not needed, if
        # this process is already writing to it.
        if any(Path(f"{path}.wal").exists() for path in (self.path, self.path.resolve())):
            with suppress(duckdb.ConnectionException):
                self._connect(read_only=True)
                self.close()
        self._upgrade()

    def _connect(self, *, read_only: bool) -> tuple[int, str]:
        """Open the file if it is an archive, and return the state of its schema."""
        super().__init__(self.path, read_only=read_only)
        with self._closed_on_failure():
            return self._checked_state()

    def _upgrade(self) -> None:
        """Open for writing, and bring the schema up to date."""
        state = self._connect(read_only=False)
        if state != migrations.expected_state():
            with self._closed_on_failure():
                migrations.upgrade(self, state[0])

    @contextmanager
    def _closed_on_failure(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            self.close()
            raise

    def _checked_state(self) -> tuple[int, str]:
        state = migrations.stored_state(self)
        if state is None:
            raise self._not_an_archive()
        latest, _ = migrations.expected_state()
        if state[0] > latest:
            raise ArchiveError(
                f"{self.path} has schema version {state[0]}, newer than this TAGE's {latest}. "
                "Upgrade TAGE to open it."
            )
        return state

    def _not_an_archive(self) -> ArchiveError:
        return ArchiveError(
            f"{self.path} is not a TAGE archive, and was left as it is. Give another with --db."
        )

    def _explain(self, error: duckdb.Error) -> ArchiveError:
        if _is_locked(error):
            return ArchiveError(
                f"{self.path} is in use by another process, which has locked it. "
                "Wait for that to finish, or close it, and try again."
            )
        if isinstance(error, duckdb.ConnectionException):
            return ArchiveError(f"{self.path} is open in another mode here. Close it first.")
        if "not a valid DuckDB database" in str(error) or self.path.is_dir():
            return self._not_an_archive()
        return ArchiveError(f"Cannot open {self.path}: {str(error).splitlines()[0]}")


def _is_locked(error: duckdb.Error) -> bool:
    signs = "Could not set lock", "used by another process", "already open in"
    return isinstance(error, duckdb.IOException) and any(sign in str(error) for sign in signs)


def _place_unless_taken(draft: Path, path: Path) -> None:
    """Put a new archive in place, unless another process has just created one there."""
    try:
        os.link(draft, path)
    except OSError:  # the path is taken, or the disk has no hard links
        if not path.exists():
            draft.replace(path)
