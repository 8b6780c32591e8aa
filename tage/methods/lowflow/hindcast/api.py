"""One function per low-flow step. Each does only what is not yet done, and returns a summary.

`experiment` names the stored settings, by default after the preset. `config` is a TOML file of
settings, and any other keyword is a setting too: `hindcast(archive, leads=6)`. Settings that would
invalidate stored parameters or members are refused, unless `replace` is given to delete them.
`scheduler` is the address of a Dask scheduler whose workers do the computing, or `local`.
"""

from pathlib import Path
from typing import Any

import pandas as pd

from tage.archive import Archive
from tage.archive.kinds import refuse_wells, wells_among
from tage.archive.records import modelled_basins, modelled_rivers
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.methods.lowflow.experiments import (
    Experiment,
    plan_experiment,
    plan_last_used,
    plan_rescoring,
)
from tage.methods.lowflow.hindcast.batch import Resources, run_batch
from tage.methods.lowflow.hindcast.scoring import warn_about_scores
from tage.methods.lowflow.settings import STEPS

_CHOSEN = "WHERE experiment = $experiment AND basin IN $basins"
_SUMMARIES = {
    "calibrate": f"""
        SELECT
            basin, model, period, first_day, last_day, parameters,
            objective, calibration_score, validation_score
        FROM calibration {_CHOSEN} ORDER BY basin, model, period
    """,
    "hindcast": f"""
        SELECT
            basin, min(issue_date) AS first_issue, max(issue_date) AS last_issue,
            count(*) AS issue_dates,
            min(len(years)) AS fewest_scenarios, max(len(years)) AS most_scenarios
        FROM ensemble_scenario {_CHOSEN} GROUP BY basin ORDER BY basin
    """,
    "score": f"""
        SELECT basin, name, hpum_days, at_least, low_flow_days
        FROM basin_hpum JOIN basin USING (basin) {_CHOSEN} ORDER BY basin
    """,
    "verify": f"""
        WITH crossings AS (
            SELECT
                basin, sum(forecasts) AS forecasts,
                sum(expected) AS expected, sum(happened) AS happened
            FROM crossing_reliability {_CHOSEN} GROUP BY basin
        ),
        bands AS (
            SELECT
                basin, weighted_avg(coverage_80, forecasts) AS coverage_80,
                skill(sum(crps * forecasts), sum(crps_climatology * forecasts), 0)
                    AS skill_climatology,
                skill(sum(crps * forecasts), sum(crps_recession * forecasts), 0) AS skill_recession
            FROM band_score {_CHOSEN} AND days_ahead <= 30 GROUP BY basin
        )
        SELECT
            basin, CAST(forecasts AS BIGINT) AS chances_given, expected AS crossings_expected,
            CAST(happened AS BIGINT) AS crossings, bands.* EXCLUDE (basin)
        FROM bands FULL JOIN crossings USING (basin) ORDER BY basin
    """,
}
_WELLS = f"""
    WITH month_ahead AS (
        SELECT
            basin, CAST(sum(forecasts) AS BIGINT) AS heads_scored,
            weighted_avg(coverage_80, forecasts) AS coverage_80,
            skill(sum(crps * forecasts), sum(crps_climatology * forecasts), 0) AS skill_climatology,
            skill(sum(crps * forecasts), sum(crps_persistence * forecasts), 0) AS skill_persistence
        FROM head_skill {_CHOSEN} AND days_ahead <= 30 GROUP BY basin
    ),
    horizons AS (
        SELECT
            basin, quantile_disc(useful_days, 0.5) AS useful_days,
            quantile_disc(beats_persistence_days, 0.5) AS beats_persistence_days
        FROM head_horizon {_CHOSEN} GROUP BY basin
    )
    FROM month_ahead FULL JOIN horizons USING (basin)
"""


def calibrate(
    archive: Archive,
    *,
    experiment: str | None = None,
    preset: str | None = None,
    config: str | Path | None = None,
    basins: str | list[str] | None = None,
    replace: bool = False,
    scheduler: str | None = None,
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Fit the model on each half of each record. Returns a row per basin and period."""
    planned = plan_experiment(archive, experiment, preset, config, settings, replace=replace)
    return run_steps(
        archive,
        planned,
        STEPS[:1],
        modelled_rivers(archive, basins, monitor or Monitor()),
        monitor,
        Resources(scheduler),
    )


def hindcast(
    archive: Archive,
    *,
    experiment: str | None = None,
    preset: str | None = None,
    config: str | Path | None = None,
    basins: str | list[str] | None = None,
    replace: bool = False,
    score: bool = False,
    members_dir: str | Path | None = None,
    scheduler: str | None = None,
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Issue a forecast on every past day, calibrating first if need be. Returns a row per basin.

    `score` scores each basin in the same pass. With `members_dir`, members go to Parquet files
    in that folder rather than into the archive.
    """
    planned = plan_experiment(archive, experiment, preset, config, settings, replace=replace)
    steps, resources = STEPS if score else STEPS[:2], Resources(scheduler, members_dir)
    return run_steps(
        archive,
        planned,
        steps,
        modelled_rivers(archive, basins, monitor or Monitor()),
        monitor,
        resources,
    )


def score(
    archive: Archive,
    *,
    experiment: str | None = None,
    config: str | Path | None = None,
    scheduler: str | None = None,
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Score every hindcast of an experiment, by default the last used. Returns each basin's HPUM.

    Thresholds and limits given here become the experiment's.
    """
    planned = plan_rescoring(archive, experiment, config, settings)
    basins = hindcast_basins(archive, planned)
    if not basins:
        if not archive.rows("FROM basin ANTI JOIN internal.well USING (basin) LIMIT 1"):
            refuse_wells(archive, archive.column("SELECT basin FROM basin ORDER BY basin"))
        raise DataError(
            f"Experiment '{planned.name}' has no hindcast to score. "
            f"Run `tage hindcast --experiment {planned.name}` first."
        )
    return run_steps(archive, planned, STEPS[2:], basins, monitor, Resources(scheduler))


def verify(
    archive: Archive,
    *,
    experiment: str | None = None,
    preset: str | None = None,
    config: str | Path | None = None,
    basins: str | list[str] | None = None,
    replace: bool = False,
    scheduler: str | None = None,
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Replay the real forecast once a week over the record, out of sample. Returns a row per basin.

    The experiment defaults to the last used. Each row compares the number of crossings that the
    30-day chances predicted with the number that happened, and scores the daily flows of the first
    30 days. A well's row scores its heads of those days against climatology and persistence, and
    gives its horizons against each, in the median month.
    """
    planned = plan_last_used(archive, experiment, preset, config, settings, replace=replace)
    chosen = modelled_basins(archive, basins, monitor or Monitor())
    return run_steps(archive, planned, ("verify",), chosen, monitor, Resources(scheduler))


def hindcast_basins(archive: Archive, experiment: Experiment) -> list[str]:
    """The basins for which an experiment has a hindcast."""
    return archive.column(
        "SELECT basin FROM hindcast_basin WHERE experiment = $name ORDER BY basin",
        name=experiment.name,
    )


def run_steps(
    archive: Archive,
    experiment: Experiment,
    steps: tuple[str, ...],
    basins: list[str],
    monitor: Monitor | None,
    resources: Resources,
) -> pd.DataFrame:
    """Store the experiment and take the basins through the steps. Returns a summary."""
    monitor = monitor or Monitor()
    monitor.note(str(experiment))
    basins = run_batch(archive, experiment, steps, basins, monitor, resources)
    if "score" in steps:
        warn_about_scores(archive, experiment, basins, monitor)
    query = _SUMMARIES["score" if "score" in steps else steps[-1]]
    if wells := wells_among(archive, basins):
        rivers = f"({query}) UNION ALL BY NAME " * (wells != basins)
        query = f"FROM ({rivers}({_WELLS})) ORDER BY basin"
    return archive.query(query, experiment=experiment.name, basins=basins)
