"""How a step tells its caller what is going on."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from tage.core.errors import DataError

Item = TypeVar("Item")

_log = logging.getLogger("tage")


class Monitor:
    """Logs to the `tage` logger, and stops at the first basin or file that is refused.

    Subclass it to show progress, or to carry on past a refusal as the command line does.
    """

    def track(self, items: Sequence[Item], task: str) -> Iterable[Item]:
        """Yield the items that a task works through."""
        return items

    def summarise(self, summary: str) -> None:
        """A result, as soon as it is known: what was understood of a file, say."""
        _log.info(summary)

    def note(self, message: str) -> None:
        """Something worth knowing."""
        _log.info(message)

    def warn(self, message: str) -> None:
        """Something that may make the results mislead."""
        _log.warning(message)

    def outdate(self, message: str) -> None:
        """New data have made stored results stale."""
        self.warn(message)

    def refuse(self, error: DataError) -> None:
        """One basin or file cannot be used. Returning lets the step go on with the others."""
        raise error


@dataclass
class Relay(Monitor):
    """Passes everything on to another monitor. A subclass changes what it must."""

    monitor: Monitor

    def track(self, items: Sequence[Item], task: str) -> Iterable[Item]:
        return self.monitor.track(items, task)

    def summarise(self, summary: str) -> None:
        self.monitor.summarise(summary)

    def note(self, message: str) -> None:
        self.monitor.note(message)

    def warn(self, message: str) -> None:
        self.monitor.warn(message)

    def outdate(self, message: str) -> None:
        self.monitor.outdate(message)

    def refuse(self, error: DataError) -> None:
        self.monitor.refuse(error)
