"""The commands that load files."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

import tage
from tage.cli.options import (
    Area,
    BasinCode,
    BasinsTable,
    Db,
    Latitude,
    option,
    with_reading_options,
)
from tage.cli.session import session, show


@with_reading_options
def ingest(
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="FILE...", help="Files or folders.")
    ] = None,
    *,
    basin: BasinCode = None,
    basins: BasinsTable = None,
    area: Area = None,
    lat: Latitude = None,
    replace: Annotated[bool, option("--replace", help="Overwrite values that differ.")] = False,
    add: Annotated[
        bool, option("--add", help="Also store the table's basins that have no record.")
    ] = False,
    dry_run: Annotated[
        bool, option("--dry-run", help="Say what is understood, and store nothing.")
    ] = False,
    db: Db = None,
    options: "tage.ReadOptions",
) -> None:
    """Load flows, heads, weather and outlines from files.

    Example: tage ingest flows.csv weather.xlsx --basin seine --area 686 --lat 48
    """
    from tage.archive import archive_path
    from tage.cli.terminal import Terminal

    unneeded = dry_run and not archive_path(db).exists()
    create = bool(files or (add and basins))
    opened = nullcontext() if unneeded else tage.Archive(db, read_only=dry_run, create=create)
    with opened as archive, Terminal() as monitor:
        tage.ingest(
            archive,
            files or (),
            basin=basin,
            basins=basins,
            area_km2=area,
            lat=lat,
            options=options,
            replace=replace,
            add=add,
            dry_run=dry_run,
            monitor=monitor,
        )


@with_reading_options
def ingest_weather(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files or folders.")],
    *,
    source: Annotated[str, option(metavar="NAME", help="Name for these forecasts.")],
    basin: Annotated[
        list[str] | None, option(metavar="CODE", help="A basin that they are for; may be repeated.")
    ] = None,
    replace: Annotated[bool, option("--replace", help="Overwrite runs that differ.")] = False,
    db: Db = None,
    options: "tage.ReadOptions",
) -> None:
    """Load a weather model's forecasts, past or present.

    Example: tage ingest-weather seas5/*.nc --source seas5 --basin 45003
    """
    with session(db) as (archive, monitor):
        show(
            tage.ingest_weather(
                archive,
                files,
                source=source,
                basins=basin,
                options=options,
                replace=replace,
                monitor=monitor,
            )
        )


def reference(
    period: Annotated[
        str | None,
        typer.Argument(
            metavar="[YEARS]", help="Such as 1991-2020, or all. Without it, the period is shown."
        ),
    ] = None,
    *,
    db: Db = None,
) -> None:
    """Set or show the years that indices and normals refer to.

    Example: tage reference 1991-2020
    """
    from tage.archive.reference import reference_period

    with session(db, read_only=period is None) as (archive, monitor):
        if period is not None:
            tage.set_reference(archive, period, monitor=monitor)
        years = reference_period(archive)
    span = f"{years[0]}-{years[1]}" if years else "each basin's whole record"
    print(f"The reference period is {span}.")


def settle(
    basins: Annotated[list[str], typer.Argument(metavar="CODE...", help="The basins' codes.")],
    *,
    note: Annotated[str | None, option(metavar="TEXT", help="Why the record is right.")] = None,
    undo: Annotated[bool, option("--undo", help="Raise the doubts again.")] = False,
    db: Db = None,
) -> None:
    """Vouch for an implausible record, to end its warning.

    Example: tage settle H010002001 --note "fed by a karst spring"
    """
    with session(db) as (archive, _):
        show(tage.settle(archive, basins, note=note, undo=undo))
