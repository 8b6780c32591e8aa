"""Readings of the Environment Agency's Hydrology Data Explorer, as CSV or JSON."""

import re

from tage.loaders.formats.columns import column, names, read_columns, table_headed
from tage.loaders.formats.preamble import rows_of_json
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.source import Source
from tage.loaders.tables.finding import opening
from tage.loaders.tables.table import Table, cell_of, fill
from tage.loaders.words import some

NAME = "Environment Agency"

_MEASURE = re.compile(r"/measures/(.+?)-((?:flow|level|rainfall|gw)-[^/]*)$")
_DAILY = {"flow-m-86400-m3s": "flow (m3/s)", "rainfall-t-86400-mm": "precip"}
_HEADS = dict.fromkeys(("gw-dipped-i-mAOD", "gw-logged-i-subdaily-mAOD"), "head (m AOD)")
_FIELDS = "measure", "date", "dateTime", "value", "quality"


def recognises(source: Source) -> bool:
    is_csv = names(source, "measure", "dateTime", "value")
    return is_csv or all(
        sign in opening(source) for sign in ("hydrology/id/measures/", '"dateTime"')
    )


def read(source: Source, options: ReadOptions) -> list[Reading]:
    is_json = source.head.lstrip().startswith("{")
    table = _from_json(source) if is_json else table_headed(source, options, "measure")
    measures, readings = column(table, "measure"), []
    table.take("basin", table.position("measure"))
    found = {measure: _MEASURE.search(measure) for measure in dict.fromkeys(measures)}
    for measure, match in found.items():
        if match and (meaning := (_DAILY | _HEADS).get(match[2].removesuffix("-qualified"))):
            whole = table.part(dict(enumerate(table.header)))
            whole.keep_rows([other == measure for other in measures])
            whole.header.append("basin")
            whole.columns.append([f"EA-{match[1]}"] * len(whole.lines))
            when = "dateTime" if meaning in _HEADS.values() else "date"
            meanings = {"basin": "basin", when: "date", "value": meaning}
            flags = {"quality": "quality"} if meaning != "precip" else {}
            readings += read_columns(whole, options, meanings | flags)
    if not readings:
        kinds = some(match[2] if match else measure for measure, match in found.items())
        raise source.error(
            f"it holds {kinds}. Download the daily mean flow, the daily rainfall, or heads in mAOD"
        )
    return readings


def _from_json(source: Source) -> Table:
    rows = rows_of_json(source, "items")[0]
    for row in rows:
        if isinstance(row.get("measure"), dict):
            row["measure"] = row["measure"].get("@id")
    cells = ([cell_of(row.get(name)) for name in _FIELDS] for row in rows)
    return fill(Table(source, list(_FIELDS), 0), enumerate(cells, 1), pad=False)
