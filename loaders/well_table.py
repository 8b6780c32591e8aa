"""From a table's heads or depths to one head a day, with what the heads are above."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tage.core.arrays import Mask
from tage.core.errors import DataError
from tage.core.gaps import name_gaps
from tage.loaders.basins import ground_heights
from tage.loaders.reading import GROUND, Basin, ReadOptions
from tage.loaders.record_layout import Columns
from tage.loaders.tables.table import Table, text_of
from tage.loaders.tables.times import split_stamps
from tage.loaders.well_words import datum_in, flagged_dry, says_dry
from tage.loaders.words import quoted, some

_STORED = "head_m", "depth_m"
_MOST_REPEATED = 0.1  # of the times. One hour a year comes twice, when daylight saving ends


def well_column(columns: Columns) -> str | None:
    """The name of a table's heads or depths, if it has any."""
    return next((name for name in _STORED if name in columns.values), None)


def without_times(table: Table, columns: Columns) -> tuple[Table, list[str] | None]:
    """The table with its dates as they are written, less the time of day, and those times.

    A well is dipped at any hour, and a logger may have any step.
    """
    position = columns.dates[0]
    if columns.clock is not None:
        return table, table.texts(columns.clock)
    if len(columns.dates) > 1 or table.matching(position, r"\d+[/.-]\d+[/.-]\d+") is not None:
        return table, None
    days, stamps = list(split_stamps(table.columns[position])["day"]), table.texts(position)
    if days == stamps:
        return table, None
    cells = [days if i == position else cells for i, cells in enumerate(table.columns)]
    return replace(table, columns=cells), stamps


def without_dry_words(table: Table, columns: Columns, name: str) -> tuple[Table, Mask]:
    """The table with `dry` as a gap and `<98.5` as its number, and the rows that were dry."""
    position, beyond = columns.values[name][0], ">" if name == "depth_m" else "<"
    is_dry = np.zeros(len(table.lines), bool)
    if table.matching(position, r"[-\d.,]*|NA") is None:
        cells = table.columns[position]
        texts = {cell: text_of(cell) for cell in set(cells)}
        read = {cell: text.lstrip("<>= ") for cell, text in texts.items() if text[:1] == beyond}
        read |= {cell: "" for cell, text in texts.items() if says_dry(text)}
        is_dry |= [cell in read for cell in cells]
        numbers = [read.get(cell, cell) for cell in cells]
        replaced = [numbers if i == position else other for i, other in enumerate(table.columns)]
        table = replace(table, columns=replaced)
    for flags in map(table.texts, columns.quality):
        is_dry |= np.isin(flags, [*filter(says_dry, set(flags))])
    return table, is_dry


def with_dry_days(table: Table, days: pd.DataFrame, dry: "pd.Series[Any]") -> pd.DataFrame:
    """Flag the days that have a dry row."""
    if not (is_dry := days.index.isin(dry)).any():
        return days
    flags = days.reindex(columns=["flow_quality"])["flow_quality"].astype(object)
    table.notes.append(f"The well was dry on {name_gaps(days.index[is_dry].to_numpy('M8[D]'))}.")
    return days.assign(flow_quality=flags.mask(is_dry, flags.map(flagged_dry)))


def daily_means(table: Table, name: str, rows: pd.DataFrame, times: list[str]) -> pd.DataFrame:
    """Give each of a well's rows the mean of its day, and all of that day's flags.

    Rows that mostly share their times are several series, and are left for the caller to refuse.
    """
    timed = rows.assign(time=np.array(times, object)[rows.index]).dropna(subset=name)
    timed = timed.drop_duplicates(["date", "time", name])
    if timed["date"].is_unique or timed.duplicated(["date", "time"]).mean() > _MOST_REPEATED:
        return rows
    days = timed.groupby("date")
    table.notes.append(
        f"Several readings of a day are stored as their mean, on {(days.size() > 1).sum():,} days."
    )
    rows = rows.assign(**{name: rows["date"].map(days[name].mean().round(4))})
    if "flow_quality" in rows:
        flags = days["flow_quality"].agg(lambda flags: "/".join(dict.fromkeys(flags.dropna())))
        rows["flow_quality"] = rows["date"].map(flags[flags != ""])
    return rows


def well_of(
    table: Table, columns: Columns, code: str, rows: pd.DataFrame, options: ReadOptions
) -> Basin:
    """What the table says of the well that has these rows."""
    position = columns.values[well_column(columns) or ""][0]
    is_depth, header = "depth_m" in columns.values, table.header[position]
    datum = GROUND if is_depth else datum_in(columns.written_units[position])
    if is_depth and rows["depth_m"].median() < 0:
        meaning = f"{header}=head ({columns.values['depth_m'][1].name} above ground)"
        table.notes.append(
            f"The depths of {header!r} are negative, which puts the water above the ground. If it "
            f"is below, load the file again with --replace --column {quoted(meaning)}."
        )
    found = None if datum != GROUND else ground_heights(table, options)
    grounds = [] if found is None else pd.Series(found[rows.index]).dropna().unique().tolist()
    if len(grounds) > 1:
        raise table.source.error(
            f"well {code} has several heights of the ground ({some(map(text_of, grounds))}). "
            "Keep one, or give heads"
        )
    try:
        return Basin(code, measures="head", ground_m=next(iter(grounds), None), datum=datum)
    except DataError as error:
        raise table.source.error(str(error).removesuffix(".")) from None


def as_heads(days: pd.DataFrame) -> pd.DataFrame:
    """Turn any depths into heights above the ground."""
    if "depth_m" not in days:
        return days
    return days.assign(depth_m=0.0 - days["depth_m"]).rename(columns={"depth_m": "head_m"})
