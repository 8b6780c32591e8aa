"""The shapes of a shapefile, whose parts lie side by side or in a ZIP file."""

import io
import struct
import warnings
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import PurePosixPath

from tage.loaders.source import Source

_PARTS = ".shp", ".dbf", ".prj"


def is_shapefile(source: Source) -> bool:
    """Whether a file is a `.shp`, or a `.zip` that holds one."""
    suffix = source.path.suffix.lower()
    if suffix == ".zip" and zipfile.is_zipfile(source.path):
        with zipfile.ZipFile(source.path) as packed:
            return bool(_layers(packed))
    return suffix == ".shp"


def read_shapefile(source: Source) -> tuple[list[tuple[Mapping[str, object], object]], str]:
    """Each shape's attributes and GeoJSON, and the projection, which is empty if none is named."""
    import shapefile

    try:
        parts = _parts(source)
        if ".dbf" not in parts:
            raise source.error("its .dbf file is missing. Keep the shapefile's parts together")
        files = {"shp": io.BytesIO(parts[".shp"]), "dbf": io.BytesIO(parts[".dbf"])}
        # Many shapefiles name no encoding, or a wrong one, so the handler decides byte by byte.
        with (
            warnings.catch_warnings(action="error"),
            shapefile.Reader(**files, encoding="utf-8", encodingErrors="windows-1252") as reader,
        ):
            shapes = [
                (feature.record.as_dict(), feature.shape.__geo_interface__)
                for feature in reader.iterShapeRecords()
                if feature.shape.points
            ]
    except (
        shapefile.ShapefileException,
        struct.error,
        zipfile.BadZipFile,
        zlib.error,
        Warning,
        LookupError,
        ValueError,
    ):
        raise source.error("the shapefile is damaged or cut short. Export it again") from None
    return shapes, parts.get(".prj", b"").decode(errors="replace").strip()


def _parts(source: Source) -> dict[str, bytes]:
    if source.path.suffix.lower() == ".shp":
        beside = (
            source.path.with_suffix(case(part)) for part in _PARTS for case in (str, str.upper)
        )
        found = {path.suffix.lower(): Source(path).content for path in beside if path.is_file()}
        return found | {".shp": source.content}
    with zipfile.ZipFile(source.path) as packed:
        if len(layers := _layers(packed)) > 1:
            raise source.error("it holds several shapefiles. Unzip it, and give one")
        names = {PurePosixPath(entry.filename): entry for entry in packed.infolist()}
        by_suffix = {
            n.suffix.lower(): info for n, info in names.items() if n.with_suffix("") == layers[0]
        }
        source.check_size(sum(info.file_size for info in by_suffix.values()))
        return {part: packed.read(by_suffix[part]) for part in _PARTS if part in by_suffix}


def _layers(packed: zipfile.ZipFile) -> list[PurePosixPath]:
    names = map(PurePosixPath, packed.namelist())
    return [n.with_suffix("") for n in names if n.suffix.lower() == ".shp" and n.name[0] != "."]
