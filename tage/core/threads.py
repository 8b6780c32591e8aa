"""Spreading work over the cores. Kernels release the GIL, so threads are enough."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def core_count() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_in_threads(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int | None = None
) -> list[Result]:
    """Apply a function to the items, by default on one thread per core. Results are in order."""
    if threads == 1:
        return list(map(function, items))
    with ThreadPoolExecutor(threads or core_count()) as pool:
        return list(pool.map(function, items))


def map_ahead(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int = 1, spare: int = 0
) -> Generator[Result, None, None]:
    """Like `map`, but other threads compute the next results while the caller uses this one.

    Items are drawn on the caller's thread, and only as fast as results are taken: one
    ahead for each thread, and `spare` more.
    """
    pool = ThreadPoolExecutor(threads)
    futures = (pool.submit(function, item) for item in items)
    try:
        for future in ahead(futures, lambda: threads + spare):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def ahead(items: Iterable[Item], count: Callable[[], int]) -> Iterator[Item]:
    """Yield each item only once `count()` later ones have been drawn, or none is left."""
    waiting: deque[Item] = deque()
    for item in items:
        waiting.append(item)
        while len(waiting) > count():
            yield waiting.popleft()
    while waiting:
        yield waiting.popleft()
