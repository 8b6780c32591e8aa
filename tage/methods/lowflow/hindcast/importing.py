"""Flow ensembles from other systems, stored as an experiment that the views can score."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tage.archive import Archive, doubted_forecasts, experiments, results
from tage.archive.records import area_km2
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Monitor
from tage.loaders import ReadOptions, SomeData, Source, find_data, source_of
from tage.loaders.accounting import idle_in, refuse_idle
from tage.loaders.ensembles import read_ensembles
from tage.loaders.hints import reworded
from tage.loaders.units import MM_KM2_PER_M3S
from tage.methods.lowflow.experiments import Experiment, stored_experiments
from tage.methods.lowflow.hindcast import steps
from tage.methods.lowflow.hindcast.outside_members import DOUBT, plausible_members
from tage.methods.lowflow.settings import MAX_MEMBERS, changed, preset_settings

_THIS_BASIN = "experiment = $experiment AND basin = $basin"

# A member counts at a lead if it has every day of the target period. Where all rows fall on target
# days, as in TAGE's own exports, they are taken to be such means already.
_MEANS = """
    WITH days AS (
        SELECT issue_date, member, flow_mm, date - issue_date AS ahead FROM outside
    ),
    windows AS (
        SELECT
            *,
            (ahead + ($period - 1) // 2) // $period AS lead,
            bool_and(ahead % $period = 0) OVER () AS is_mean
        FROM days
    ),
    means AS (
        SELECT issue_date, lead, member, round(avg(flow_mm), 9) AS flow_mm
        FROM windows
        WHERE ahead > 0 AND lead BETWEEN 1 AND $leads
        GROUP BY issue_date, lead, member, is_mean
        HAVING count(flow_mm) = if(is_mean, 1, $period)
    )
    SELECT
        issue_date, lead, issue_date + CAST(lead * $period AS INTEGER) AS target_date,
        CAST(list(flow_mm ORDER BY length(member), member) AS FLOAT[]) AS members
    FROM means
    GROUP BY issue_date, lead
    ORDER BY issue_date, lead
"""


def import_ensembles(
    archive: Archive,
    files: SomeData,
    *,
    experiment: str,
    basin: str | None = None,
    options: ReadOptions | None = None,
    replace: bool = False,
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Add forecasts, from files or DataFrames, to an imported experiment.

    `basin` is the archive's code for a file of one basin. A new experiment takes the scoring of
    `national`, changed by `settings`. If an issue date is already stored with different members,
    `replace` is needed. Returns a row per file and basin.
    """
    monitor, planned = monitor or Monitor(), _plan(archive, experiment, settings)
    options, (paths, _) = options or ReadOptions(), find_data(files)
    loads = []
    for source in map(source_of, monitor.track(paths, "Importing")):
        try:
            rows = _flows(source, options, basin, monitor)
            if len(paths) == 1:  # among several files, a warning tells which had no use for it
                refuse_idle(idle_in(source, options), [source])
            with archive.transaction():
                experiments.save(archive, planned)
                stored = []
                for code, given in ((str(code), group) for code, group in rows.groupby("basin")):
                    given, doubts = plausible_members(
                        archive, code, given, source, options, monitor
                    )
                    load = _store(archive, planned, code, given, source, replace)
                    stored.append({"source": str(source), "basin": code} | load)
                    days = given["issue_date"].drop_duplicates().dt.date.tolist()
                    doubted_forecasts.keep(
                        archive, "experiment", experiment, code, days, doubts, [DOUBT] * replace
                    )
            loads += stored
        except DataError as error:
            monitor.refuse(reworded(error, source.worded))
    return pd.DataFrame(loads)


def _plan(archive: Archive, name: str, changes: dict[str, Any]) -> Experiment:
    stored = stored_experiments(archive).get(name)
    if stored is None:
        settings = changed(preset_settings("national"), changes)
        return Experiment(name, settings, "national", imported=True)
    if not stored.imported or changed(stored.settings, changes) != stored.settings:
        raise SettingsError(f"Experiment '{name}' exists with other settings. Name a new one.")
    return stored


def _flows(
    source: Source, options: ReadOptions, basin: str | None, monitor: Monitor
) -> pd.DataFrame:
    rows, notes = read_ensembles(source, options)
    for note in notes:
        monitor.warn(source.worded(f"{source}: {note}"))
    if "issue_date" not in rows or not {"flow_mm", "flow_m3s"} & set(rows.columns):
        raise source.error("it needs an issue_date and a flow, beside member and date. Add them")
    if basin is None:
        return rows if "basin" in rows else rows.assign(basin=source.stem)
    if "basin" in rows and rows["basin"].nunique() > 1:
        rows = rows[rows["basin"] == basin]
    if rows.empty:
        raise source.error(f"none of its basins is {basin}. Check --basin, or leave it out")
    return rows.assign(basin=basin)


def _store(
    archive: Archive,
    experiment: Experiment,
    basin: str,
    rows: pd.DataFrame,
    source: Source,
    replace: bool,
) -> dict[str, object]:
    key, settings = {"experiment": experiment.name, "basin": basin}, experiment.settings
    if through_area := "flow_mm" not in rows:
        rows = rows.assign(flow_mm=rows["flow_m3s"] * MM_KM2_PER_M3S / area_km2(archive, basin))
    days = {name: rows[name].to_numpy().astype("datetime64[D]") for name in ("issue_date", "date")}
    outside = pa.table(days | {name: pa.array(rows[name]) for name in ("member", "flow_mm")})
    with archive.staged("outside", outside):
        means = archive.arrow(_MEANS, period=settings.target_period, leads=settings.leads)
    if not len(means):
        raise DataError(
            f"{source}: no member of {basin} covers a whole target period of "
            f"{settings.target_period} days. Import it with a shorter --target-period."
        )
    size = int(np.max(means["members"].combine_chunks().value_lengths()))
    if size > MAX_MEMBERS:
        raise DataError(
            f"{source} has {size:,} members, over the {MAX_MEMBERS:,} allowed. Thin them."
        )

    with archive.staged("means", means):
        same_days = f"ensemble WHERE {_THIS_BASIN} AND issue_date IN (SELECT issue_date FROM means)"
        kept = f"SELECT issue_date, lead, target_date, members FROM {same_days}"
        differing = archive.column(f"{kept} EXCEPT FROM means ORDER BY 1", **key)
        if differing and not replace:
            raise DataError(
                f"{source}: basin {basin} has another forecast stored for {differing[0]}. "
                "Use --replace to take the new one."
            )
        if differing or archive.rows(f"FROM means EXCEPT {kept} LIMIT 1", **key):
            archive.execute(f"DELETE FROM {same_days}", **key)
            archive.append("ensemble", means, **key)
            _mark_imported(archive, experiment, basin, through_area=through_area)
    issue_dates = len(means["issue_date"].unique())
    return {"issue_dates": issue_dates, "leads": np.max(means["lead"]), "members": size}


def _mark_imported(
    archive: Archive, experiment: Experiment, basin: str, *, through_area: bool
) -> None:
    """Record the members staged as `means` as a finished hindcast that is not yet scored."""
    key = {"experiment": experiment.name, "basin": basin}
    steps.discard(archive, experiment.name, {basin: ["score"]})
    last_days = steps.last_days_scored(archive, experiment, [basin])
    steps.mark_finished(archive, experiment, "hindcast", last_days)
    # Earlier imports that were converted with another area stay stale until they are replaced too.
    others = f"FROM ensemble ANTI JOIN means USING (issue_date) WHERE {_THIS_BASIN} LIMIT 1"
    converted = f"FROM fingerprint WHERE {_THIS_BASIN} AND source = 'area'"
    if not (archive.rows(others, **key) and archive.rows(converted, **key)):
        results.record(
            archive,
            results.Result("hindcast", experiment.name, basin),
            experiment.settings.for_step("hindcast"),
            [results.Input("area", basin)] * through_area,
        )
        results.seal(archive)
