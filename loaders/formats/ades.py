"""French wells: ADES's `chroniques.txt`, and the CSV of Hub'Eau's `niveaux_nappes/chroniques`."""

from dataclasses import replace

from tage.loaders.formats.columns import (
    blank,
    column,
    names,
    read_columns,
    table_headed,
    with_stations,
)
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.source import Source
from tage.loaders.tables.table import Table
from tage.loaders.words import plain

NAME = "ADES"

_DATES = "Date de la mesure", "date_mesure"
_HEADS = "Côte NGF", "niveau_nappe_eau"
_DEPTHS = "Profondeur relative/repère de mesure", "Profondeur/repère de mesure", "profondeur_nappe"
_STATUSES = "Statut de la mesure", "statut"
_QUALIFICATIONS = "Qualification de la mesure", "qualification"
# Drought orders name a well by its new code.
_CODES = (
    *("Identifiant national BSS", "bss_id"),
    *("Code national BSS", "Ancien code national BSS", "code_bss"),
)


def recognises(source: Source) -> bool:
    return names(source, "|".join(_DATES), "|".join(_HEADS + _DEPTHS))


def read(source: Source, options: ReadOptions) -> list[Reading]:
    table = table_headed(source, options, *_DATES)
    code, head, depth = (_filled(table, headers) for headers in (_CODES, _HEADS, _DEPTHS))
    meanings = dict.fromkeys(_DATES, "date") | dict.fromkeys(_STATUSES + _QUALIFICATIONS, "quality")
    meanings |= {code: "basin"} if code else {}
    if not head and not depth:
        raise source.error("every value is missing. Export it again")
    # Its depths are below a mark on the casing, and not below the ground, so heads come first.
    meanings |= {head: "head (m NGF)"} if head else {depth: "depth (m)"}
    if not head:
        table.notes.append("It has no heads, so its measuring mark is taken for the ground.")
    is_wrong = [plain(text) == "incorrecte" for text in column(table, *_QUALIFICATIONS)]
    blank(table, head or depth, is_wrong, "the producer calls it incorrect")
    day_first = replace(options, date_order=options.date_order or "day-first")
    return with_stations(
        table, read_columns(table, day_first, meanings), code, "", "Y_WGS84", "X_WGS84"
    )


def _filled(table: Table, headers: tuple[str, ...]) -> str:
    return next((header for header in headers if any(column(table, header))), "")
