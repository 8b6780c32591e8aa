"""Hub'Eau's `obs_elab`, as JSON or CSV: daily flows in L/s, flagged status/qualification."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from tage.loaders.formats.columns import names, table_headed
from tage.loaders.formats.preamble import of_basin, rows_of_json
from tage.loaders.ledger import ledger_of
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_table import readings_of
from tage.loaders.source import Source
from tage.loaders.tables.finding import opening
from tage.loaders.tables.table import Table, cell_of, fill
from tage.loaders.words import some

NAME = "Hub'Eau"
DAILY_FLOW = "QmnJ"

_Numbered = tuple[int, dict[str, Any]]
_VALUE = "resultat_obs_elab"
_COLUMNS = {
    "date_obs_elab": "date",
    _VALUE: "flow (l/s)",
    "code_statut": "quality",
    "code_qualification": "quality",
}
_KEYS = dict.fromkeys(("code_station", "grandeur_hydro_elab", "latitude", "longitude"), "station")


def recognises(source: Source) -> bool:
    return names(source, "date_obs_elab|grandeur_hydro") or (
        opening(source).lstrip().startswith("{")
        and re.search("obs_elab|grandeur_hydro", opening(source)) is not None
    )


def read(source: Source, options: ReadOptions) -> list[Reading]:
    if "obs_elab" not in opening(source) and not names(source, "date_obs_elab"):
        raise source.error(
            f"it holds real-time flows or levels, not daily means. Ask obs_elab for {DAILY_FLOW}"
        )
    if source.head.lstrip().startswith("{"):
        rows, answer = rows_of_json(source, "data")
        lines = list(range(1, len(rows) + 1))
    else:
        table, answer = table_headed(source, options, "date_obs_elab"), {}
        texts = zip(*map(table.texts, range(len(table.header))), strict=True)
        rows, lines = (
            [dict(zip(map(str.lower, table.header), row, strict=True)) for row in texts],
            table.lines,
        )
    readings = _readings(source, zip(lines, rows, strict=True), options)
    ledger_of(source).taken |= _KEYS
    partial = ["This is one page of a longer answer. `tage fetch` gets all of it."]
    return [
        replace(r, warnings=[*r.warnings, *partial]) if answer.get("next") else r for r in readings
    ]


def _readings(source: Source, rows: Iterable[_Numbered], options: ReadOptions) -> list[Reading]:
    """Return one reading per station.

    A site's own rows repeat those of its stations, so they are used only if there are no others.
    """
    rows = list(rows)
    means = [
        row for row in rows if row[1].get("grandeur_hydro_elab", DAILY_FLOW) in (DAILY_FLOW, "QmJ")
    ]
    if not means:
        quantity = rows[0][1]["grandeur_hydro_elab"]
        raise source.error(f"it holds {quantity}, not daily mean flows. Ask for {DAILY_FLOW}")
    has_stations = any(row.get("code_station") for _, row in means)
    by_code: dict[str, list[_Numbered]] = {}
    for line, row in means:
        if row.get("code_station") or not has_stations:
            code = row.get("code_station") or row.get("code_site") or source.stem
            by_code.setdefault(str(code), []).append((line, row))

    readings = []
    for code, numbered in by_code.items():
        kept, notes = _one_a_day(numbered)
        cells = ((line, [cell_of(row.get(name)) for name in _COLUMNS]) for line, row in kept)
        table = fill(Table(source, list(_COLUMNS), 0, notes=notes), cells, pad=False)
        found = readings_of(
            source, table, replace(options.with_columns(_COLUMNS), decimal=_mark(kept))
        )
        lat, lon = (_degrees(numbered[0][1].get(name)) for name in ("latitude", "longitude"))
        readings += of_basin(source, found, code, lat=lat, lon=lon)
    return readings


def _one_a_day(rows: list[_Numbered]) -> tuple[list[_Numbered], list[str]]:
    """Keep each day's value with the best status. If several such values differ, leave a gap."""
    days: dict[str, list[_Numbered]] = {}
    for line, row in rows:
        days.setdefault(str(row.get("date_obs_elab")), []).append((line, row))
    kept, doubled = [], []
    for day, readings in days.items():
        statuses = [str(row.get("code_statut") or "").zfill(2) for _, row in readings]
        best = [
            pair for pair, status in zip(readings, statuses, strict=True) if status == max(statuses)
        ]
        doubled += [day] * (len({row.get(_VALUE) for _, row in readings}) > 1)
        is_settled = len({row.get(_VALUE) for _, row in best}) == 1
        kept.append((best[0][0], best[0][1] if is_settled else best[0][1] | {_VALUE: None}))
    note = f"It has several flows on {some(doubled, 5)}. The better status is kept, or else a gap."
    return kept, [note] * bool(doubled)


def _mark(rows: list[_Numbered]) -> str:
    """Find the decimal mark. Hub'Eau never groups thousands, so any comma is a decimal one."""
    return "," if any("," in str(row.get(_VALUE)) for _, row in rows) else "."


def _degrees(value: object) -> float | None:
    try:
        return float(str(value).replace(",", "."))
    except ValueError:
        return None
