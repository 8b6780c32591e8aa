"""How a step tells its caller what is going on."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from tage.core.errors import DataError

Item = TypeVar("Item")

_log = logging.getLogger("tage")


class Monitor:
    """Receives a step's progress, notes and warnings.

    This base class logs to the `tage` logger, and stops at the first basin or file that is refused.

    Subclass it to show progress, or to carry on past a refusal as the command line does.
    """

    def track(self, items: Sequence[Item], task: str) -> Iterable[Item]:
        """Yield the items that a task works through."""
        return items

    def summarise(self, summary: str) -> None:
        """Report a result as soon as it is known, such as what was understood of a file."""
        _log.info(summary)

    def note(self, message: str) -> None:
        """Report something that is worth knowing, but is not a problem."""
        _log.info(message)

    def warn(self, message: str) -> None:
        """Report something that may make the results misleading."""
        _log.warning(message)

    def outdate(self, message: str) -> None:
        """Report that new data have made stored results stale. By default this is a warning."""
        self.warn(message)

    def refuse(self, error: DataError) -> None:
        """Handle a basin or a file that cannot be used.

        By default the error is raised. If a subclass returns instead, the step goes on with the
        others.
        """
        raise error


@dataclass
class Relay(Monitor):
    """Passes everything on to another monitor. A subclass overrides only what it changes."""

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
