"""The scoring step. It only copies views into tables: every formula is in `tage.sql`.

The views run in a scratch database that holds one basin, so a worker needs no archive.
"""

from datetime import date
from itertools import pairwise

import numpy as np
import pyarrow as pa

from tage.archive import Archive, experiments
from tage.archive.connection import Connection, lists_of, literal
from tage.archive.scratch import scratch_archive
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.hindcast import steps

_VIEWS = tuple(f"computed_{table}" for table in steps.TABLES["score"])
_WHY_NO_THRESHOLD = {
    "value": "a threshold in m³/s needs its area. Ingest it with --area or --basins",
    "qmna": "a QMNA needs two calendar years without a missing flow. Use --threshold quantile",
}
_TOO_MANY_GAPS = "its flows have too many gaps. Ingest the missing ones, or lower --target-period"


def score_basin(
    experiment: Experiment, basin: pa.Table, flows: pa.Table, ensemble: pa.Table, threads: int
) -> dict[str, pa.Table]:
    """One basin's rows of the scoring tables, from its rows of `basin` and `observation`."""
    code = basin["basin"][0].as_py()
    with scratch_archive(threads, _VIEWS) as scratch:
        experiments.store(scratch, experiment.name, experiment.settings)
        scratch.append("basin", basin)
        scratch.append("observation", flows, basin=code)
        steps.mark_finished(scratch, experiment, code, "hindcast", date.max)
        thresholds = scratch.arrow("FROM computed_threshold ORDER BY calendar_day")
        if thresholds["threshold_mm"].null_count:
            raise DataError(_no_threshold(experiment, code))
        scratch.append("threshold", thresholds)
        _copy(scratch, "target_day", "ORDER BY target_date")
        lists = pa.chunked_array(map(_sorted_lists, ensemble["members"].chunks))
        forecasts = ensemble.select(["lead", "target_date"]).append_column("sorted", lists)
        with scratch.staged("forecasts", forecasts):
            scratch.execute(
                "CREATE OR REPLACE VIEW sorted_ensemble AS "
                f"SELECT {literal(experiment.name)} AS experiment, {literal(code)} AS basin, * "
                "FROM forecasts"
            )
            if not _copy(scratch, "forecast_statistic"):
                raise DataError(f"Basin {code} cannot be scored: {_TOO_MANY_GAPS}.")
        _copy(scratch, "tally", "ORDER BY ALL")
        return {
            table: scratch.arrow(f"SELECT * EXCLUDE (experiment, basin) FROM {table}")
            for table in steps.TABLES["score"]
        }


def require_thresholds(archive: Archive, experiment: Experiment, scored: list[str]) -> None:
    """Refuse the stored settings if they leave a basin that was scored without a threshold."""
    for basin in archive.column(
        """
        SELECT basin FROM computed_threshold
        WHERE experiment = $name AND basin IN $scored AND threshold_mm IS NULL
        ORDER BY basin LIMIT 1
        """,
        name=experiment.name,
        scored=scored,
    ):
        raise DataError(
            f"{_no_threshold(experiment, basin)} Nothing was changed. To do without that basin, "
            f"run `tage remove --experiment {experiment.name} --basin {basin}`."
        )


def _no_threshold(experiment: Experiment, basin: str) -> str:
    reason = _WHY_NO_THRESHOLD.get(experiment.settings.threshold, _TOO_MANY_GAPS)
    return f"Basin {basin} cannot be scored: {reason}."


def _copy(scratch: Connection, table: str, order: str = "") -> int:
    return scratch.change(f"INSERT INTO {table} BY NAME FROM computed_{table} {order}")


def _sorted_lists(lists: pa.ListArray | pa.LargeListArray) -> pa.LargeListArray:
    """NumPy sorts lists of one length ten times faster than `list_sort`."""
    sizes = lists.value_lengths().to_numpy()
    offsets = np.concatenate([[0], np.cumsum(sizes)])
    values = lists.flatten().to_numpy().copy()
    for first, end in pairwise([*np.flatnonzero(np.diff(sizes, prepend=0)), len(sizes)]):
        values[offsets[first] : offsets[end]].reshape(end - first, -1).sort()
    return lists_of(sizes, values)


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
                f"The hindcast of basin {basin} is stale: its data have changed. "
                f"{'Import it' if experiment.imported else 'Run `tage hindcast`'} again."
            )
