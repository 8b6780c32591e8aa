"""Options that several commands share."""

import inspect
import re
from collections.abc import Callable, Iterable
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tage.core.errors import SettingsError

if TYPE_CHECKING:
    from tage.loaders import ReadOptions

Command = Callable[..., None]


def option(*names: str, metavar: str | None = None, help: str) -> Any:
    """A typer option whose help is shown as written, without typer's note of the default."""
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


class Language(StrEnum):
    """The languages of the reports."""

    en = "en"
    fr = "fr"


Lang = Annotated[Language, typer.Option(help="Language of the report.")]
Db = Annotated[
    Path | None, option(metavar="PATH", help="The archive. Default: $TAGE_DB, then tage.duckdb.")
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="Folder for the report.")]
NewExperiment = Annotated[
    str | None, option(metavar="NAME", help="Name for these settings. Default: made from them.")
]
StoredExperiment = Annotated[
    str | None, option(metavar="NAME", help="The experiment. Default: the last one used.")
]
Config = Annotated[Path | None, option(metavar="FILE.toml", help="A file of settings.")]
IssuerFile = Annotated[
    Path | None, option(metavar="FILE.toml", help="The bulletin's issuer: name, logo, comment.")
]
Pdf = Annotated[bool, option("--pdf", help="Print the bulletin to PDF too, with a browser.")]
Discard = Annotated[bool, option("--replace", help="Discard results made with other settings.")]
Variable = Annotated[
    str | None, option(metavar="NAME", help="The variable to read, if the file has several.")
]
Scheduler = Annotated[
    str | None, option(metavar="ADDRESS", help="Compute on this Dask cluster, or a `local` one.")
]
ChosenBasins = Annotated[
    list[str] | None, option(metavar="CODE", help="Only this basin; may be repeated.")
]
BasinCode = Annotated[
    str | None, option(metavar="CODE", help="The basin's code. Default: from the file or its name.")
]
BasinsTable = Annotated[
    Path | None, option(metavar="TABLE", help="A table of code, name, area_km2, lat, lon.")
]
Area = Annotated[float | None, option(metavar="KM2", help="The basin's area.")]
Latitude = Annotated[float | None, option(metavar="DEGREES", help="Its latitude, to compute PET.")]

_READING_OPTIONS = {
    "column": Annotated[
        list[str] | None,
        option(metavar="HEADER=MEANING", help='Explain a header, as in "Abfluss=flow (m3/s)".'),
    ],
    "flow_unit": Annotated[
        str | None, option(metavar="UNIT", help="Such as m3/s or ML/day, if the header has none.")
    ],
    "date_order": Annotated[
        str | None,
        option(metavar="ORDER", help="day-first or month-first, if the dates are ambiguous."),
    ],
    "decimal": Annotated[
        str | None, option(metavar="MARK", help="The decimal mark, '.' or ',', if it is ambiguous.")
    ],
    "missing": Annotated[
        list[str] | None, option(metavar="TEXT", help="Another marker of a missing value.")
    ],
    "timezone": Annotated[
        str | None,
        option(metavar="ZONE", help="The zone of the times, as Europe/Paris. Default: UTC."),
    ],
    "sheet": Annotated[str | None, option(metavar="NAME", help="The sheet of a workbook.")],
    "header": Annotated[
        str | None,
        option(
            metavar="NAMES", help='The columns of a table with no header, as "date,precip,pet".'
        ),
    ],
    "where": Annotated[
        list[str] | None, option(metavar="HEADER=VALUE", help="Keep only the rows with this value.")
    ],
    "stations": Annotated[
        str | None,
        option(metavar="VARIABLE", help="The variable in a table that has a column per station."),
    ],
    "drop_impossible": Annotated[
        bool | None, option("--drop-impossible", help="Turn a few impossible values into gaps.")
    ],
    "totals": Annotated[
        str | None,
        option(
            metavar="SPAN",
            help="What rain in NetCDF covers: day, step, since-midnight, six-hourly, since-start.",
        ),
    ],
}


def with_reading_options(command: Command) -> Command:
    """Add the options of `ReadOptions`, and pass them on as the argument `options`."""
    return with_options(command, "options", _READING_OPTIONS, read_options)


def with_options(
    command: Command, argument: str, annotations: dict[str, Any], gather: Callable[..., object]
) -> Command:
    """Add options to a command, which receives them together as its argument `argument`.

    That argument is the result of calling `gather` with the options that the user gave.
    """

    @wraps(command)
    def gathered(**values: Any) -> None:
        given = {name: value for name in annotations if (value := values.pop(name)) is not None}
        command(**values, **{argument: gather(**given)})

    kept = [p for p in inspect.signature(command).parameters.values() if p.name != argument]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in annotations.items()
    ]
    gathered.__signature__ = inspect.Signature(kept + added)  # type: ignore[attr-defined]
    gathered.__annotations__ = {p.name: p.annotation for p in kept + added}
    return gathered


def read_options(
    column: Iterable[str] = (), where: Iterable[str] = (), header: str = "", **others: Any
) -> "ReadOptions":
    """The options for reading files, from their text on the command line."""
    from tage.loaders import ReadOptions

    return ReadOptions(
        columns=_pairs(column, "--column", "MEANING"),
        where=_pairs(where, "--where", "VALUE"),
        header=[name.strip() for name in re.split("[,;]", header)] if header else (),
        **others,
    )


def _pairs(given: Iterable[str], name: str, blank: str) -> dict[str, str]:
    pairs = {}
    for pair in given:
        header, equals, value = pair.rpartition("=")
        if not equals:
            raise SettingsError(f'Write {name} "{pair}={blank}", with its own {blank.lower()}.')
        pairs[header] = value
    return pairs
