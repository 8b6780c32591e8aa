"""CAMELS-FR daily series. The PET is Oudin's, and the flag is status/qualification."""

from tage.loaders.formats.preamble import capture, of_basin
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_table import read_record_table
from tage.loaders.source import Source

NAME = "CAMELS-FR"

_COLUMNS = {
    "tsd_date": "date",
    "tsd_q_l": "flow (l/s)",
    "tsd_q_mm": "flow (mm)",
    "tsd_val_s": "quality",
    "tsd_val_q": "quality",
    "tsd_prec": "precip",
    "tsd_temp": "temp",
    "tsd_pet_ou": "pet",
}


def recognises(source: Source) -> bool:
    return "tsd_date" in source.head


def read(source: Source, options: ReadOptions) -> list[Reading]:
    code = capture(r"^# Station code *: *(\w+)", source.head) or capture(r"tsd_(\w+)", source.stem)
    return of_basin(source, read_record_table(source, options.with_columns(_COLUMNS)), code)
