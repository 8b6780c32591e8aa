"""Spreading work over the cores. Kernels release the GIL, so threads are enough."""

import os
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def core_count() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_in_threads(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`map`, one thread per core, in order."""
    with ThreadPoolExecutor(core_count()) as pool:
        return list(pool.map(function, items))


def map_ahead(
    function: Callable[[Item], Result], items: Iterable[Item]
) -> Generator[Result, None, None]:
    """`map`, working out the next result in another thread while the caller uses this one."""
    with ThreadPoolExecutor(1) as pool:
        previous = None
        for item in items:
            current = pool.submit(function, item)
            if previous:
                yield previous.result()
            previous = current
        if previous:
            yield previous.result()
