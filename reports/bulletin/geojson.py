"""The first page's tables as layers for a GIS."""

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from tage.core.files import replacing
from tage.reports.bulletin.level_map import MARKS
from tage.reports.bulletin.rivers import River
from tage.reports.bulletin.standing import Standing
from tage.reports.bulletin.zones import ZoneRow


def write_stations(path: Path, table: pd.DataFrame, rivers: list[River]) -> None:
    """A point for each row of `rivers.csv`."""
    places = ([river.basin["lon"], river.basin["lat"]] for river in rivers)
    points = (
        None
        if None in (lon, lat)
        else {"type": "Point", "coordinates": [lon - 360 * (lon > 180), lat]}
        for lon, lat in places
    )
    _write(path, table, rivers, points)


def write_zones(
    path: Path, table: pd.DataFrame, zones: list[ZoneRow], outlines: Mapping[str, str]
) -> None:
    """A shape for each row of `zones.csv`. A zone without an outline has no geometry."""
    _write(path, table, zones, (json.loads(outlines.get(zone.code, "null")) for zone in zones))


def _write(
    path: Path, table: pd.DataFrame, rows: Sequence[Standing], shapes: Iterable[object]
) -> None:
    attributes = table.astype(object).where(table.notna(), None).to_dict("records")
    features = [
        {
            "type": "Feature",
            "properties": properties
            | {"level": row.worst.label, "colour": MARKS[row.worst.style][0]},
            "geometry": shape,
        }
        for properties, row, shape in zip(attributes, rows, shapes, strict=True)
    ]
    layer = {"type": "FeatureCollection", "features": features}
    with replacing(path) as draft:
        draft.write_text(json.dumps(layer, ensure_ascii=False, allow_nan=False), encoding="utf-8")
