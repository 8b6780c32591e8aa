"""Named thresholds: a row per basin and threshold, or a row per basin with a column for each."""

import math
import re
from collections.abc import Sequence

import pandas as pd

from tage.loaders.basins import basin_columns
from tage.loaders.reading import ReadOptions
from tage.loaders.source import Source
from tage.loaders.tables.finding import find_table
from tage.loaders.tables.numbers import read_numbers
from tage.loaders.tables.table import Cell, Table, text_of
from tage.loaders.vocabulary import (
    FLOW_UNIT_CHOICES,
    FLOW_UNITS,
    MILLIMETRES,
    Unit,
    chosen_flow_unit,
    split_unit,
    understand,
)
from tage.loaders.words import plain

_LABELS = ("threshold", "seuil", "level", "niveau", "name", "nom")
_VALUES = ("value", "valeur")
_UNITS = ("unit", "unite")


class _ThresholdsLayout:
    def header_score(self, cells: Sequence[str]) -> int:
        return len(cells) if len(cells) > 1 and "basin" in basin_columns(cells) else 0

    def is_data(self, header: Sequence[str], cells: Sequence[Cell]) -> bool:
        code = basin_columns(header)["basin"]
        others = (text_of(cell) for position, cell in enumerate(cells) if position != code)
        return any(re.fullmatch(r"[-\d][\d.,\se+]*", text) for text in others)


def read_thresholds(source: Source, options: ReadOptions) -> pd.DataFrame:
    """Rows of `basin`, `name`, and either `flow_mm` or `flow_m3s`."""
    chosen_flow_unit(options.flow_unit)  # a bad option is refused before the file is read
    table = find_table(source, _ThresholdsLayout(), options.sheet)
    if table is None or not table.lines:
        raise source.error("it needs a header with basin, threshold and flow, and rows. Add them")
    header, cells = table.header, [list(column) for column in table.columns]
    facts = basin_columns(header)
    code = facts["basin"]
    label, unit_column = _find(header, _LABELS), _find(header, _UNITS)
    flows = [position for position, text in enumerate(header) if _is_flow(text)]
    if label is None or len(flows) != 1:
        ignored = [plain(name) for name, meaning in options.columns.items() if meaning == "ignore"]
        aside = *facts.values(), unit_column, *(_find(header, [word]) for word in ignored)
        label, flows = None, [i for i, text in enumerate(header) if text and i not in aside]

    found: dict[tuple[str, str], dict[str, object]] = {}
    for position, values in read_numbers(table, flows, options).items():
        for row, (line, value) in enumerate(zip(table.lines, values.tolist(), strict=True)):
            if math.isnan(value):
                continue
            name = split_unit(header[position])[0] if label is None else text_of(cells[label][row])
            key = text_of(cells[code][row]), " ".join(name.split())
            if not all(key) or value < 0:
                raise source.error(
                    "a threshold needs a basin, a name and a flow of 0 or more", line
                )
            in_row = "" if unit_column is None else text_of(cells[unit_column][row])
            unit = _unit(table, position, in_row, options, line)
            stored = "flow_mm" if unit == MILLIMETRES else "flow_m3s"
            entry = {"basin": key[0], "name": key[1], stored: unit.to_stored(value)}
            if found.setdefault(key, entry) != entry:
                raise source.error(f"{key[1]} of basin {key[0]} comes twice. Keep one", line)
    if not found:
        raise source.error("it holds no threshold. Fill in the flows")
    rows = pd.DataFrame(list(found.values()), columns=["basin", "name", "flow_mm", "flow_m3s"])
    return rows.sort_values("basin", kind="stable", ignore_index=True)


def _find(header: Sequence[str], words: Sequence[str]) -> int | None:
    plains = [plain(text) for text in header]
    return next((plains.index(word) for word in words if word in plains), None)


def _is_flow(text: str) -> bool:
    heading = understand(text)
    return heading.role == "flow" if heading else plain(split_unit(text)[0]) in _VALUES


def _unit(table: Table, position: int, in_row: str, options: ReadOptions, line: int) -> Unit:
    header = table.header[position]
    heading = understand(header)
    in_header = heading.unit if heading else split_unit(header)[1]
    written = [text for text in (in_row, in_header, options.flow_unit) if text]
    units = {FLOW_UNITS.get(plain(text)) for text in written}
    unit = units.pop() if len(units) == 1 else None
    if unit is None:
        said = f"is in {' and '.join(written)}" if written else "gives no unit"
        raise table.source.error(
            f"column {header!r} {said}. Give one --flow-unit of {FLOW_UNIT_CHOICES}", line
        )
    return unit
