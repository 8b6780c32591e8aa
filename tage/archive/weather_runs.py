"""Storing the runs of weather models, and reading them back as arrays."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as compute

from tage.archive.connection import Connection, lists_of
from tage.archive.many import by_key, of_basins
from tage.core.arrays import Floats
from tage.core.errors import DataError, SettingsError
from tage.core.settings import NO_SOURCE
from tage.loaders.runs.run import VARIABLES, WeatherRun
from tage.models.oudin import oudin_pet
from tage.models.record import Record
from tage.scenarios.base import day_of_year
from tage.scenarios.runs import PET, TEMP, Runs

_DIFFERENT = " OR ".join(
    f"coalesce(new.{n}, old.{n}) IS DISTINCT FROM coalesce(old.{n}, new.{n})" for n in VARIABLES
)
_SAME_RUNS = "source = $source AND run BETWEEN $first AND $last"
# A file may bring one variable, or some members, of a run that is stored.
_MERGED = f"""
    SELECT
        basin, run, member, {", ".join(f"coalesce(new.{n}, old.{n}) AS {n}" for n in VARIABLES)},
        {_DIFFERENT} AS differs
    FROM new LEFT JOIN (FROM weather_run WHERE {_SAME_RUNS} AND {{these}}) AS old
        USING (basin, run, member)
    WHERE {" OR ".join(f"coalesce(new.{n}, old.{n}) IS DISTINCT FROM old.{n}" for n in VARIABLES)}
    ORDER BY basin, run, length(member), member
"""
_RUNS = """
    SELECT * EXCLUDE (source) FROM weather_run
    WHERE source = $source AND {these} AND run BETWEEN $first AND $last
        AND list_count(precip_mm) > 0
    ORDER BY basin, run, length(member), member
"""


def check_name(source: str) -> None:
    """Refuse a name that a source of weather forecasts cannot have."""
    if source != source.strip() or not source.isprintable() or source.lower() in ("", NO_SOURCE):
        raise SettingsError(f"{source!r} cannot name a source. Give another, such as seas5.")


def require_source(archive: Connection, source: str) -> None:
    """Refuse a source that has no run."""
    known = archive.column("SELECT DISTINCT source FROM weather_run ORDER BY source")
    if source not in known:
        choices = f"Choose from {', '.join(known)}, or load" if known else "Load"
        raise DataError(
            f"Unknown weather source '{source}'. {choices} its runs with `tage ingest-weather`."
        )


def store(
    archive: Connection, source: str, runs: Mapping[str, Sequence[WeatherRun]], replace: bool
) -> Counter[str]:
    """Add runs to those stored for each basin, and count each one's that are new or changed."""
    days = [run.first_day for of_basin in runs.values() for run in of_basin]
    span = {"source": source, "first": min(days), "last": max(days)}
    with archive.staged("new", _as_rows(runs)):
        changed = archive.arrow(_MERGED.format(these=of_basins(runs)), **span)
    differing = changed.filter(changed["differs"])
    if len(differing) and not replace:
        raise DataError(
            f"basin {differing['basin'][0]} has other values stored for the run of "
            f"{differing['run'][0]} of {source}. "
            "Use --replace to take the new ones, or name another --source"
        )
    with archive.staged("changed", changed):
        archive.execute(
            f"DELETE FROM weather_run WHERE {_SAME_RUNS} "
            "AND (basin, run, member) IN (SELECT (basin, run, member) FROM changed)",
            **span,
        )
        archive.append("weather_run", changed.drop_columns("differs"), source=source)
    return Counter(changed.group_by(["basin", "run"]).aggregate([])["basin"].to_pylist())


def delete(archive: Connection, source: str, basins: list[str] | None) -> int:
    """Remove a source's runs, for some basins or for all, and count their rows."""
    these = "WHERE source = $source AND coalesce(basin IN CAST($basins AS VARCHAR[]), true)"
    archive.execute(f"DELETE FROM doubted_forecast {these}", source=source, basins=basins)
    return archive.change(f"DELETE FROM weather_run {these}", source=source, basins=basins)


def _as_rows(by_basin: Mapping[str, Sequence[WeatherRun]]) -> pa.Table:
    runs = [run for runs in by_basin.values() for run in runs]
    counts = [len(run.members) for run in runs]
    sizes = np.repeat([run.weather.shape[2] for run in runs], counts)
    columns = {
        "basin": [basin for basin, runs in by_basin.items() for run in runs for _ in run.members],
        "run": pa.array(np.repeat([np.datetime64(run.first_day) for run in runs], counts)),
        "member": pa.array([member for run in runs for member in run.members], pa.string()),
    }
    for variable, name in enumerate(VARIABLES):
        values = np.concatenate([run.weather[variable].ravel() for run in runs], dtype=np.float32)
        lacking = np.concatenate([np.isnan(run.weather[variable]).all(axis=1) for run in runs])
        lists = lists_of(sizes, pa.array(values, from_pandas=True))
        columns[name] = compute.if_else(lacking, None, lists)
    return pa.table(columns)


def within(rows: pa.Table | None, source: str, record: Record, lat: float | None) -> Runs:
    """Of a basin's rows, the runs that a hindcast can use. It is an error if there is none."""
    if rows is not None:
        rows = rows.filter(compute.field("run") <= record.last_day + timedelta(1))
    if not rows or rows["run"][-1].as_py() < record.dates[0].item():
        raise DataError(
            f"Basin {record.basin} has no run of {source} within its record. Load some with "
            "`tage ingest-weather`, or choose the basins that have with --basin."
        )
    return with_pet(as_runs(rows), lat)


def read_rows(
    archive: Connection, source: str, basins: list[str], first: date, last: date
) -> dict[str, pa.Table]:
    """By basin, the rows of the runs with rain that begin between two days."""
    query = _RUNS.format(these=of_basins(basins))
    return by_key(archive.arrow(query, source=source, first=first, last=last))


def as_runs(rows: pa.Table) -> Runs:
    """One basin's rows as arrays."""
    days = rows["run"].to_numpy().astype("datetime64[D]")
    first_days, firsts, run = np.unique(days, return_index=True, return_inverse=True)
    member = np.arange(len(rows)) - firsts[run]
    length = compute.max(compute.list_value_length(rows["precip_mm"])).as_py() or 0
    shape = len(first_days), len(VARIABLES), member.max(initial=-1) + 1, length
    weather = np.full(shape, np.nan, np.float32)
    for variable, name in enumerate(VARIABLES):
        weather[run, variable, member] = _padded(rows[name], length)
    return Runs(first_days, weather)


def _padded(lists: pa.ChunkedArray, length: int) -> Floats:
    sizes = compute.list_value_length(lists).fill_null(0).to_numpy()
    padded = np.full((len(sizes), max(length, sizes.max(initial=0))), np.nan, np.float32)
    padded[np.arange(padded.shape[1]) < sizes[:, np.newaxis]] = compute.list_flatten(lists)
    return padded[:, :length]


def with_pet(runs: Runs, latitude: float | None) -> Runs:
    """Give runs Oudin's PET where they have temperature instead, if the latitude is known."""
    if latitude is None:
        return runs
    weather = runs.weather.copy()
    dates = runs.first_days[:, np.newaxis, np.newaxis] + np.arange(weather.shape[3])
    computed = oudin_pet(day_of_year(dates) + 1, weather[:, TEMP], latitude)
    np.copyto(weather[:, PET], computed, where=np.isnan(weather[:, PET]))
    return Runs(runs.first_days, weather)
