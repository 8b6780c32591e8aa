"""Answers of Hub'Eau's `obs_elab`: daily flows in L/s, flagged status/qualification."""

import json
from dataclasses import replace
from typing import Any

from tage.loaders.formats.preamble import of_basin
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_table import readings_of
from tage.loaders.source import Source
from tage.loaders.tables.table import Table, cell_of, fill

NAME = "Hub'Eau"
DAILY_FLOW = "QmnJ"

_COLUMNS = {
    "date_obs_elab": "date",
    "resultat_obs_elab": "flow (l/s)",
    "code_statut": "quality",
    "code_qualification": "quality",
}


def recognises(source: Source) -> bool:
    return source.head.lstrip().startswith("{") and "obs_elab" in source.head


def read(source: Source, options: ReadOptions) -> list[Reading]:
    try:
        answer = json.loads("\n".join(source.lines))
    except (ValueError, RecursionError):
        raise source.error("the JSON is damaged or cut short. Download it again") from None
    rows = answer.get("data")
    if not (isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows)):
        raise source.error("Hub'Eau's answer holds no flow. Check the station and the dates")
    readings = readings_of_rows(source, rows, options)
    partial = "This is one page of a longer answer. `tage fetch` gets all of it."
    return [replace(r, warnings=[partial] if answer.get("next") else []) for r in readings]


def readings_of_rows(
    source: Source, rows: list[dict[str, Any]], options: ReadOptions
) -> list[Reading]:
    """One reading per station. A site's own rows repeat its stations', and count only alone."""
    has_stations = any(row.get("code_station") for row in rows)
    by_code: dict[str, list[tuple[int, dict[str, Any]]]] = {}
    for line, row in enumerate(rows, 1):
        if (quantity := row.get("grandeur_hydro_elab", DAILY_FLOW)) != DAILY_FLOW:
            raise source.error(f"it holds {quantity}, not daily mean flows. Ask for {DAILY_FLOW}")
        if row.get("code_station") or not has_stations:
            code = row.get("code_station") or row.get("code_site") or source.stem
            by_code.setdefault(str(code), []).append((line, row))

    readings = []
    for code, numbered in by_code.items():
        cells = ((line, [cell_of(row.get(name)) for name in _COLUMNS]) for line, row in numbered)
        table = fill(Table(source, list(_COLUMNS), 0), cells, pad=False)
        found = readings_of(source, table, options.with_columns(_COLUMNS))
        position = (cell_of(numbered[0][1].get(name)) for name in ("latitude", "longitude"))
        lat, lon = (value if isinstance(value, float) else None for value in position)
        readings += of_basin(source, found, code, lat=lat, lon=lon)
    return readings
