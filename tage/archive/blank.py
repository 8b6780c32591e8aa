"""The file that every new archive starts as.

DuckDB binds each view as it is created, with all those under it, which takes seconds. So the file
is built once for each version of the SQL, and kept where numba keeps the compiled kernels.
"""

import hashlib
import zlib
from contextlib import closing, suppress
from pathlib import Path

import duckdb

from tage.archive import migrations
from tage.archive.connection import Connection
from tage.core.files import replacing

FOLDER = Path(__file__).with_name("__pycache__")


def write_blank(path: Path) -> None:
    """Write an archive that has every table and view, and no row."""
    kept = FOLDER / f"blank-{_digest()}.zlib"
    try:
        path.write_bytes(zlib.decompress(kept.read_bytes()))
    except (OSError, zlib.error):  # it is missing, or its checksum shows damage
        path.unlink(missing_ok=True)
        _build(path)
        with suppress(OSError):  # an installation that is read-only builds it each time
            _keep(path, kept)


def _build(path: Path) -> None:
    with closing(Connection(path, read_only=False)) as connection:
        with connection.transaction():  # with no rows, the migrations can share one
            migrations.upgrade(connection, 0)
        connection.native.execute("CHECKPOINT")


def _keep(built: Path, kept: Path) -> None:
    with replacing(kept) as draft:
        draft.write_bytes(zlib.compress(built.read_bytes(), 1))
    for outdated in {*FOLDER.glob("blank-*.zlib")} - {kept}:
        outdated.unlink()


def _digest() -> str:
    """Of all that goes into the file: the SQL, the code that installs it, and DuckDB's version."""
    sql = *migrations.migrations(), migrations.expected_state()[1]
    code = (path.read_text("utf-8") for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256("".join([*sql, *code, duckdb.__version__]).encode()).hexdigest()[:16]
