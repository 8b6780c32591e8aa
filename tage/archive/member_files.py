"""Ensemble members kept outside the archive, in Parquet partitioned by experiment and basin.

A file counts only once its row in `member_file` is committed, and is never written over after that.
"""

import glob
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from tage.archive.connection import Connection, literal
from tage.core.errors import ArchiveError
from tage.core.files import replacing

if TYPE_CHECKING:
    import pyarrow as pa

_ROWS_PER_GROUP = 16_384  # one forecast is found by reading one group
_MACRO = "parquet_members(names) AS TABLE"


@dataclass(frozen=True)
class MemberFile:
    """A row of `member_file`."""

    experiment: str
    basin: str
    folder: str
    file: str

    @property
    def path(self) -> Path:
        """Where the file is."""
        basin = f"basin={_escaped(self.basin, 'A-Z')}"
        return Path(_partition(self.folder, self.experiment), basin, self.file)

    def write(self, ensemble: "pa.Table") -> None:
        """Write the file whole, or not at all."""
        import pyarrow.parquet as pq

        with replacing(self.path) as draft:
            pq.write_table(
                ensemble, draft, _ROWS_PER_GROUP, use_dictionary=False, compression="none"
            )

    def read(self) -> "pa.Table":
        """The rows, without their experiment and basin."""
        import pyarrow.parquet as pq

        return pq.ParquetFile(self.path).read()

    def delete(self) -> None:
        """Delete a file whose row is gone. A failure is ignored, as the file only wastes space."""
        with suppress(OSError):
            self.path.unlink()
            self.path.parent.rmdir()


def listed(archive: Connection, experiment: str | None = None) -> list[MemberFile]:
    """The committed files, of one experiment or of all."""
    every = (MemberFile(*row) for row in archive.rows("FROM member_file"))
    return [file for file in every if experiment in (None, file.experiment)]


def link(archive: Connection) -> None:
    """Make the views read the folders that `member_file` names."""
    if scans := [_scan(*partition) for partition in _partitions(archive)]:
        archive.execute(f"CREATE OR REPLACE MACRO {_MACRO} {' UNION ALL '.join(scans)}")
    else:
        archive.execute((files("tage.sql") / "ensembles/parquet_members.sql").read_text("utf-8"))
    archive.execute(around_missing(archive))


def around_missing(archive: Connection) -> str:
    """Return SQL that lets a connection read the files that exist, and fail only on missing ones.

    DuckDB fails a whole query on one folder that has no file. A temporary macro hides the stored
    one, so a reader can do this too, and a disk that comes back needs no repair.
    """
    lost = [file for file in listed(archive) if not file.path.is_file()]
    if not lost:
        return "DROP MACRO TABLE IF EXISTS temp.parquet_members"
    present = {(file.experiment, file.folder) for file in set(listed(archive)) - set(lost)}
    rows = (literal([file.experiment, file.basin, _missing(file)]) for file in lost)
    refusal = f"""
        SELECT lost[1] AS experiment, lost[2] AS basin,
            CAST(error(lost[3]) AS DATE) AS issue_date, CAST(error(lost[3]) AS SMALLINT) AS lead,
            CAST(error(lost[3]) AS DATE) AS target_date, CAST(error(lost[3]) AS FLOAT[]) AS members
        FROM unnest([{", ".join(rows)}]) AS files (lost)
    """
    scans = [*(_scan(*partition) for partition in sorted(present)), refusal]
    return f"CREATE OR REPLACE TEMPORARY MACRO {_MACRO} {' UNION ALL '.join(scans)}"


def require_reachable(archive: Connection, experiment: str | None = None) -> None:
    """Refuse to go on if a file of its members has been moved, deleted or unmounted."""
    archive.execute(around_missing(archive))
    for member_file in listed(archive, experiment):
        if not member_file.path.is_file():
            raise ArchiveError(_missing(member_file))


@contextmanager
def changing(archive: Connection) -> Iterator[None]:
    """A transaction that may alter `member_file`. The views and then the files follow its rows."""
    before, folders = set(listed(archive)), _partitions(archive)
    with archive.transaction():
        yield
        removed = before - set(listed(archive))
        if removed or _partitions(archive) != folders:
            link(archive)
    for member_file in removed:
        member_file.delete()


def _missing(file: MemberFile) -> str:
    return (
        f"The members of basin {file.basin} are missing: {file.path}. Put the file back, or drop "
        f"that hindcast with `tage remove --experiment {file.experiment} --basin {file.basin}`."
    )


def _partitions(archive: Connection) -> list[tuple[str, str]]:
    return archive.rows("SELECT DISTINCT experiment, folder FROM member_file ORDER BY ALL")


def _scan(experiment: str, folder: str) -> str:
    folders = Path(glob.escape(str(_partition(folder, experiment))), "basin=*")
    return f"""
        SELECT {literal(experiment)} AS experiment, basin, issue_date,
            CAST(lead AS SMALLINT) AS lead, target_date, members
        FROM read_parquet(
            {literal(f"{folders}{os.sep}")} || names,
            hive_partitioning = true, hive_types = {{'basin': VARCHAR}}
        )
        WHERE parse_filename(filename) IN (SELECT file FROM member_file)
    """


def _partition(folder: str, experiment: str) -> Path:
    return Path(folder, f"experiment={_escaped(experiment, 'a-z')}")


def _escaped(text: str, letters: str) -> str:
    """Percent-encoding that keeps letters of one case, as some disks do not tell cases apart.

    Hive partitions would read the word NULL as a missing value, so its N is encoded too.
    """
    return re.sub(
        f"[^{letters}0-9_-]|^N(?=ULL$)",
        lambda sign: "".join(f"%{byte:02X}" for byte in sign[0].encode()),
        text,
    )
