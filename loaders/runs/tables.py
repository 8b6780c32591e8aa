"""Runs in a table: a row per member and day, or a row per day with a column per member."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tage.core.arrays import Floats, Integers
from tage.loaders.ensembles import labels, leave_out, take_keys
from tage.loaders.formats import fews
from tage.loaders.limits import LARGEST_VALUE
from tage.loaders.reading import ReadOptions
from tage.loaders.record_layout import Columns, RecordLayout
from tage.loaders.record_table import read_days, read_values
from tage.loaders.runs.run import VARIABLES, RunFile, WeatherRun
from tage.loaders.source import Source
from tage.loaders.steps import NOISE_MM
from tage.loaders.tables.dates import looks_like_date, read_dates
from tage.loaders.tables.finding import chosen_table
from tage.loaders.tables.numbers import read_numbers
from tage.loaders.tables.table import Cell, Table, text_of
from tage.loaders.vocabulary import FLOWING, split_unit, understand
from tage.loaders.vocabulary import VARIABLES as KNOWN
from tage.loaders.words import some

_NUMBERED = re.compile(r"(.*?)[ _.-]*(?:member|membre|mem|ens|m)?[ _.-]*(\d{1,3})", re.IGNORECASE)
_LONGEST_DAYS = 20_000


class _RunLayout(RecordLayout):
    def header_score(self, cells: Sequence[str]) -> int:
        named = [((numbered := _numbered(cell)) and numbered[1]) or cell for cell in cells]
        return super().header_score([*named, "date"] if self.has_leads(cells) else named)

    def has_leads(self, header: Sequence[str]) -> bool:
        return None not in (self.position(header, "issue"), self.position(header, "lead"))

    def is_data(self, header: Sequence[str], cells: Sequence[Cell]) -> bool:
        if (issue := self.position(header, "issue")) is None:
            return super().is_data(header, cells)
        return issue < len(cells) and looks_like_date(cells[issue])


def read_table_runs(source: Source, options: ReadOptions) -> RunFile:
    """Read the runs of a table. Without a column for the date of issue, it is a single run."""
    is_xml = fews.recognises(source)
    table = (
        fews.read_table(source) if is_xml else chosen_table(source, _RunLayout(options), options)
    )
    if table is None:
        raise source.error(
            "no header names a date and rain. Add one, such as issue_date,date,member,precip_mm"
        )
    table.refuse_if_empty()
    frames, found, rain = [], RunFile(source), ("", True)
    table.enter_columns()
    for member, member_table, own_options in _members(table, options):
        columns = _RunLayout(own_options).columns(member_table)
        member_table.refuse_if_empty()
        frames.append(_rows(member_table, columns, own_options, member))
        take_keys(member_table, _RunLayout(own_options), "member", "basin", "issue", "lead")
        if "precip_mm" in columns.values:
            position = columns.values["precip_mm"][0]
            rain = member_table.header[position], bool(columns.written_units[position])
    rows = _once_each(source, pd.concat(frames, ignore_index=True))
    keys = rows.reindex(columns=["basin", "issue"])
    for positions in keys.groupby(list(keys), dropna=False).indices.values():
        own_rows = rows.iloc[positions]
        run = _run(source, own_rows)
        found.add(own_rows["basin"].iloc[0] if "basin" in rows else None, run)
        if np.isnan(run.weather[..., 0]).all() and not run.dated:
            found.warnings.append(f"{run.first_day} has no value, so the run begins later")
    found.warnings = list(dict.fromkeys(found.warnings))
    found.warnings += [note.removesuffix(".") for note in dict.fromkeys(table.notes)]
    leave_out(source, FLOWING)
    if not rain[1]:
        found.refuse_metres(rain[0])
    found.refuse_running_totals(rain[0])
    return found


def _note_huge(table: Table, position: int, values: Floats) -> None:
    """Name the numbers that were taken as fill values, since a gap may move a run's first day."""
    rows = np.flatnonzero(np.isnan(values)).tolist()
    cells = pd.Series([text_of(table.columns[position][row]) for row in rows], rows, object)
    numbers = pd.to_numeric(cells.str.replace(",", "."), errors="coerce")
    if len(huge := cells[numbers.abs() > LARGEST_VALUE]):
        lines = some((str(table.lines[row]) for row in huge.index), 5)
        table.notes.append(
            f"{huge.iloc[0]!r} in column {table.header[position]!r} is too large to be weather, "
            f"and is taken as a gap (line {lines})."
        )


def _numbered(header: str) -> tuple[str, str] | None:
    """Split a header like `rain_03 (mm)` into member and meaning. A bare number means rain."""
    name, unit = split_unit(header)
    if understand(header) or not (match := _NUMBERED.fullmatch(name.strip())):
        return None
    heading = understand(match[1] or "precip")
    if heading is None or heading.role not in KNOWN:
        return None
    return str(int(match[2])), heading.role + (
        f" ({unit})" if (unit := unit or heading.unit) else ""
    )


def _members(table: Table, options: ReadOptions) -> Iterator[tuple[str, Table, ReadOptions]]:
    """Yield a table for each member, if members are columns. Unnumbered columns are member 0."""
    layout = _RunLayout(options)
    roles, members = layout.roles(table.header), dict[str, dict[int, str]]()
    for position, header in enumerate(table.header):
        if position not in roles and (numbered := _numbered(header)):
            members.setdefault(numbered[0], {})[position] = numbered[1]
    if not members or layout.position(table.header, "member") is not None:
        yield "1", table, options
        return
    keys = [position for position, role in roles.items() if role not in KNOWN]
    bare = {position: role for position, role in roles.items() if role in KNOWN}
    # A variable that has no column per member is the same for them all.
    varying = {meaning.split()[0] for meanings in members.values() for meaning in meanings.values()}
    shared = [position for position in bare if bare[position] not in varying]
    if control := {position: "" for position in bare if position not in shared}:
        members = {"control" if "0" in members else "0": control} | members
    for member, meanings in members.items():
        kept = [*keys, *shared, *meanings]
        reading = replace(
            table,
            header=[table.header[position] for position in kept],
            lines=list(table.lines),
            columns=[table.columns[position] for position in kept],
        )
        explained = {table.header[i]: meaning for i, meaning in meanings.items() if meaning}
        yield member, reading, options.with_columns(explained)


def _rows(table: Table, columns: Columns, options: ReadOptions, member: str) -> pd.DataFrame:
    layout = _RunLayout(options)
    rows: dict[str, object] = {"line": table.lines, "member": member}
    for name in "member", "basin":
        if (position := layout.position(table.header, name)) is not None:
            rows[name] = labels(table, position)
    if (position := layout.position(table.header, "issue")) is not None:
        rows["issue"] = issues = read_dates(table, position, options.date_order)
    if columns.dates:
        rows["date"] = read_days(table, columns, options)
    else:
        rows["date"] = issues + _leads(table, layout.position(table.header, "lead") or 0, options)
    values = read_values(table, columns, options, noise_mm=NOISE_MM)
    if not values.keys() & set(VARIABLES):
        raise table.source.error("it has no rain, PET or temperature. Is it a weather forecast")
    for name in (name for name in VARIABLES if name in columns.values):
        _note_huge(table, columns.values[name][0], values[name])
    return pd.DataFrame(rows | {name: values.get(name, np.nan) for name in VARIABLES})


def _leads(table: Table, position: int, options: ReadOptions) -> Integers:
    leads = read_numbers(table, [position], options)[position]
    if len(fractional := np.flatnonzero(~np.isin(leads, np.arange(_LONGEST_DAYS)))):
        row = fractional[0]
        cause = "is not a whole number of days. Give one row per day"
        raise table.error(cause, position, table.columns[position][row])
    if len(steps := np.unique(leads)) > 1 and np.diff(steps).min() > 1:
        raise table.source.error("its leads are not consecutive days. Give them in days, not hours")
    return leads.astype(np.int64)


def _once_each(source: Source, rows: pd.DataFrame) -> pd.DataFrame:
    keys = [name for name in ("basin", "issue", "member", "date") if name in rows]
    if rows.duplicated(keys).any():
        rows = rows.drop_duplicates([*keys, *VARIABLES])
        remedy = "Keep one row for each" if "issue" in rows else (
            "Keep one row for each, or tell the runs apart by a column issue_date"
        )  # fmt: skip
        if len(repeated := rows.loc[rows.duplicated(keys), "line"]):
            line = repeated.iloc[0]
            raise source.error(
                f"this member and day came before with another value. {remedy}", line
            )
    # Days before a run was issued are not a forecast.
    return rows[rows["date"] >= rows["issue"]] if "issue" in rows else rows


def _run(source: Source, rows: pd.DataFrame) -> WeatherRun:
    dates = rows["date"].to_numpy().astype("datetime64[D]")
    days = (dates - dates.min()).astype(int)
    member, names = pd.factorize(rows["member"])
    source.check_rows(len(names) * (days.max() + 1))
    weather = np.full((len(VARIABLES), len(names), days.max() + 1), np.nan)
    weather[:, member, days] = [rows[name].to_numpy() for name in VARIABLES]
    return WeatherRun(dates.min().item(), list(names), weather, "issue" in rows)
