"""Asking the views about many basins: a batch at a time, and batches side by side."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from itertools import groupby
from typing import TypeVar

from tage.archive.connection import Connection, literal
from tage.core.threads import core_count, map_ahead

Result = TypeVar("Result")

# Planning a view costs as much as running it for many basins, and a batch must fit in memory.
BASINS_AT_ONCE = 40
# Without a limit, DuckDB would keep all that it reads in its cache.
_MEMORY_MB_A_BATCH = 450


def in_batches(
    archive: Connection,
    basins: Sequence[str],
    work: Callable[[Connection, list[str]], Result],
    size: int | None = None,
) -> Generator[Result, None, None]:
    """Yield the result of `work` for each batch of `basins`, which must be sorted.

    `work` may read the archive and make temporary tables, but may write nothing else.
    """
    # The views compute every basin between a batch's first and last, so a batch is made only of
    # basins that are close together in the archive's order.
    codes = archive.column("SELECT basin FROM basin ORDER BY basin")
    group = {code: place // (size or BASINS_AT_ONCE) for place, code in enumerate(codes)}
    batches = [list(own) for _, own in groupby(basins, group.get)]
    if len(batches) < 2 or archive.in_transaction:  # others cannot see uncommitted rows
        yield from (work(archive, batch) for batch in batches)
        return

    def on_its_own(job: tuple[Connection, list[str]]) -> Result:
        with closing(job[0]):
            return work(*job)

    threads, jobs = core_count(), ((archive.beside(), batch) for batch in batches)
    with (
        archive.configured(threads="1", memory_limit=f"{_MEMORY_MB_A_BATCH * (threads + 1)}MB"),
        closing(map_ahead(on_its_own, jobs, threads)) as results,
    ):
        yield from results


def of_basins(experiment: str, basins: Sequence[str]) -> str:
    """The SQL condition that selects a batch.

    It is a range of codes, because DuckDB pushes a range down to every table, but not a list.
    """
    ends = " AND ".join(literal(code) for code in (min(basins), max(basins)))
    return f"experiment = {literal(experiment)} AND basin BETWEEN {ends}"
