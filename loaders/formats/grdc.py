"""Daily discharge from the Global Runoff Data Centre."""

from dataclasses import replace

from tage.loaders.formats.columns import column, read_columns, table_headed
from tage.loaders.formats.preamble import capture, of_basin
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.source import Source

NAME = "GRDC"

_COLUMNS = {"YYYY-MM-DD": "date", "Value": "flow (m3/s)", "Flag": "quality"}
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
    table = table_headed(source, options, "YYYY-MM-DD")
    if table.position("Original") is not None:
        # The older layout has the provider's value, and the GRDC's own where it corrected that.
        pairs = zip(column(table, "Original"), column(table, "Calculated"), strict=True)
        table.take("flow", table.position("Original"), table.position("Calculated"))
        table.header.append("Value")
        table.columns.append(
            [given if original[:1] in ("", "-") else original for given, original in pairs]
        )
        if (flag := table.position("Flag")) is not None:
            table.columns[flag] = [text.replace(str(_UNKNOWN), "") for text in table.texts(flag)]
    return of_basin(
        source,
        read_columns(table, replace(options, decimal="."), _COLUMNS),
        code=text("GRDC-No"),
        name=" at ".join(filter(None, (text("River"), text("Station")))) or None,
        area_km2=number("Catchment area"),
        lat=number("Latitude"),
        lon=number("Longitude"),
    )
