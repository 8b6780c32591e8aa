"""Progress and warnings on stderr, results on stdout."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Self, TypeVar

import typer
from rich.console import Console
from rich.text import Text

from tage.cli.failures import REFUSED
from tage.cli.printing import printable
from tage.core.errors import DataError
from tage.core.monitor import Monitor

Item = TypeVar("Item")


class Terminal(Monitor):
    """The commands' monitor. It carries on past a refused basin or file, then exits with 1."""

    def __init__(self) -> None:
        self._console = Console(stderr=True, highlight=False, soft_wrap=True)
        self._bars = ExitStack()
        self._refused = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        self._bars.close()
        if self._refused and error_type is None:
            raise typer.Exit(REFUSED)

    def track(self, items: Sequence[Item], task: str) -> Iterator[Item]:
        from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

        if not items:
            self.note(f"{task}: nothing to do.")
            return
        columns = f"{task:12}", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(True, True)
        progress = Progress(*columns, console=self._console, redirect_stdout=sys.stdout.isatty())
        with self._bars:
            yield from self._bars.enter_context(progress).track(items)

    def summarise(self, summary: str) -> None:
        print("\n".join(map(printable, summary.split("\n"))), flush=True)

    def note(self, message: str) -> None:
        self._console.print(Text(printable(message)))

    def warn(self, message: str) -> None:
        self._console.print(Text.assemble(("Warning: ", "yellow"), printable(message)))

    def refuse(self, error: DataError) -> None:
        self._refused = True
        self._console.print(Text.assemble(("Error: ", "red"), printable(str(error))))
