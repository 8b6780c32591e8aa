"""Hourly rain scenarios: a row per scenario and hour, or a row per hour with a column for each."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tage.loaders.reading import ReadOptions
from tage.loaders.record_layout import RecordLayout
from tage.loaders.record_table import read_row_times, read_values
from tage.loaders.source import Source
from tage.loaders.tables.finding import chosen_table
from tage.loaders.tables.table import Table, text_of

_RAIN_WORD = re.compile("rain|precip|pluie", re.IGNORECASE)


class _RainLayout(RecordLayout):
    def header_score(self, cells: Sequence[str]) -> int:
        is_units = not (cells and cells[0]) and len(set(cells)) < len(cells)
        return super().header_score([*cells, "precip"]) if len(cells) > 1 and not is_units else 0


def read_rain(source: Source, options: ReadOptions) -> pd.DataFrame:
    """Rows of `scenario`, `time` in UTC and `precip_mm`, with `basin` if the file names any."""
    layout = _RainLayout(options)
    table = chosen_table(source, layout, options)
    if table is None:
        raise source.error("no header names a time and rain. Add one, such as time,precip_mm")
    table.refuse_if_empty()
    keys = {"scenario": "member", "basin": "basin"}
    series = {key: i for key in keys if (i := layout.position(table.header, keys[key])) is not None}
    for key, position in series.items():
        table.take(keys[key], position)
    names, frames, times = _rain_columns(table, layout), [], None
    if not names or ("scenario" in series and len(names) > 1):
        raise source.error("it needs a column of rain per scenario, or one beside their names")
    for name in names:
        meanings = {name: "precip", **options.columns} | dict.fromkeys(
            set(names) - {name}, "ignore"
        )
        columns = RecordLayout(replace(options, columns=meanings)).columns(table)
        if times is None:
            times = read_row_times(table, columns, options, list(series.values()))
        labels = {key: [text_of(cell) for cell in table.columns[i]] for key, i in series.items()}
        rain = read_values(table, columns, options, hourly=True)["precip_mm"]
        frames.append(pd.DataFrame({"scenario": name, **labels, "time": times, "precip_mm": rain}))
    rows = pd.concat(frames).drop_duplicates()
    if len(repeated := np.flatnonzero(rows.duplicated(rows.columns.drop("precip_mm")))):
        row = repeated[0]
        cause = "this hour came before with other rain. Keep one row per scenario and hour"
        raise source.error(cause, table.lines[rows.index[row]])
    return rows.reset_index(drop=True)


def _rain_columns(table: Table, layout: RecordLayout) -> list[str]:
    """Find the columns named as rain. If there is none, take every unknown column of numbers."""
    roles = layout.roles(table.header)
    unknown = [
        i for i, name in enumerate(table.header) if name and i not in roles and table.has_digits(i)
    ]
    named = [i for i in roles if roles[i] == "precip"]
    chosen = named + [i for i in unknown if not named or _RAIN_WORD.search(table.header[i])]
    return [table.header[position] for position in sorted(chosen)]
