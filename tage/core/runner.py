"""The one way to do something for each basin: read many, compute side by side, write in bulk.

    with closing(for_each(basins, work, read=read_many, size=100)) as results:
        for batch in batched(results, 100):
            write(batch)

Only the caller's thread reads and writes, so `work` needs no archive and may run on a cluster.
"""

from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, TypeVar

from tage.core.threads import core_count, map_ahead

if TYPE_CHECKING:
    from tage.core.cluster import Cluster

Item = TypeVar("Item")
Job = TypeVar("Job")
Result = TypeVar("Result")


def for_each(
    items: Iterable[Item],
    work: Callable[[Job], Result],
    *,
    read: Callable[[list[Item]], Iterable[Job]],
    size: int,
    on: "Cluster | int | None" = None,
    lost: Callable[[Exception], Result] | None = None,
    spare: int = 0,
) -> Generator[Result, None, None]:
    """Yield the result of each job in turn. `read` makes the jobs of `size` items at a time.

    `on` is a cluster or a number of threads, by default one per core. Items are read only as fast
    as results are taken, so memory does not grow with their number. `spare` more results are
    made ready while the caller is busy. `lost` gives the result of a job that a cluster could not
    finish.
    """
    jobs = chain.from_iterable(map(read, batched(items, size)))
    if on is None or isinstance(on, int):
        yield from map_ahead(work, jobs, on or core_count(), spare)
        return
    for result in on.map(work, jobs, spare):
        if not isinstance(result, Exception):
            yield result
        elif lost:
            yield lost(result)
        else:
            raise result


def batched(
    items: Iterable[Item], size: int, weigh: Callable[[Item], int] = lambda _: 0, most: int = 1
) -> Iterator[list[Item]]:
    """Lists of up to `size` items. One also ends once their weights add up to `most`."""
    batch, weight = [], 0
    for item in items:
        batch.append(item)
        weight += weigh(item)
        if len(batch) == size or weight >= most:
            yield batch
            batch, weight = [], 0
    if batch:
        yield batch
