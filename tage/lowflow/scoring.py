"""The scoring step. It only copies views into tables: every formula is in `tage.sql`."""

from tage.archive import Archive
from tage.errors import DataError
from tage.lowflow.experiments import Experiment
from tage.monitor import Monitor

_ONE_BASIN = "WHERE experiment = $experiment AND basin = $basin"

_WHY_NO_THRESHOLD = {
    "value": "a threshold in m³/s needs its area. Ingest it with --area or --basins",
    "qmna": "a QMNA needs two calendar years without a missing flow. Use --threshold quantile",
}
_TOO_MANY_GAPS = "its flows have too many gaps. Ingest the missing ones, or lower --target-period"


def score_basin(archive: Archive, experiment: Experiment, basin: str, _: Monitor) -> None:
    """Fill `threshold`, `target_day` and `forecast_statistic` for one basin with a hindcast."""
    key = {"experiment": experiment.name, "basin": basin}
    thresholds = archive.arrow(f"FROM computed_threshold {_ONE_BASIN} ORDER BY calendar_day", **key)
    if thresholds["threshold_mm"].null_count:
        reason = _WHY_NO_THRESHOLD.get(experiment.settings.threshold, _TOO_MANY_GAPS)
        raise DataError(f"Basin {basin} cannot be scored: {reason}.")
    archive.append("threshold", thresholds)
    for table in "target_day", "forecast_statistic":
        copy = f"INSERT INTO {table} BY NAME FROM computed_{table} {_ONE_BASIN}"
        if not archive.change(copy, **key):
            raise DataError(f"Basin {basin} cannot be scored: {_TOO_MANY_GAPS}.")


def warn_about_scores(
    archive: Archive, experiment: Experiment, basins: list[str], monitor: Monitor
) -> None:
    """Say where the scores may mislead."""
    for basin, zero_days, stale in archive.rows(
        """
        SELECT basin, zero_days, stale
        FROM threshold_range JOIN scored_basin USING (experiment, basin)
        WHERE experiment = $experiment AND basin IN $basins ORDER BY basin
        """,
        experiment=experiment.name,
        basins=basins,
    ):
        if zero_days:
            monitor.warn(
                f"The threshold of basin {basin} is zero on {zero_days} days of the year, and no "
                "flow is below zero. Give your own with `tage score --threshold-value FLOW`."
            )
        if stale:
            monitor.warn(
                f"The hindcast of basin {basin} is stale: its observations have changed. "
                "Run `tage hindcast` again."
            )
