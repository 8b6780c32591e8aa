"""Daily flows of the Water Survey of Canada, from the Water Office or from GeoMet."""

from tage.loaders.formats.columns import column, names, read_columns, table_headed, with_stations
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.source import Source
from tage.loaders.words import plain

NAME = "Water Survey of Canada"

_HEADERS = (
    ("ID", "PARAM", "Date", "SYM"),
    ("ID", "Date", "Parameter/Paramètre"),
    ("STATION_NUMBER", "DISCHARGE_SYMBOL_EN"),
)
_COLUMNS = {
    **dict.fromkeys(("ID", "STATION_NUMBER"), "basin"),
    "Date": "date",
    **dict.fromkeys(("Value", "Value/Valeur", "Flow", "Flow(m³/s)", "DISCHARGE"), "flow (m3/s)"),
    **dict.fromkeys(("SYM", "Symbol/Symbole", "DISCHARGE_SYMBOL_EN"), "quality"),
}
_DISCHARGE = "", "1", "dischargedebit", "flowdebit"  # PARAM 2 is the water level


def recognises(source: Source) -> bool:
    return any(names(source, *header) for header in _HEADERS)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    table = table_headed(source, options, "ID", "STATION_NUMBER")
    parameters = column(table, "PARAM", "Parameter/Paramètre")
    table.keep_rows([plain(parameter.removesuffix(".0")) in _DISCHARGE for parameter in parameters])
    if not table.lines:
        raise source.error(
            "it holds no daily mean flow, but levels or other values. Download flows"
        )
    readings = read_columns(table, options, _COLUMNS)
    return with_stations(table, readings, "STATION_NUMBER", "STATION_NAME", "y", "x")
