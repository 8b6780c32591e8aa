"""Empty archives in memory, where TAGE's views can run on a few rows."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from tage.archive import migrations
from tage.archive.connection import Connection

_idle: list[Connection] = []  # installing the views takes longer than scoring a basin


class _RollBackError(Exception):
    """Ends the transaction of a block that succeeded."""


@contextmanager
def scratch_archive(threads: int) -> Iterator[Connection]:
    """An archive for this block alone. Whatever the block does to it is undone."""
    try:
        scratch = _idle.pop()
    except IndexError:
        scratch = Connection(None)
        migrations.upgrade(scratch, 0)
    scratch.execute(f"SET threads = {threads}")
    with suppress(_RollBackError), scratch.transaction():
        yield scratch
        raise _RollBackError
    _idle.append(scratch)
