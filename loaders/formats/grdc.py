"""Daily discharge from the Global Runoff Data Centre."""

from dataclasses import replace

from tage.loaders.formats.preamble import capture, of_basin
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_table import read_record_table
from tage.loaders.source import Source

NAME = "GRDC"

_COLUMNS = {"Value": "flow (m3/s)"}
_UNKNOWN = -999


def recognises(source: Source) -> bool:
    return "GRDC STATION DATA FILE" in source.head


def read(source: Source, options: ReadOptions) -> list[Reading]:
    def text(label: str) -> str | None:
        return capture(rf"^# {label}[^:\n]*:(.*)", source.head)

    def number(label: str) -> float | None:
        found = capture(r"^(-?\d+\.?\d*)$", text(label) or "")
        return float(found) if found and float(found) != _UNKNOWN else None

    content = text("Data Set Content") or "not stated"
    if "DAILY DISCHARGE" not in content:
        raise source.error(f"its content is {content}. Download the mean daily discharge")
    return of_basin(
        source,
        read_record_table(source, replace(options.with_columns(_COLUMNS), decimal=".")),
        code=text("GRDC-No"),
        name=" at ".join(filter(None, (text("River"), text("Station")))) or None,
        area_km2=number("Catchment area"),
        lat=number("Latitude"),
        lon=number("Longitude"),
    )
