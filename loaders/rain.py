"""Hourly rain scenarios: a row per scenario and hour, or a row per hour with a column for each."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tage.loaders.reading import ReadOptions
from tage.loaders.record_layout import RecordLayout
from tage.loaders.record_table import read_hours, read_values
from tage.loaders.source import Source
from tage.loaders.tables.finding import find_table
from tage.loaders.tables.table import text_of
from tage.loaders.vocabulary import understand


class _RainLayout(RecordLayout):
    def header_score(self, cells: Sequence[str]) -> int:
        return super().header_score([*cells, "precip"]) if len(cells) > 1 else 0


def read_rain(source: Source, options: ReadOptions) -> pd.DataFrame:
    """Rows of `scenario`, `time` in UTC and `precip_mm`, with `basin` if the file names any."""
    layout = _RainLayout(options)
    table = find_table(source, layout, options.sheet)
    if table is None:
        raise source.error("no header names a time and rain. Add one, such as time,precip_mm")
    table.refuse_if_empty()
    header = table.header
    keys = {
        "scenario": layout.position(header, "member"),
        "basin": layout.position(header, "basin"),
    }
    series = {name: position for name, position in keys.items() if position is not None}
    is_long = layout.position(header, "precip") is not None
    names = [""] if is_long else [name for name in header if name and not understand(name)]
    if not names:
        raise source.error("it has no column of rain. Add one, such as precip_mm")
    frames, times = [], None
    for name in names:
        own = RecordLayout(options if is_long else options.with_columns({name: "precip"}))
        columns = own.columns(table)
        if times is None:
            times = read_hours(table, columns, options, list(series.values()))
        labels = {key: [text_of(cell) for cell in table.columns[i]] for key, i in series.items()}
        rain = read_values(table, columns, options, hourly=True)["precip_mm"]
        rows = {"scenario": name or "1", **labels, "time": times, "precip_mm": rain}
        frames.append(pd.DataFrame(rows))
    scenarios = pd.concat(frames).drop_duplicates()
    for row in np.flatnonzero(
        scenarios.duplicated(["scenario", "time", *series.keys() - {"scenario"}])
    )[:1]:
        cause = "this hour came before with other rain. Keep one row per scenario and hour"
        raise source.error(cause, table.lines[scenarios.index[row]])
    return scenarios.reset_index(drop=True)
