"""Spreading work over a Dask cluster, which is an optional extra."""

import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack
from importlib.metadata import version
from typing import Any, Self, TypeVar

from tage.core.errors import SettingsError, TageError
from tage.core.monitor import Monitor
from tage.core.threads import ahead, core_count

Item = TypeVar("Item")
Result = TypeVar("Result")

LOCAL = "local"
_CONNECT_SECONDS = 10
_MOST_UNDER_WAY = 256  # bounds the scheduler's memory, however large the cluster
_FETCHED_AT_ONCE = 4


class Cluster:
    """A connection to a scheduler, or with `local`, a worker process per core of this machine."""

    def __init__(self, address: str, monitor: Monitor) -> None:
        self._address, self._monitor, self._open = address, monitor, ExitStack()

    def __enter__(self) -> Self:
        try:
            import distributed
        except ImportError:
            raise SettingsError(
                "--scheduler needs Dask. Install TAGE with its extra: pip install '.[cluster]'."
            ) from None
        with self._open:
            # The client would log its own tracebacks of a lost scheduler, which `map` explains.
            log = logging.getLogger("distributed.client")
            self._open.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL)
            target = self._address
            if target == LOCAL:
                target = self._open.enter_context(
                    distributed.LocalCluster(
                        n_workers=core_count(),
                        threads_per_worker=1,
                        dashboard_address="127.0.0.1:0",
                        scheduler_kwargs={"dashboard": False},
                        silence_logs=logging.ERROR,
                    )
                )
            try:
                client = distributed.Client(target, timeout=_CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError, TypeError) as error:
                raise SettingsError(
                    f"No Dask scheduler answers at {self._address}: {error}. Start one with "
                    "`dask scheduler` and give its tcp:// address, or use --scheduler local."
                ) from None
            self._client = self._open.enter_context(client)
            self._check_workers()
            self._open = self._open.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], spare: int = 0
    ) -> Iterator[Result | Exception]:
        """Yield the results in order. If a worker dies, Dask gives its work to another.

        An item that fails, or kills one worker after another, gives its error instead. Up to
        `spare` results are fetched while the caller is busy, and the others wait on their workers.
        """
        from distributed.comm import CommClosedError

        futures = (self._client.submit(function, item, pure=False) for item in items)
        fetchers = ThreadPoolExecutor(_FETCHED_AT_ONCE)
        fetches = (fetchers.submit(_fetch, future) for future in ahead(futures, self._capacity))
        try:
            for fetch in ahead(fetches, lambda: spare):
                yield fetch.result()
        except (CancelledError, CommClosedError, OSError, RuntimeError):
            raise TageError(
                f"The Dask scheduler at {self._address} was lost. "
                "Finished basins are kept; run the command again to resume."
            ) from None
        finally:
            fetchers.shutdown(wait=False, cancel_futures=True)  # closing the client ends the rest

    def _capacity(self) -> int:
        return min(max(2, 2 * sum(self._client.nthreads().values())), _MOST_UNDER_WAY)

    def _check_workers(self) -> None:
        if not self._client.nthreads():
            self._monitor.note(f"Waiting for a worker: run `dask worker {self._address}`.")
            self._client.wait_for_workers(1)
        ours = version("tage")
        for worker, theirs in self._client.run(version, "tage", on_error="return").items():
            if theirs != ours:
                raise SettingsError(f"Worker {worker} lacks TAGE {ours}. Install it there.")


def _fetch(future: Any) -> Any:
    if isinstance(error := future.exception(), CancelledError):
        raise error
    return error or future.result()
