"""Reading a file that a test writes, without an archive."""

from pathlib import Path

from tage.loaders import ReadOptions, Source, read_records


def read(text, name="river.csv", **options):
    Path(name).write_text(text, "utf-8")
    return read_records(Source(name), ReadOptions(**options))


def values_of(readings):
    """By basin and stored column, with None for a gap."""
    return {
        (own.basin.basin, name): [None if value != value else value for value in own.days[name]]
        for own in readings
        for name in own.days.columns.drop(["line", "flow_quality"], errors="ignore")
    }
