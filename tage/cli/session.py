"""What every command needs, imported only once a command runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import tage

if TYPE_CHECKING:
    import pandas as pd


@contextmanager
def session(
    db: Path | None, *, read_only: bool = False, create: bool = False, **options: float
) -> Iterator[tuple["tage.Archive", tage.Monitor]]:
    """The open archive, and a monitor that writes to the terminal."""
    from tage.cli.terminal import Terminal

    opened = tage.Archive(db, read_only=read_only, create=create, hold=True, **options)
    with opened as archive, Terminal() as monitor:
        yield archive, monitor


def show(rows: "pd.DataFrame") -> None:
    """Print a step's summary, unless every basin was refused."""
    from tage.cli.printing import print_table

    if not rows.empty:
        print_table(rows)


def show_apart(rows: "pd.DataFrame", of_wells: str) -> None:
    """Print rivers, then the wells, which fill the column `of_wells`, each with its own columns."""
    if of_wells not in rows:
        show(rows)
        return
    for place, (_, alike) in enumerate(rows.groupby(rows[of_wells].notna())):
        print(end="\n" * place)
        show(alike.dropna(axis=1, how="all"))


def show_with_report(archive: "tage.Archive", rows: "pd.DataFrame", out: Path, lang: str) -> None:
    """Print the summary of a flood, analogue or seasonal step, and write its report."""
    if not rows.empty:
        show(rows.drop(columns="experiment"))
        page = tage.report(archive, experiment=rows["experiment"].iloc[0], out=out, lang=lang)
        print(f"\nReport: {page}")
