"""The commands that look into the archive or tidy it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import tage
from tage.cli.options import ChosenBasins, Db, option
from tage.cli.session import session

if TYPE_CHECKING:
    import pyarrow as pa


class Format(StrEnum):
    """How `tage sql` prints rows."""

    table = "table"
    csv = "csv"
    json = "json"


def status(db: Db = None) -> None:
    """Show the basins, and the state of each experiment.

    Example: tage status --db rivers.duckdb
    """
    from tage.archive.inventory import survey
    from tage.archive.staleness import describe
    from tage.cli.printing import print_listing
    from tage.methods.lowflow.experiments import stored_experiments

    with session(db, read_only=True) as (archive, monitor):
        found = survey(archive, archive.listing)
        count = len(found.basins.rows)
        monitor.summarise(f"{archive.path}: {_size(archive)}, {count} daily records\n")
        print_listing(found.basins)
        for name, experiment in sorted(stored_experiments(archive).items()):
            results = found.results.part("experiment", name)
            monitor.summarise(f"\n{experiment}\n")
            print_listing(results)
            print_listing(found.forecasts.part("experiment", name))
            for failure in found.failures.part("experiment", name).records():
                monitor.summarise(f"Failed: {failure['message']}")
            # A stale step has its own sentence at the end.
            begun = [row for row in results.records() if row["calibrate"] or row["hindcast"]]
            if not all(row["score"] for row in begun):
                again = not all(row["hindcast"] for row in begun)
                steps = "`tage hindcast`, then `tage score`," if again else "`tage score`"
                monitor.summarise(f"To finish it, run {steps} with --experiment {name}.")
        for heading, listing in found.companions.items():
            if listing.rows:
                monitor.summarise(f"\n{heading}\n")
                print_listing(listing)
        for sentence in [*describe(found.stale), *map(str, found.doubts)]:
            monitor.summarise(f"\n{sentence}")


def tables(
    view: Annotated[
        str | None, typer.Argument(help="A view or table, for the meaning of its columns.")
    ] = None,
    db: Db = None,
) -> None:
    """Show which view answers which question, or its columns.

    Example: tage tables zone_level
    """
    from textwrap import indent

    from tage.archive import catalogue
    from tage.cli.printing import print_listing, printable

    with session(db, read_only=True) as (archive, _):
        if view is None:
            print_listing(archive.listing("SELECT view, question FROM guide"))
            print("\n`tage tables VIEW` gives a view's columns, and a query to start from.")
            return
        view = catalogue.named(archive, view)
        print(printable(f"{view}: {archive.relations()[view]}"), end="\n\n")
        print_listing(catalogue.columns(archive, view))
        examples = dict(archive.rows("SELECT view, example FROM guide"))
        if view in examples:
            print(f"\nExample:\n\n{indent(examples[view], '    ')}")


def sql(
    query: Annotated[str, typer.Argument(help="SQL, or - to read it from stdin.")],
    format: Annotated[Format, typer.Option(help="How to print the rows.")] = Format.table,
    write: Annotated[bool, option("--write", help="Allow changes to the archive.")] = False,
    db: Db = None,
) -> None:
    """Run a query on the archive. `tage tables` says where to start.

    Example: tage sql "SELECT basin, hpum_days FROM hpum WHERE month = 8"
    """
    from tage.archive import staleness
    from tage.cli.printing import print_csv, print_json, print_table

    query = sys.stdin.read() if query == "-" else query
    with session(db, read_only=not write) as (archive, monitor), _sql_errors(archive, query):
        rows = archive.run_script(query)
        if write:
            staleness.refresh_flags(archive)
        found = (
            staleness.find(archive)
            if write
            else staleness.behind_query(archive, query, _keys(rows))
        )
        for sentence in staleness.describe(found):
            monitor.warn(sentence)
    if rows.num_columns:
        {"table": print_table, "csv": print_csv, "json": print_json}[format](rows)


def export(
    source: Annotated[str, typer.Argument(help="A table, a view or a SELECT query.")],
    out: Annotated[Path, typer.Argument(metavar="FILE", help=".csv, .parquet, .xlsx or .nc")],
    experiment: Annotated[str | None, option(metavar="NAME", help="Only this experiment.")] = None,
    basin: ChosenBasins = None,
    db: Db = None,
) -> None:
    """Write rows to CSV, Parquet, xlsx or NetCDF.

    Example: tage export hpum horizons.xlsx
    """
    with session(db, read_only=True) as (archive, monitor), _sql_errors(archive, source):
        print(
            tage.export(
                archive, source, out, experiment=experiment, basins=basin or (), monitor=monitor
            )
        )


def remove(
    basin: Annotated[
        list[str] | None, option(metavar="CODE", help="This basin; may be repeated.")
    ] = None,
    experiment: Annotated[
        str | None,
        option(metavar="NAME", help="This experiment. With --basin, only those basins' results."),
    ] = None,
    field: Annotated[str | None, option(metavar="NAME", help="This gridded field.")] = None,
    source: Annotated[
        str | None, option(metavar="NAME", help="This source of weather forecasts.")
    ] = None,
    db: Db = None,
    zone: Annotated[str | None, option(metavar="NAME", help="This zone of an order.")] = None,
) -> None:
    """Delete basins, zones, experiments or stored weather.

    Example: tage remove --experiment prototype
    """
    with session(db) as (archive, _):
        before = _size(archive)
        removed = tage.remove(
            archive,
            basins=basin or (),
            experiment=experiment,
            field=field,
            source=source,
            zone=zone,
        )
        print(f"Removed {removed['rows'].sum():,} rows. {before} became {_size(archive)}.")


def compact(db: Db = None) -> None:
    """Pack the archive, to give back disk space.

    Example: tage compact --db rivers.duckdb
    """
    with session(db) as (archive, _):
        before = _size(archive)
        archive.compact()
        print(f"{before} became {_size(archive)}.")


def _keys(rows: "pa.Table") -> dict[str, list[str]]:
    """The experiments and basins that some rows name, if they have those columns."""
    return {
        name: column.unique().to_pylist()
        for name, column in zip(rows.column_names, rows.columns, strict=True)
        if name in ("experiment", "basin") and column.type == "string"
    }


def _size(archive: "tage.Archive") -> str:
    return f"{archive.path.stat().st_size / 1e6:,.1f} MB"


@contextmanager
def _sql_errors(archive: "tage.Archive", query: str) -> Iterator[None]:
    import duckdb

    try:
        yield
    except duckdb.Error as error:
        if "read-only mode" in str(error):
            raise tage.DataError(
                "The archive is open read-only. Add --write to change it."
            ) from None
        # A failing Python function adds its traceback after "At:".
        message = str(error).partition("\n\nAt:")[0].rpartition("ValueError: ")[2]
        if isinstance(error, duckdb.CatalogException | duckdb.BinderException):
            from tage.archive.catalogue import explained

            message = explained(archive, query, message)
        raise tage.DataError(message) from None
