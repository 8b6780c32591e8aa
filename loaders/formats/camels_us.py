"""CAMELS-US: a forcing file under three lines of basin facts, and a flow file with no header."""

import re

from tage.loaders.formats.preamble import capture, of_basin
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_layout import RecordLayout
from tage.loaders.record_table import read_record_table, readings_of
from tage.loaders.source import Source
from tage.loaders.tables.text import read_text

NAME = "CAMELS-US"

_NUMBER = r"[ \t]*(-?\d+\.?\d*)[ \t]*\n"
_FORCING = re.compile(rf"{_NUMBER * 3}Year\s+Mnth\s+Day")  # latitude, elevation, area in m²
_FLOW = re.compile(r"\s*\d{8,15} +\d{4} +\d\d +\d\d +-?\d+\.\d+ +[A-Z]")
_FLOW_HEADER = "basin year month day flow_cfs quality"


def recognises(source: Source) -> bool:
    return bool(_FORCING.match(source.head) or _FLOW.match(source.head))


def read(source: Source, options: ReadOptions) -> list[Reading]:
    if facts := _FORCING.match(source.head):
        code = capture(r"^(\d{8,15})_", source.stem)
        readings = read_record_table(source, options)
        return of_basin(source, readings, code, area_km2=float(facts[3]) / 1e6, lat=float(facts[1]))
    table = read_text(source, RecordLayout(options), [_FLOW_HEADER, *source.lines], first_line=0)
    return readings_of(source, table, options)
