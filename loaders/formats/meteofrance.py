"""Météo-France's daily and hourly station files, from meteo.data.gouv.fr or its climate API."""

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

NAME = "Météo-France stations"

_KEYS = {
    **dict.fromkeys(("NUM_POSTE", "POSTE"), "basin"),
    **dict.fromkeys(("AAAAMMJJ", "AAAAMMJJHH", "DATE"), "date"),
}
_DAILY = {"RR": "precip", "TM": "temp", "TN": "tmin", "TX": "tmax", "ETPMON": "pet"}
_HOURLY = {"RR1": "precip"}
_DOUBTFUL = "2"


def recognises(source: Source) -> bool:
    return names(
        source,
        "NUM_POSTE|POSTE",
        "AAAAMMJJ|AAAAMMJJHH|DATE",
        "QRR|QRR1|QTM|QTN|ETPGRILLE|NOM_USUEL",
    )


def read(source: Source, options: ReadOptions) -> list[Reading]:
    table = table_headed(source, options, "NUM_POSTE", "POSTE")
    values = _DAILY if table.position("RR1") is None else _HOURLY
    if not any(column(table, "ETPMON")):  # few stations measure all that this PET needs
        values = values | {"ETPMON": "ignore", "ETPGRILLE": "pet"}
    for name in values:
        doubted = [flag == _DOUBTFUL for flag in column(table, f"Q{name}")]
        blank(table, name, doubted, "Météo-France flags it as doubtful")
    readings = read_columns(table, options, _KEYS | values)
    return with_stations(table, readings, "NUM_POSTE", "NOM_USUEL", "LAT", "LON")
