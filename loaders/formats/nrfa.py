"""The UK National River Flow Archive's CSV: lines of facts, then rows of date, value and flag."""

import re
from dataclasses import replace

from tage.loaders.formats.preamble import capture, of_basin
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_layout import RecordLayout
from tage.loaders.record_table import readings_of
from tage.loaders.source import Source
from tage.loaders.tables.finding import opening
from tage.loaders.tables.table import starts_as_number
from tage.loaders.tables.text import read_text, split

NAME = "NRFA"

_SIGNATURE = re.compile(r'^"?database[" ]*([,;\t])[" ]*id[" ]*\1[" ]*nrfa', re.MULTILINE)
_SERIES = {"gdf": "flow", "ndf": "flow", "cdr": "precip"}


def recognises(source: Source) -> bool:
    return _SIGNATURE.search(opening(source)) is not None


def read(source: Source, options: ReadOptions) -> list[Reading]:
    lines, separator = source.lines, capture(_SIGNATURE.pattern, opening(source)) or "\t"
    start = next(
        (n for n, line in enumerate(lines) if starts_as_number(line.lstrip('"'))), len(lines)
    )
    rows = ([*map(str.strip, split(line, separator))] for line in lines[:start])
    facts = {f"{row[0]} {row[1]}": row[2] for row in rows if len(row) > 2}
    if (kind := facts.get("dataType id", "")) not in _SERIES:
        raise source.error(
            f"it holds {facts.get('dataType name', kind)}, which is not a daily mean. Download the "
            "gauged daily flow (gdf) or the catchment daily rainfall (cdr)"
        )
    # In a file of rain, the third cell is not a flag but the distance to the nearest rain gauge.
    third = "quality" if _SERIES[kind] == "flow" else "ignore"
    header = separator.join(["date", f"{_SERIES[kind]} ({facts.get('dataType units', '')})", third])
    table = read_text(source, RecordLayout(options), [header, *lines[start:], ""], first_line=start)
    if table:
        table.short_lines.clear()  # a row has a third cell only where it has a flag
    readings = readings_of(source, table, options)
    notes = ["These flows are naturalised, and so not those at the gauge."] * (kind == "ndf")
    readings = [replace(reading, warnings=[*reading.warnings, *notes]) for reading in readings]
    return of_basin(source, readings, facts.get("station id"), facts.get("station name"))
