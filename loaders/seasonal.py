"""Seasonal forecasts on a grid, and series of one value a year."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tage.core.arrays import Floats, Integers
from tage.loaders.grids import Grid, Mesh, read_grids
from tage.loaders.limits import FIRST_YEAR, LAST_YEAR
from tage.loaders.reading import ReadOptions
from tage.loaders.source import Source
from tage.loaders.tables.finding import chosen_table
from tage.loaders.tables.numbers import read_numbers
from tage.loaders.tables.table import Cell, text_of
from tage.loaders.vocabulary import split_unit, understand
from tage.loaders.words import plain

_VALUE_WORDS = ("value", "valeur", "predictand")


@dataclass(frozen=True)
class Hindcasts:
    """Ensemble means [year, target month, lat, lon], for sorted years."""

    years: Integers
    values: Floats
    mesh: Mesh
    months: Floats
    unit: str
    start_month: int | None


def read_hindcasts(source: Source, variable: str | None, start_month: int | None) -> Hindcasts:
    """Read one forecast a year. If several start each year, keep that of `start_month`."""
    grid, *others = read_grids(source, ("year", "time", "member", "month"), variable)
    if others:
        names = ", ".join(one.name for one in (grid, *others))
        raise source.error(f"it has several variables. Choose from {names} with --variable")
    if len(grid.axes.get("year", ())) and len(grid.axes.get("time", ())) > 1:
        raise source.error("it has both years and times. Keep one as the start of each forecast")
    members = grid.along("year" if "year" in grid.axes else "time", "member", "month")
    present = ~np.isnan(members)
    counts = np.where(present.any(axis=1), present.sum(axis=1), np.nan)
    means = np.nansum(members, axis=1, dtype=float) / counts
    years, kept, start_month = _years(source, grid, start_month)
    kept &= ~np.isnan(means).all(axis=(1, 2, 3))
    distinct, rows = np.unique(years[kept], return_index=True)
    if len(distinct) < kept.sum():
        raise source.error("a year has several forecasts. Keep one start a year")
    if not len(distinct):
        raise source.error(f"every value of {grid.name} is missing. Download it again")
    months = grid.axes.get("month", np.ones(1))
    return Hindcasts(distinct, means[kept][rows], grid.mesh, months, grid.unit, start_month)


def _years(
    source: Source, grid: Grid, start_month: int | None
) -> tuple[Integers, np.ndarray, int | None]:
    if "year" in grid.axes:
        return grid.axes["year"].astype(int), np.ones(len(grid.axes["year"]), bool), None
    if "time" not in grid.axes:
        raise source.error(f"{grid.name} has neither years nor start dates. Add an axis `year`")
    starts = pd.DatetimeIndex(grid.axes["time"])
    months = sorted(set(starts.month))
    if start_month not in months and (start_month or len(months) > 1):
        raise source.error(f"its forecasts start in months {months}. Choose with --start-month")
    start_month = start_month or months[0]
    return starts.year.to_numpy(int), np.asarray(starts.month == start_month), start_month


class _YearlyLayout:
    def header_score(self, cells: Sequence[str]) -> int:
        return len(cells) if len(cells) > 1 and _year_column(cells) is not None else 0

    def is_data(self, header: Sequence[str], cells: Sequence[Cell]) -> bool:
        position = _year_column(header) or 0
        return position < len(cells) and text_of(cells[position]).isdecimal()


def read_yearly(source: Source, options: ReadOptions) -> "pd.Series[float]":
    """Read one value a year, as a series named after its column.

    If the table has several columns, `options.columns` can mark one of them as `value`.
    """
    table = chosen_table(source, _YearlyLayout(), options)
    if table is None or (year := _year_column(table.header)) is None:
        raise source.error("no header names a year and a value. Add one, such as year,value")
    if table.lines and not any(text_of(cell)[:1].isdecimal() for cell in table.first_row):
        table.drop_first_row()  # a row of units
    table.refuse_if_empty()
    meanings = {plain(header): plain(meaning) for header, meaning in options.columns.items()}
    others = [
        i
        for i, name in enumerate(table.header)
        if i != year and name and meanings.get(plain(name)) != "ignore"
    ]
    marked = [i for i in others if meanings.get(plain(table.header[i])) in _VALUE_WORDS]
    named = [i for i in others if plain(split_unit(table.header[i])[0]) in _VALUE_WORDS]
    columns = marked or named or [i for i in others if table.has_digits(i)]
    if len(columns) != 1:
        example = table.header[(columns or [year])[0]]
        raise source.error(
            f'it needs one column of values. Pick one with --column "{example}=value"'
        )
    values = read_numbers(table, columns, options, signed=columns)[columns[0]]
    by_year: dict[int, float] = {}
    for line, cell, value in zip(table.lines, table.columns[year], values, strict=True):
        text = text_of(cell).removesuffix(".0")
        if not text.isdecimal() or not FIRST_YEAR <= int(text) <= LAST_YEAR:
            raise table.error("is not a year. Write it in full, as 1999", year, cell)
        if not np.isnan(value) and by_year.setdefault(int(text), value) != value:
            raise source.error(f"{text} came before with another value. Keep one row a year", line)
    return pd.Series(by_year, name=table.header[columns[0]], dtype=float).sort_index()


def _year_column(header: Sequence[str]) -> int | None:
    headings = map(understand, header)
    return next((i for i, found in enumerate(headings) if found and found.role == "year"), None)
