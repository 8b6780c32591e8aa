"""After a file is read: naming each column that was left out, and each option that did nothing."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from tage.core.errors import SettingsError
from tage.loaders.ledger import ledger_of
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.source import Source
from tage.loaders.tables.netcdf import meaning_of, role_of
from tage.loaders.vocabulary import VARIABLES, understand_meaning
from tage.loaders.words import plain, quoted, some

_PURPOSES = {
    "--column": "must name a column that can be read that way",
    "--flow-unit": "is for flows that need a unit",
    "--timezone": "is for tables of hours, or of days whose times have an offset such as Z",
    "--totals": "is for rain or PET in NetCDF",
    "--sheet": "is for workbooks",
    "--header": "is for text and workbooks",
    "--where": "is for tables that are read by their header",
    "--decimal": "is for tables whose format leaves the mark open",
}
_AXIS_ROLES = "date", "issue", "lead", "member", "basin"
_REFERENCES = "bounds", "climatology", "coordinates", "grid_mapping"


def accounted(source: Source, options: ReadOptions, readings: list[Reading]) -> list[Reading]:
    """Add to the readings of a record or a grid all that was not used."""
    described = " ".join({part for reading in readings for part in reading.columns})
    warnings = " ".join({warning for reading in readings for warning in reading.warnings})
    left_out, idle = _audit(source, options, _taken(source, options, described), warnings)
    unused = [f"not used: {', '.join([*left_out, *idle])}"] * bool(left_out or idle)
    return [
        replace(reading, columns=[*reading.columns, *unused], idle_options=idle)
        for reading in readings
    ]


def not_used(source: Source, options: ReadOptions) -> list[str]:
    """Say what a file of forecasts did not use, if anything."""
    left_out, idle = _audit(source, options, _taken(source, options, ""), "")
    return [f"Not used: {', '.join([*left_out, *idle])}"] * bool(left_out or idle)


def idle_in(source: Source, options: ReadOptions) -> list[str]:
    """The options that a file of forecasts had no use for."""
    return _audit(source, options, _taken(source, options, ""), "")[1]


def every_option(options: ReadOptions) -> list[str]:
    """The options that were given, as the command line writes them."""
    return _idle(options, {}, options.columns)


def idle_on_grid(source: Source, options: ReadOptions) -> list[str]:
    """The options that a grid cannot use. Once it is recognised, this needs no reading."""
    names = {plain(name): name for name in _contents(source)}
    applied = {"totals": options.totals} if ledger_of(source).variables else {}
    return _idle(options, applied, [key for key in options.columns if not _named_by(key, names)])


def idle_on_basins(options: ReadOptions) -> list[str]:
    """The options that a table of basins cannot use."""
    applied = {"decimal": options.decimal, "missing": options.missing}
    return _idle(options, applied, options.columns)


def refuse_idle(idle: Sequence[str], sources: Sequence[Source]) -> None:
    """Refuse the first option that none of these sources has a use for."""
    if idle:
        option = idle[0]
        name, (first, *others) = option.split()[0], sources
        advice = "Leave it out"
        if name == "--column" and not others and (names := _contents(first)):
            advice = f"Choose from {some(names, 30)}, or leave it out"
        cause = f"has no use in {'any of these files' if others else first}"
        purpose = _PURPOSES.get(name, "is for tables")
        raise SettingsError(first.worded(f"{option} {cause}: it {purpose}. {advice}."))


def _audit(
    source: Source, options: ReadOptions, taken: Mapping[str, str], warnings: str
) -> tuple[list[str], list[str]]:
    """List the columns left out and the idle options. Refuse a file that defies `--column`."""
    contents = _contents(source)
    names, idle = {plain(name): name for name in [*contents, *ledger_of(source).variables]}, []
    names |= {plain(name): name for name in taken}
    for key, meaning in options.columns.items():
        role = heading.role if (heading := understand_meaning(meaning)) else meaning
        named = _named_by(key, names)
        # A warning about a column has already told why it was not read.
        defied = [n for n in named if taken.get(n, "ignore") != role and repr(n) not in warnings]
        if defied and (role in VARIABLES or role == "ignore"):
            raise source.error(
                f"{defied[0]!r} cannot be {'left out' if role == 'ignore' else f'read as {role}'} "
                f"in this file. Leave out --column {quoted(f'{key}={meaning}')}, or save the "
                "values as a plain table"
            )
        idle += [key] * bool(defied or not named)
    left_out = [name for name in contents if name not in taken]
    return left_out, _idle(options, ledger_of(source).options, idle)


def _named_by(key: str, names: Mapping[str, str]) -> list[str]:
    """The column that a key of `--column` names, or the terms of its sum. None if one is absent."""
    for terms in [plain(key)], [plain(term) for term in key.split("+")]:
        if all(term in names for term in terms):
            return [names[term] for term in terms]
    return []


def _idle(options: ReadOptions, applied: Mapping[str, Any], keys: Iterable[str]) -> list[str]:
    idle = [f"--column {quoted(f'{key}={options.columns[key]}')}" for key in keys]
    for name in (option.name for option in fields(options) if option.name != "columns"):
        given = getattr(options, name)
        # A format may add to a list of the user's, but may not put its own word in place of theirs.
        if given and (name not in applied or (isinstance(given, str) and applied[name] != given)):
            idle.append(f"--{name.replace('_', '-')}")
    return idle


def _contents(source: Source) -> list[str]:
    """A table's columns, or a NetCDF file's variables less those that only locate the others."""
    ledger = ledger_of(source)
    if not ledger.variables:
        return list(ledger.columns)
    attributes = (
        variable.attrs.get(key, "") for variable in ledger.variables.values() for key in _REFERENCES
    )
    locating = {name for text in attributes for name in str(text).split()}
    return [
        name
        for name, variable in ledger.variables.items()
        if name not in (*variable.dims, *locating) and role_of(name, variable) not in _AXIS_ROLES
    ]


def _taken(source: Source, options: ReadOptions, described: str) -> dict[str, str]:
    """The role of each column or variable that was read.

    A NetCDF variable was read if it is `described`, or went into a table under another name.
    """
    ledger = ledger_of(source)
    if not ledger.variables:
        return ledger.taken
    taken = {name: role for name, role in ledger.taken.items() if name in ledger.variables}
    filled = {role for name, role in ledger.taken.items() if name not in taken}
    meanings = {
        name: meaning_of(name, variable, options) for name, variable in ledger.variables.items()
    }
    found = {name: heading.role for name, heading in meanings.items() if heading}
    for name, role in found.items():
        if role in filled or re.search(rf"(←|[+,]|and) {re.escape(name)}(?![\w-])", described):
            taken.setdefault(name, role)
    return taken
