"""Empty archives in memory, where TAGE's views can run on a few rows."""

from collections.abc import Iterator
from contextlib import contextmanager

from tage.archive import migrations
from tage.archive.connection import Connection

_idle: list[Connection] = []  # installing the views takes longer than scoring a basin


@contextmanager
def scratch_archive(threads: int) -> Iterator[Connection]:
    """An archive for this block alone. Whatever the block does to it is undone."""
    try:
        scratch = _idle.pop()
    except IndexError:
        scratch = Connection(None)
        migrations.upgrade(scratch, 0)
    scratch.execute(f"SET threads = {threads}")
    with scratch.rehearsal():
        yield scratch
    _idle.append(scratch)
