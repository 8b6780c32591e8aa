"""Empty archives in memory, where TAGE's views can run on a few rows."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from tage.archive import migrations
from tage.archive.connection import Connection

# Scratch archives are reused, because making one takes longer than most uses of it.
_idle: defaultdict[tuple[str, ...], list[Connection]] = defaultdict(list)


@contextmanager
def scratch_archive(threads: int, views: tuple[str, ...]) -> Iterator[Connection]:
    """An archive with those views, for this block alone. Whatever the block does is undone."""
    try:
        scratch = _idle[views].pop()
    except IndexError:
        scratch = Connection(None)
        needed = migrations.names_behind(" ".join(views))
        definitions = [sql for name, sql in migrations.definitions().items() if name in needed]
        scratch.execute("\n".join([*migrations.migrations(), *definitions]))
    scratch.execute(f"SET threads = {threads}")
    with scratch.rehearsal():
        yield scratch
    _idle[views].append(scratch)
