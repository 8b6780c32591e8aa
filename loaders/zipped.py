"""The files of a ZIP, which the Copernicus store sends under any name."""

import io
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO

from tage.core.errors import DataError

ZIP = b"PK\x03\x04"
_DAMAGED = zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError
_SUFFIXES = ".nc", ".nc4", ".netcdf"


def holds_netcdf(file: Path | IO[bytes]) -> bool:
    """Whether a file is a ZIP with NetCDF in it."""
    return _holds(file, _is_netcdf)


def holds_heads(file: Path) -> bool:
    """Whether a file is a ZIP that ADES exported."""
    return _holds(file, _is_heads)


def _holds(file: Path | IO[bytes], is_wanted: Callable[[zipfile.ZipInfo], bool]) -> bool:
    try:
        with zipfile.ZipFile(file) as packed:
            return any(map(is_wanted, _members(packed)))
    except (zipfile.BadZipFile, OSError):
        return False


def unpacked(
    file: IO[bytes], check_size: Callable[[int], None], error: Callable[[str], DataError]
) -> list[bytes]:
    """The content of each NetCDF file. A ZIP that holds other data too is refused."""
    try:
        with zipfile.ZipFile(file) as packed:
            members = _members(packed)
            for other in members:
                if other.filename.lower().endswith((".csv", ".grib", ".grb", ".zip")):
                    raise error(f"it holds {other.filename} beside its NetCDF. Unzip it")
            members = [member for member in members if _is_netcdf(member)]
            check_size(sum(member.file_size for member in members))
            return [packed.read(member) for member in members]
    except _DAMAGED:
        raise error("the ZIP is damaged or locked. Download it again, or unzip it") from None


def lone_table(content: bytes, check_size: Callable[[int], None]) -> bytes:
    """A ZIP's lone CSV file, or the heads of an ADES export. Other content comes back as it is."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as packed:
            first, *others = [*filter(_is_heads, _members(packed))] or _members(packed)
            if others or not (_is_heads(first) or first.filename.lower().endswith(".csv")):
                return content
            check_size(first.file_size)
            return packed.read(first)
    except (*_DAMAGED, ValueError):
        return content


def _members(packed: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    return [entry for entry in packed.infolist() if not entry.filename.startswith("__MACOSX")]


def _is_heads(member: zipfile.ZipInfo) -> bool:
    return member.filename.lower().endswith("quantite/chroniques.txt")


def _is_netcdf(member: zipfile.ZipInfo) -> bool:
    return member.filename.lower().endswith(_SUFFIXES)
