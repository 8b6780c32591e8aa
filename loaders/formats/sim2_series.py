"""One point or one basin's mean cut out of Météo-France's SIM2. The whole grid is in `gridded`."""

from tage.loaders.formats.columns import names, read_columns, table_headed
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.source import Source

NAME = "Météo-France SIM2"


def recognises(source: Source) -> bool:
    return names(source, "PRELIQ|PRELIQ_Q", "PRENEI|PRENEI_Q")


def read(source: Source, options: ReadOptions) -> list[Reading]:
    table = table_headed(source, options, "PRELIQ", "PRELIQ_Q")
    end = "_Q" if table.position("PRELIQ") is None else ""
    # Q is the air's humidity here, EVAP the actual evaporation, and PE the effective rain.
    meanings = {"date": "date", "time": "date", f"ETP{end}": "pet", f"T{end}": "temp"}
    meanings |= dict.fromkeys(("basin", "bassin", "code", "station"), "basin")
    return read_columns(
        table, options.with_columns({f"PRELIQ{end}+PRENEI{end}": "precip"}), meanings
    )
