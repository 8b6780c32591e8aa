"""Empty archives in memory, where TAGE's views can run on a few rows."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa

from tage.archive import migrations
from tage.archive.connection import Connection, literal

# Scratch archives are reused, because making one takes about as long as scoring a basin.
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


def stand_in(scratch: Connection, name: str, rows: pa.Table, /, **constants: str) -> None:
    """Let views read these rows in place of a table or view, for the rest of the scratch's block.

    Nothing is copied, and the `constants` that all rows share cost nothing to join or group by.
    """
    scratch.native.register(f"{name}_rows", rows)
    columns = "".join(f"{literal(value)} AS {column}, " for column, value in constants.items())
    scratch.execute(f"CREATE TEMPORARY VIEW {name} AS SELECT {columns}* FROM {name}_rows")
