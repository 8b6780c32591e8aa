"""What each column of a table of thresholds holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from tage.core.errors import SettingsError
from tage.loaders.basins import basin_columns
from tage.loaders.reading import ReadOptions
from tage.loaders.tables.dates import is_whole_date
from tage.loaders.tables.table import Cell, Table, text_of
from tage.loaders.threshold_units import head_unit, names_heads
from tage.loaders.vocabulary import split_unit, understand, unit_in, unit_of
from tage.loaders.words import month_named, plain

# Where several columns could have a role, the earlier word wins.
_WORDS = {
    "label": "threshold seuil level niveau thresholdname nomduseuil name nom",
    "flow": "value valeur",
    "unit": "unit unite",
    "days": "days jours ndays njours nbjours nbdejours nombredejours numberofdays duree duration",
    "from": "from debut start du datedebut datededebut startdate moisdebut frommonth startmonth",
    "to": "to fin end au datefin datedefin enddate moisfin tomonth endmonth until",
    "months": "months mois month season saison periode period",
    "valid_from": "validfrom inforcefrom effectivefrom effectivedate envigueurle envigueurdepuis "
    "envigueurdepuisle envigueurapartirdu entreeenvigueur datedentreeenvigueur datedeffet "
    "dateeffet datedapplication dateapplication "
    "applicablele applicableapartirdu valableapartirdu",
}
_DAYS = r"(?=.*(jours|days|delai|delay|consecuti|duree|duration|apres|after|nbj|j$))"
# An order's rules go by many names, so they are known by their words.
_RULES = {
    "enter_after": re.compile(
        rf"enterafter|{_DAYS}.*(declench|franchiss|entree|enter|entry|trigger)"
    ),
    "lift_after": re.compile(rf"liftafter|{_DAYS}.*(levee|lever|sortie|lift|exit)"),
    "stations_needed": re.compile(
        r".*stations?(needed|required|requises?|necessaires?)|(nb|nombre|number)(de|of)?stations"
    ),
}
_OF_AN_ORDER = re.compile(r".*(zone|secteur|sector|unitedegestion)")
_ZONE = re.compile(
    r"(code|nom|no?|numero|name|libelle)?(d[eu]|dela)?"
    r"(zone|secteur|sector|departe?ment|dept|dep$|region|county|district|state|area$|unitedegestion)"
)
_DESCRIPTION = re.compile(
    r"(code|nom(?!bre)|name|libelle|altitude|elevation|surface|superficie|population|insee|annee|year|date"
    r"|comment|remarque|note|source|river|riviere|coursdeau|commune|[xy]$|id$)|.*(module|mean$|meanflow|moyen$)"
    r"|ground(level|height|elevation)|(niveau|cote)(du)?(sol|repere|tn)|datum"
)
_THRESHOLD = re.compile(
    r"vigilance|alert|cris[ei]|seuil|threshold|level|niveau|watch|warning|advisory|emergency"
    r"|drought|secheresse|etiage|trigger|stage|severe|critical|low|minim|reserve|handsoff|objectif"
    r"|^(hof|doe|dcr|dv|da|dar|dc|dsv|dsa|dsar|dmb|dmr|qmna|vcn|q)\d*$"
)
_MEANINGS = (
    "basin, threshold, flow, head, depth, unit, days, from, to, months, zone, enter_after, "
    "lift_after, stations_needed, valid_from or ignore"
)


class ThresholdsLayout:
    """Recognises a header with a basin's code and any other column, above rows with a number."""

    def __init__(self, options: ReadOptions) -> None:
        self._meanings = {plain(header): meaning for header, meaning in options.columns.items()}
        for header, meaning in options.columns.items():
            word = plain(split_unit(meaning)[0])
            if word not in map(plain, _MEANINGS.split()) and not understand(meaning):
                raise SettingsError(
                    f"Column '{header}' cannot be read as '{meaning}'. Write HEADER=MEANING, with "
                    f"{_MEANINGS} as the meaning."
                )

    def explained(self, header: Sequence[str]) -> list[str]:
        """The header, with the user's meanings in place of the words that they explain."""
        return [self._meanings.get(plain(text), text) for text in header]

    def header_score(self, cells: Sequence[str]) -> int:
        has_code = "basin" in basin_columns(self.explained(cells))
        return len(cells) if len(cells) > 1 and has_code else 0

    def is_data(self, header: Sequence[str], cells: Sequence[Cell]) -> bool:
        code = basin_columns(self.explained(header))["basin"]
        others = (text_of(cell) for position, cell in enumerate(cells) if position != code)
        return any(re.fullmatch(r"[-\d][\d.,\se+]*", text) for text in others)


@dataclass
class Columns:
    """The positions of the columns by role. If there is a `label`, it names each row's threshold.

    All `zones` group the basins, and the one with the role `zone` has the zones of the order.
    `heads` are those of the `flows` that are only for wells.
    `unsure` are columns of numbers that may or may not be thresholds, and `unused` those of
    numbers or dates that are none, but may be rules.
    """

    header: list[str]
    roles: dict[str, int]
    flows: list[int] = field(default_factory=list)
    heads: list[int] = field(default_factory=list)
    zones: list[int] = field(default_factory=list)
    unsure: list[int] = field(default_factory=list)
    unused: list[int] = field(default_factory=list)


def sort_columns(table: Table, layout: ThresholdsLayout) -> Columns:
    """Separate the columns of threshold flows from those that describe a threshold or its basin."""
    header = layout.explained(table.header)
    words = [plain(split_unit(text)[0]) for text in header]
    heads = [i for i, text in enumerate(header) if names_heads(text) and table.has_digits(i)]
    facts = basin_columns(header)
    roles = {"basin": facts["basin"]}
    for role, known in _WORDS.items():
        if found := [words.index(word) for word in known.split() if word in words]:
            roles[role] = found[0]
    roles |= _rules(table, header)
    columns = Columns(header, roles)
    columns.zones = [
        i
        for i, word in enumerate(words)
        if _ZONE.match(word) and not (i == facts.get("area_km2") and table.has_digits(i))
        if i not in roles.values()
    ]
    if of_order := [i for i in columns.zones if _OF_AN_ORDER.match(words[i])]:
        roles["zone"] = min(
            of_order,
            key=lambda i: (
                header[i] == table.header[i],  # the user's own choice comes first
                "zone" not in words[i],
                bool(re.search("code|^no?(de|zone)|numero|id$", words[i])),
            ),
        )
    values = [i for i, text in enumerate(header) if _is_flow(text) or i == roles.get("flow")]
    months = [i for i, word in enumerate(words) if month_named(word)]
    # Beside columns named for thresholds, a column `name` is the station's.
    has_wide = any(
        _THRESHOLD.search(word) and not _describes(header[i]) and table.has_digits(i)
        for i, word in enumerate(words)
        if i not in (*roles.values(), *values, *heads, *columns.zones)
    )
    is_long = "label" in roles and not _holds_flows(table, roles["label"])
    if (
        is_long
        and (len(values) == 1 or months or (heads and not values and not has_wide))
        and not (has_wide and words[roles["label"]] in ("name", "nom"))
    ):
        columns.heads = [] if months else heads
        columns.flows = months or values + heads
        taken = {*facts.values(), *columns.zones, *roles.values(), *columns.flows}
        columns.unused = [
            i
            for i, word in enumerate(words)
            if i not in taken and word not in ("", "ignore") and table.has_digits(i)
            if not _describes(header[i]) or _has_dates(table, i)
        ]
        return columns

    roles.pop("label", None)
    taken = {*facts.values(), *columns.zones, *(i for r, i in roles.items() if r != "flow")}
    free = [i for i, word in enumerate(words) if word not in ("", "ignore") and i not in taken]
    possible = [i for i in free if header[i] != table.header[i] or not _describes(header[i])]
    # A column that is surely a threshold is read whatever it holds, so that a bad cell is refused.
    sure = [
        i
        for i in possible
        if header[i] != table.header[i] or _THRESHOLD.search(words[i]) or unit_in(header[i])
    ]
    numeric = [i for i in possible if table.has_digits(i)]
    delays = _delays(table, header)
    columns.flows = [i for i in sure if i not in delays] or [i for i in numeric if i not in delays]
    columns.unused = [
        i for i in free if i not in columns.flows and (i in delays or _has_dates(table, i))
    ]
    columns.unsure = [i for i in numeric if i not in (*columns.flows, *columns.unused)]
    return columns


def _counts_days(header: str) -> bool:
    """Whether a header speaks of a number of days, and not of a flow."""
    return bool(re.match(_DAYS, plain(header))) and not _is_of_flows(header)


def _is_of_flows(header: str) -> bool:
    """Whether it has a unit of flow, or a figure, as a threshold on a mean of 3 days may."""
    unit = unit_in(header)
    return bool(unit_of("flow", unit) or head_unit(unit) or re.search(r"\d(?!\))", header))


def _has_dates(table: Table, column: int) -> bool:
    return any(not text.isdecimal() and is_whole_date(text) for text in table.texts(column))


def _delays(table: Table, header: list[str]) -> list[int]:
    return [i for i, text in enumerate(header) if _counts_days(text) and table.has_digits(i)]


def _rules(table: Table, header: list[str]) -> dict[str, int]:
    found = {}
    for role, words in _RULES.items():
        named = [
            i
            for i, text in enumerate(header)
            if words.match(plain(re.sub(r"\(\d\)", "", text))) and not _is_of_flows(text)
        ]
        if len(named) > 1:
            raise table.source.error(
                f"columns {header[named[0]]!r} and {header[named[1]]!r} both give {role}. If it "
                "differs between levels, give each threshold a row, with one such column"
            )
        if named:
            found[role] = named[0]
    return found


def _describes(header: str) -> bool:
    """Whether its words or its unit show that a column is no threshold."""
    name, unit = plain(split_unit(header)[0]), unit_in(header)
    is_no_flow = bool(unit) and not unit_of("flow", unit) and not _THRESHOLD.search(name)
    return is_no_flow or bool(_DESCRIPTION.match(name))


def _is_flow(text: str) -> bool:
    heading = understand(text)
    return heading is not None and heading.role == "flow"


def _holds_flows(table: Table, column: int) -> bool:
    """Whether a column holds flows, as `seuil (m3/s)` does, rather than names of thresholds."""
    unit = unit_in(table.header[column])
    return bool(unit_of("flow", unit) or head_unit(unit))
