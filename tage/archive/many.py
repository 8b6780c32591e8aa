"""Reading the rows of many basins with one query."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing
from datetime import date
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as compute

from tage.archive import member_files
from tage.archive.connection import Connection, literal
from tage.core.runner import for_each
from tage.core.threads import core_count

Batch = TypeVar("Batch")
Answer = TypeVar("Answer")


def of_basins(basins: Collection[str]) -> str:
    """The SQL condition that selects some basins.

    It has their range too, because DuckDB pushes a range down to every table, but not a list.
    """
    ends = " AND ".join(literal(code) for code in (min(basins), max(basins)))
    return f"basin BETWEEN {ends} AND list_contains({literal([*basins])}, basin)"


def of_forecasts(experiment: str, day: date, basins: Collection[str]) -> str:
    """The SQL condition that selects those basins' forecasts of one day."""
    return f"experiment = {literal(experiment)} AND issue_date = '{day}' AND {of_basins(basins)}"


def by_key(rows: pa.Table, column: str = "basin") -> dict[str, pa.Table]:
    """Split rows that are sorted by a column, without copying them."""
    if not len(rows):
        return {}
    runs = compute.run_end_encode(rows[column].combine_chunks())
    ends = runs.run_ends.to_numpy()
    spans = zip(runs.values.to_pylist(), np.diff(ends, prepend=0), ends, strict=True)
    return {key: rows.slice(end - size, size) for key, size, end in spans}


def ask_each(
    archive: Connection,
    batches: Sequence[Batch],
    ask: Callable[[Connection, Batch], Answer],
    memory_mb: int = 450,
) -> Iterator[Answer]:
    """Yield what `ask` reads for each batch. The next ones are read meanwhile, side by side.

    `memory_mb` is for each batch. Without a limit, DuckDB would cache all that it reads.
    """
    if len(batches) < 2 or archive.in_transaction:  # other threads cannot see uncommitted rows
        yield from (ask(archive, batch) for batch in batches)
        return
    preamble = member_files.around_missing(archive)

    def on_its_own(job: tuple[Connection, Batch]) -> Answer:
        with closing(job[0]):
            job[0].execute(preamble)
            return ask(*job)

    def connected(group: list[Batch]) -> list[tuple[Connection, Batch]]:
        return [(archive.beside(), batch) for batch in group]

    with (
        archive.configured(threads="1", memory_limit=f"{memory_mb * (core_count() + 1)}MB"),
        closing(for_each(batches, on_its_own, read=connected, size=1)) as answers,
    ):
        yield from answers
