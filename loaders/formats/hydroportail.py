"""HydroPortail's CSV export, whose only sign of what it holds is the unit in the header."""

from tage.loaders.formats.preamble import capture, of_basin
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_table import read_record_table
from tage.loaders.source import Source

NAME = "HydroPortail"

_LEVEL_UNITS = ("mm", "cm", "m")


def recognises(source: Source) -> bool:
    return "Date (TU)" in source.head and "Valeur (en " in source.head


def read(source: Source, options: ReadOptions) -> list[Reading]:
    unit = capture(r"Valeur \(en ([^)\n]*)\)", source.head)
    if unit in _LEVEL_UNITS:
        raise source.error(
            f"it holds water levels in {unit}, not flows. Export the daily mean flow (QmnJ)", 1
        )
    readings = read_record_table(source, options.with_columns({f"Valeur (en {unit})": "flow"}))
    return of_basin(source, readings, capture(r"^([A-Z0-9]\d{3}[A-Z0-9]{4,6})_", source.stem))
