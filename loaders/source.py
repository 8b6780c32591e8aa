"""Finding a user's files, and getting their bytes and text within the size limits."""

import codecs
import glob
import gzip
import hashlib
import io
import re
import zlib
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from tage.core.errors import DataError
from tage.loaders.limits import MAX_BYTES, MAX_ROWS
from tage.loaders.zipped import ZIP, holds_heads, holds_netcdf, lone_table

EXTENSIONS = (
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".rdb",
    ".json",
    ".xlsx",
    ".xls",
    ".day",
    ".dly",
    ".parquet",
    ".nc",
    ".xml",
    ".geojson",
    ".gpkg",
    ".gz",
)

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_HEAD_BYTES, _PEEK_BYTES = 200_000, 4096
_GZIP = b"\x1f\x8b"


def find_files(arguments: str | Path | Iterable[str | Path]) -> tuple[list[Path], list[Path]]:
    """Expand folders, and patterns where the shell has not.

    Returns the files to read, and those in the folders whose extension is not a known one.
    """
    found: list[Path] = []
    others: list[Path] = []
    for argument in [arguments] if isinstance(arguments, str | Path) else arguments:
        path = Path(argument).expanduser()
        matches = [path] if path.exists() else sorted(map(Path, glob.glob(str(path))))  # noqa: PTH207
        if not matches:
            raise DataError(f"There is no file at {argument}. Check the path.")
        for match in matches:
            if not match.is_dir():
                found.append(match)
                continue
            for file in sorted(match.rglob("*")):
                hidden = any(part[0] in ".~" for part in file.relative_to(match).parts)
                if file.is_file() and not hidden:
                    (found if _is_data(file) else others).append(file)
    return list(dict.fromkeys(found)), others


def _is_data(file: Path) -> bool:
    if (suffix := file.suffix.lower()) != ".zip":
        return suffix in EXTENSIONS
    return holds_netcdf(file) or holds_heads(file)


class Source:
    """Where data comes from: a file, read on first use, or just the name of a web service."""

    on_disk = True

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)

    def __str__(self) -> str:
        return str(self.path)

    @property
    def origin(self) -> str:
        """What the archive keeps, to say where its values came from."""
        return str(self.path.resolve())

    @cached_property
    def content(self) -> bytes:
        """The file's bytes, decompressed if they are gzip or a zipped table."""
        try:
            self.check_size(self.path.stat().st_size)
            with self._open() as file:
                content = self._read(file)
            if content.startswith(_GZIP):
                content = self._read(gzip.GzipFile(fileobj=io.BytesIO(content)))
            elif content.startswith(ZIP):
                content = lone_table(content, self.check_size)
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise self.error("the gzip data is damaged or cut short. Download it again") from None
        except OSError as error:
            raise self.error(f"{error.strerror}. Check the path") from None
        if not content or content.isspace():
            raise self.error("the file is empty. Export or download it again")
        return content

    def peek(self) -> bytes:
        """The first bytes, decompressed, of a file of any size. Empty if it cannot be read."""
        try:
            with self.stream() as file:
                return file.read(_PEEK_BYTES)
        except (OSError, EOFError, zlib.error):
            return b""

    def stream(self) -> io.BufferedIOBase:
        """Open the file as a decompressed stream, to which the size limit does not apply."""
        with self._open() as file:
            packed = file.read(2) == _GZIP
        return gzip.GzipFile(self.path) if packed else self._open()

    def digest(self) -> str:
        """The SHA-256 of the file as it is on the disk, before any decompression."""
        with self._open() as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def error(self, cause: str, line: int | None = None) -> DataError:
        """A refusal that names the file, and the line if there is one."""
        return DataError(self.worded(f"{self.path}{f', line {line}' if line else ''}: {cause}."))

    def worded(self, message: str) -> str:
        """Adapt a message to the way this source was given. For a file, nothing changes."""
        return message

    def check_size(self, size: int) -> None:
        """Refuse content over the limit."""
        if size > MAX_BYTES:
            raise self.error(f"its content is over {MAX_BYTES >> 20} MiB. Split it by basin")

    def check_rows(self, count: int) -> None:
        """Refuse a table over the limit."""
        if count > MAX_ROWS:
            raise self.error(f"it has over {MAX_ROWS:,} rows. Split it by basin")

    @property
    def stem(self) -> str:
        """The file's name without its extensions. The dot of `St.Jean.csv` stays."""
        name = self.path.name
        while (suffix := Path(name).suffix).lower() in EXTENSIONS:
            name = name.removesuffix(suffix)
        return self.path.stem if name == self.path.name else name

    @cached_property
    def head(self) -> str:
        """The start of the text, by which a format is recognised."""
        return _decode(self.content[:_HEAD_BYTES])

    @cached_property
    def lines(self) -> list[str]:
        """The text, line by line."""
        # Binary content shows at the start, and is slow to decode in full.
        if "\0" in self.head or "\0" in (text := _decode(self.content)):
            raise self.error("it is not a text table. Save it as CSV, xlsx or Parquet")
        self.check_rows(text.count("\n"))
        return text.split("\n")

    def _open(self) -> io.BufferedIOBase:
        return self.path.open("rb")

    def _read(self, file: io.BufferedIOBase) -> bytes:
        content = bytearray()
        while chunk := file.read(2**22):
            content += chunk
            self.check_size(len(content))
        return bytes(content)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows-1252", _as_windows_1252)


def _decode(content: bytes) -> str:
    """Decode text, and make its line ends plain.

    A byte-order mark decides the encoding. Without one, UTF-16 is recognised by its zero bytes, and
    anything else is UTF-8, with invalid bytes read as Windows-1252.
    """
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark))
    unmarked = "utf-8"
    if re.match(rb"(?:[^\0]\0){4}", content):
        unmarked = "utf-16-le"
    elif re.match(rb"(?:\0[^\0]){4}", content):
        unmarked = "utf-16-be"
    encoding = next(marked, unmarked)
    text = content.decode(encoding, "windows-1252" if encoding == "utf-8" else "replace")
    # A byte-order mark turns up midway in joined files, and Ctrl-Z ends old DOS ones.
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")
