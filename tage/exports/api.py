"""The `export` step."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import duckdb

from tage.archive import Archive, catalogue, holding, staleness
from tage.archive.connection import identifier, literal
from tage.archive.experiments import method_of
from tage.archive.records import select_codes
from tage.core.errors import SettingsError
from tage.core.files import replacing
from tage.core.monitor import Monitor
from tage.exports.forecast_netcdf import latest_issues, write_forecasts
from tage.exports.netcdf import write_ensembles
from tage.exports.tables import write_csv, write_parquet, write_xlsx

WRITERS: dict[str, Callable[[duckdb.DuckDBPyRelation, Path], None]] = {
    ".csv": write_csv,
    ".parquet": write_parquet,
    ".xlsx": write_xlsx,
}
_NETCDF = ".nc"
_ENSEMBLES = ("ensemble", "ensemble_member")
_FORECASTS = ("forecast", "forecast_member", "head_member")


@holding
def export(
    archive: Archive,
    source: str,
    out: str | Path,
    *,
    experiment: str | None = None,
    basins: str | Sequence[str] = (),
    monitor: Monitor | None = None,
) -> Path:
    """Write a table, a view or a query to `out`, in the format that its extension names.

    The extension is `.csv`, `.parquet`, `.xlsx` or `.nc`. Give `experiment` or `basins` to keep
    only their rows. For NetCDF, `source` must be `ensemble` for a hindcast's members, or `forecast`
    for each basin's latest real forecast. Returns the path of the file.
    """
    out = Path(out).expanduser()
    extension = out.suffix.lower()
    if extension not in (*WRITERS, _NETCDF):
        raise SettingsError(f"End the file's name with {', '.join(WRITERS)} or {_NETCDF}.")
    if extension == _NETCDF and source not in (*_ENSEMBLES, *_FORECASTS):
        raise SettingsError(
            f"NetCDF holds ensembles only. Run `tage export ensemble {out}`, or "
            f"`tage export forecast {out}`."
        )
    if out.exists() and not archive.in_memory and out.samefile(archive.path):
        raise SettingsError(f"{out} is the archive itself. Give another file.")
    chosen = {"basin": select_codes(archive, basins)} if basins else {}
    stored = method_of(archive, experiment)[0] if extension == _NETCDF else None
    if experiment is not None:
        chosen["experiment"] = [method_of(archive, experiment)[0]]
    with replacing(out) as draft:
        if stored and source in _FORECASTS:
            write_forecasts(archive, *latest_issues(archive, stored, chosen.get("basin")), draft)
            query, chosen["experiment"] = "FROM forecast_day", [stored]
        elif stored:
            write_ensembles(archive, stored, chosen.get("basin"), draft)
            query, chosen["experiment"] = "FROM ensemble", [stored]
        else:
            query = _query(archive, source)
            WRITERS[extension](_rows(archive, query, chosen), draft)
    for sentence in staleness.describe(staleness.behind_query(archive, query, chosen)):
        (monitor or Monitor()).warn(sentence)
    return out


def _query(archive: Archive, source: str) -> str:
    names = archive.column("SELECT table_name FROM information_schema.tables")
    if source == "ensemble":  # its members may be in Parquet
        source = "FROM stored_ensemble"
    elif source in names:
        source = f"FROM {identifier(source)}"
    elif re.fullmatch(r"\w*", source):
        source = f"FROM {identifier(catalogue.named(archive, source))}"
    kinds = [statement.type for statement in archive.native.extract_statements(source)]
    if kinds != [duckdb.StatementType.SELECT]:
        raise SettingsError("Only a table, a view or one SELECT query can be exported.")
    return source


def _rows(archive: Archive, query: str, chosen: dict[str, list[str]]) -> duckdb.DuckDBPyRelation:
    rows = archive.native.sql(query)
    for column, values in chosen.items():
        if column not in rows.columns:
            raise SettingsError(f"These rows have no column '{column}'. Leave out --{column}.")
        rows = rows.filter(f"{column} IN ({', '.join(map(literal, values))})")
    return rows
