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

import pyarrow as pa
import pyarrow.parquet as pq

from tage.archive.connection import Connection, literal
from tage.errors import ArchiveError
from tage.files import replacing

_ROWS_PER_GROUP = 16_384  # one forecast is found by reading one group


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

    def write(self, ensemble: pa.Table) -> None:
        """Write the file whole, or not at all."""
        with replacing(self.path) as draft:
            pq.write_table(
                ensemble, draft, _ROWS_PER_GROUP, use_dictionary=False, compression="none"
            )

    def read(self) -> pa.Table:
        """The rows, without their experiment and basin."""
        return pq.ParquetFile(self.path).read()

    def delete(self) -> None:
        """Delete a file whose row is gone. If it cannot be, it only takes space."""
        with suppress(OSError):
            self.path.unlink()
            self.path.parent.rmdir()


def listed(archive: Connection, experiment: str | None = None) -> list[MemberFile]:
    """The committed files, of one experiment or of all."""
    rows = archive.rows("FROM member_file WHERE coalesce(experiment = $e, true)", e=experiment)
    return [MemberFile(*row) for row in rows]


def link(archive: Connection) -> None:
    """Make the views read the folders that `member_file` names."""
    partitions = archive.rows("SELECT DISTINCT experiment, folder FROM member_file ORDER BY ALL")
    if partitions:
        scans = " UNION ALL ".join(_scan(*partition) for partition in partitions)
        archive.execute(f"CREATE OR REPLACE MACRO parquet_members(names) AS TABLE {scans}")
    else:
        archive.execute((files("tage.sql") / "ensembles/parquet_members.sql").read_text("utf-8"))


def require_reachable(archive: Connection) -> None:
    """Refuse to go on if a file of members has been moved, deleted or unmounted."""
    for member_file in listed(archive):
        if not member_file.path.is_file():
            raise ArchiveError(
                f"The members of basin {member_file.basin} are missing: {member_file.path}. "
                "Put the file back, or drop that hindcast with `tage remove "
                f"--experiment {member_file.experiment} --basin {member_file.basin}`."
            )


@contextmanager
def tidied(archive: Connection) -> Iterator[None]:
    """Delete the files whose rows the block has deleted for good."""
    before = set(listed(archive))
    yield
    for member_file in before - set(listed(archive)):
        member_file.delete()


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
