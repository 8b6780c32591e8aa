"""Ensembles of flow: long tables, NetCDF, and Delft-FEWS PI-XML."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tage.loaders.accounting import not_used
from tage.loaders.formats import fews
from tage.loaders.ledger import clear_ledger, ledger_of
from tage.loaders.netcdf_table import as_table, find_series
from tage.loaders.reading import ReadOptions
from tage.loaders.record_layout import RecordLayout
from tage.loaders.record_table import read_days, read_values
from tage.loaders.source import Source
from tage.loaders.tables.dates import read_dates
from tage.loaders.tables.finding import chosen_table
from tage.loaders.tables.netcdf import is_netcdf, open_netcdf
from tage.loaders.tables.table import Table, text_of
from tage.loaders.vocabulary import VARIABLES


class _EnsembleLayout(RecordLayout):
    def header_score(self, cells: Sequence[str]) -> int:
        return super().header_score(cells) if self.position(cells, "member") is not None else 0


def read_ensembles(source: Source, options: ReadOptions) -> tuple[pd.DataFrame, list[str]]:
    """Read ensembles as a row per member and day, and return them with any warnings.

    The columns are `member`, `date`, and values named as in `observation`. There are also
    `issue_date` and `basin` if the file gives them.
    """
    clear_ledger(source)
    layout, given = _EnsembleLayout(options), options
    table: Table | None
    if is_netcdf(source) or fews.recognises(source):
        if is_netcdf(source):
            with open_netcdf(source) as variables:
                series = find_series(source, variables, options)
                table, options = as_table(source, variables, series, options)
        else:
            table, options = fews.read_table(source), replace(options, columns={})
        if "member" not in table.header:  # a single run
            table.header.append("member")
            table.columns.append(["1"] * len(table.lines))
        layout = _EnsembleLayout(options)
    else:
        table = chosen_table(source, layout, options)
    if table is None or not layout.header_score(table.header):
        raise source.error("no header names a member, a date and a flow or rain. Add one")
    table.enter_columns()
    take_keys(table, layout, "member", "basin", "issue")
    columns = layout.columns(table)
    table.refuse_if_empty()
    keys: dict[str, object] = {"date": read_days(table, columns, options)}
    if (issue := layout.position(table.header, "issue")) is not None:
        keys["issue_date"] = read_dates(table, issue, options.date_order)
    for name in "member", "basin":
        if (position := layout.position(table.header, name)) is not None:
            keys[name] = labels(table, position)

    rows = pd.DataFrame(keys | read_values(table, columns, options)).drop_duplicates()
    if len(repeated := rows.index[rows.duplicated(list(keys))]):
        row = repeated[0]
        cause = "this member and day came before with another value. Keep one row for each"
        raise source.error(cause, table.lines[row])
    leave_out(source, VARIABLES.keys() - {"flow"})
    unused = [f"{note}." for note in not_used(source, given)]
    return rows.dropna(axis=1, how="all"), [*table.notes, *unused]


def take_keys(table: Table, layout: RecordLayout, *roles: str) -> None:
    """Enter in the source's ledger the columns that tell one forecast or member from another."""
    for role in roles:
        table.take(role, layout.position(table.header, role))


def leave_out(source: Source, roles: Collection[str]) -> None:
    """Strike from the source's ledger the columns that a record would keep, but a forecast not."""
    ledger, roles = ledger_of(source), {*roles, "quality"}
    ledger.taken = {name: role for name, role in ledger.taken.items() if role not in roles}


def labels(table: Table, position: int) -> np.ndarray:
    """Read a column of names, and refuse it if one is empty."""
    cells = list(table.columns[position])
    names = {cell: text_of(cell) for cell in dict.fromkeys(cells)}
    if empty := [cell for cell, label in names.items() if not label]:
        cell = empty[0]
        raise table.error("is empty. Fill it in on every row", position, cell)
    return np.array([names[cell] for cell in cells], object)
