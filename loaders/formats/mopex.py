"""MOPEX daily series: fixed columns without a header, in mm and °C."""

import re

from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_layout import RecordLayout
from tage.loaders.record_table import readings_of
from tage.loaders.source import Source
from tage.loaders.tables.finding import opening
from tage.loaders.tables.text import read_text

NAME = "MOPEX"

# The date has blanks for zeros, as in `1948 1 1`, and each value fills ten characters.
_ROW = re.compile(r"\d{4}[ \d]\d[ \d]\d(?:[ \d-]{4}\d\.\d{4}){5}\s")
_HEADER = "date,precip,pet,flow_mm,tmax,tmin"


def recognises(source: Source) -> bool:
    return bool(_ROW.match(opening(source) + "\n"))


def read(source: Source, options: ReadOptions) -> list[Reading]:
    lines = [
        line.strip() and ",".join([line[:8].replace(" ", "0"), *line[8:].split()])
        for line in source.lines
    ]
    table = read_text(source, RecordLayout(options), [_HEADER, *lines], first_line=0)
    return readings_of(source, table, options)
