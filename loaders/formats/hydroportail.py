"""HydroPortail's CSV export, which tells what it holds only by its unit and its file's name."""

from tage.loaders.formats.preamble import capture, of_basin
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_table import read_record_table
from tage.loaders.source import Source

NAME = "HydroPortail"

_LEVEL_UNITS = ("mm", "cm", "m")
# Instantaneous maxima and minima, monthly means, and means of several days.
_NOT_DAILY_MEANS = r"(?:^|[_ ])([QH]I[XN]\w*|QmM|Qmn?J\W*n\W*(?!1(?!\d))\d+)"


def recognises(source: Source) -> bool:
    return "Date (TU)" in source.head and "Valeur (en " in source.head


def read(source: Source, options: ReadOptions) -> list[Reading]:
    unit = capture(r"Valeur \(en ([^)\n]*)\)", source.head)
    if unit in _LEVEL_UNITS:
        raise source.error(
            f"it holds water levels in {unit}, not flows. Export the daily mean flow (QmnJ)", 1
        )
    if kind := capture(_NOT_DAILY_MEANS, source.stem):
        raise source.error(
            f"its name says {kind}, which is not the daily mean flow. Export QmnJ, with n = 1"
        )
    readings = read_record_table(source, options.with_columns({f"Valeur (en {unit})": "flow"}))
    return of_basin(source, readings, capture(r"^([A-Z0-9]\d{3}[A-Z0-9]{4,6})_", source.stem))
