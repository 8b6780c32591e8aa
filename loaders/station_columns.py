"""Tables with a column for each station."""

import re
from collections.abc import Iterator, Sequence

from tage.core.errors import SettingsError
from tage.loaders.reading import ReadOptions
from tage.loaders.record_layout import RecordLayout
from tage.loaders.source import Source
from tage.loaders.tables.finding import chosen_table
from tage.loaders.tables.table import Table
from tage.loaders.vocabulary import VARIABLES, split_unit, understand_meaning

_KEYS = "date", "year", "month", "day", "hour"
_FLAG = re.compile(r"[ _.-](flag|quality|qualit[eé]|code|cd|status|statut|sym(bol)?)$", re.I)
_STATION_CODE = re.compile(r"[A-Za-z]{0,4}[-_]?\d[\dA-Z]{3,}")


class _StationsLayout(RecordLayout):
    def header_score(self, cells: Sequence[str]) -> int:
        return super().header_score([*cells, "precip"]) and len(cells) - 1


def station_tables(source: Source, options: ReadOptions) -> Iterator[tuple[str, Table]]:
    """Each station's code, and a table of its dates and values.

    Without `options.stations`, the columns are taken for flows if every header looks like a code.
    """
    meaning = understand_meaning(options.stations or "flow")
    if meaning is None or meaning.role not in VARIABLES:
        raise SettingsError(
            f"--stations cannot be '{options.stations}'. Give precip, pet, temp, flow, head or "
            'depth, with any unit in brackets, as in "flow (l/s)".'
        )
    layout = _StationsLayout(options)
    if (table := chosen_table(source, layout, options)) is None:
        return
    roles = layout.roles(table.header)
    keys = {
        i: role if not table.header[i] else table.header[i]
        for i, role in roles.items()
        if role in _KEYS
    }
    stations = {
        i: split_unit(name)
        for i, name in enumerate(table.header)
        if name
        and roles.get(i) not in (*_KEYS, "ignore")
        and not _FLAG.search(name)
        and table.has_digits(i)
    }
    if not options.stations and not all(
        _STATION_CODE.fullmatch(code.strip()) for code, _ in stations.values()
    ):
        return
    for position, (code, own_unit) in stations.items():
        if own_unit and meaning.unit and own_unit != meaning.unit:
            raise source.error(
                f"column {table.header[position]!r} has its own unit. Leave that of --stations out"
            )
        unit = own_unit or meaning.unit
        name = "depth to water" if meaning.role == "depth" else meaning.role
        yield code.strip(), table.part(keys | {position: name + f" ({unit})" * bool(unit)})
