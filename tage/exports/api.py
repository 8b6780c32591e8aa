"""The `export` step."""

import re
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from pathlib import Path

import duckdb

from tage.archive import Archive
from tage.archive.connection import identifier, literal
from tage.errors import DataError, SettingsError
from tage.experiments import method_of
from tage.exports.netcdf import write_ensembles
from tage.exports.tables import write_csv, write_parquet, write_xlsx
from tage.files import replacing
from tage.lowflow.experiments import find_experiment
from tage.record import select_basins

WRITERS: dict[str, Callable[[duckdb.DuckDBPyRelation, Path], None]] = {
    ".csv": write_csv,
    ".parquet": write_parquet,
    ".xlsx": write_xlsx,
}
_NETCDF = ".nc"
_ENSEMBLES = ("ensemble", "ensemble_member")


def export(
    archive: Archive,
    source: str,
    out: str | Path,
    *,
    experiment: str | None = None,
    basins: str | Sequence[str] = (),
) -> Path:
    """Write a table, a view or a query to `out`, in the format that its extension names.

    `experiment` and `basins` keep only their rows. NetCDF takes the source `ensemble`.
    """
    out = Path(out).expanduser()
    extension = out.suffix.lower()
    if extension not in (*WRITERS, _NETCDF):
        raise SettingsError(f"End the file's name with {', '.join(WRITERS)} or {_NETCDF}.")
    if extension == _NETCDF and source not in _ENSEMBLES:
        raise SettingsError(f"NetCDF holds ensembles only. Run `tage export ensemble {out}`.")
    if out.exists() and out.samefile(archive.path):
        raise SettingsError(f"{out} is the archive itself. Give another file.")
    chosen = {"basin": select_basins(archive, basins)} if basins else {}
    stored = find_experiment(archive, experiment) if extension == _NETCDF else None
    if experiment is not None:
        chosen["experiment"] = [method_of(archive, experiment)[0]]
    with replacing(out) as draft:
        if stored:
            write_ensembles(archive, stored, chosen.get("basin"), draft)
        else:
            WRITERS[extension](_rows(archive, source, chosen), draft)
    return out


def _rows(archive: Archive, source: str, chosen: dict[str, list[str]]) -> duckdb.DuckDBPyRelation:
    names = archive.column("SELECT table_name FROM information_schema.tables")
    if source == "ensemble":  # its members may be in Parquet
        source = "FROM stored_ensemble"
    elif source in names:
        source = f"FROM {identifier(source)}"
    elif re.fullmatch(r"\w*", source):
        hint = "".join(f"Did you mean {name}? " for name in get_close_matches(source, names, n=1))
        raise DataError(f"There is no table or view '{source}'. {hint}SHOW TABLES lists them.")
    kinds = [statement.type for statement in archive.native.extract_statements(source)]
    if kinds != [duckdb.StatementType.SELECT]:
        raise SettingsError("Only a table, a view or one SELECT query can be exported.")
    rows = archive.native.sql(source)
    for column, values in chosen.items():
        if column not in rows.columns:
            raise SettingsError(f"These rows have no column '{column}'. Leave out --{column}.")
        rows = rows.filter(f"{column} IN ({', '.join(map(literal, values))})")
    return rows
