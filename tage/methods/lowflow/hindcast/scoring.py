"""The scoring step. It fills each table with what its `computed_` view in `tage.sql` gives.

The views run in a scratch database that holds one basin, so a worker needs no archive. Only the
statistics of members are taken outside it, which is several times faster.
"""

from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tage.archive import Archive, experiments
from tage.archive.scratch import scratch_archive, stand_in
from tage.core.arrays import Floats
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.hindcast import steps
from tage.methods.lowflow.hindcast.statistics import COMPARED, ensemble_statistics

_VIEWS = "computed_threshold", "target_climatology", "computed_tally"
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
        key = {"experiment": experiment.name, "basin": code}

        def rows_of(view: str, order: str) -> pa.Table:
            return scratch.arrow(
                f"SELECT * EXCLUDE (experiment, basin) FROM {view} ORDER BY {order}"
            )

        # Thresholds and climatology would each smooth the flows again.
        stand_in(scratch, "smoothed_flow", rows_of("smoothed_flow", "date"), **key)
        thresholds = rows_of("computed_threshold", "calendar_day")
        if thresholds["threshold_mm"].null_count:
            raise DataError(_no_threshold(experiment, code))
        stand_in(scratch, "threshold", thresholds, **key)
        days = _target_days(rows_of("target_climatology", "target_date"))
        forecasts = _forecast_statistics(ensemble, days)
        if not len(forecasts):
            raise DataError(f"Basin {code} cannot be scored: {_TOO_MANY_GAPS}.")
        stand_in(scratch, "target_day", days, **key)
        stand_in(scratch, "forecast_statistic", forecasts, **key)
        tables = thresholds, days, forecasts, rows_of("computed_tally", "ALL")
        return dict(zip(steps.TABLES["score"], tables, strict=True))


def _target_days(climatology: pa.Table) -> pa.Table:
    """What `computed_target_day` gives."""
    statistics = ensemble_statistics(climatology["members"], _compared(climatology))
    return pa.table({name: climatology[name] for name in ("target_date", *COMPARED)} | statistics)


def _forecast_statistics(ensemble: pa.Table, days: pa.Table) -> pa.Table:
    """What `computed_forecast_statistic` gives, in the single precision that is stored."""
    if not len(days):
        return days
    places = pc.index_in(ensemble["target_date"], days["target_date"].combine_chunks())
    # Leaving out the forecasts without an observed target afterwards spares a copy of the members.
    compared = _compared(days)[places.fill_null(0).to_numpy()]
    statistics = {
        name: values.astype(np.float32) if values.dtype == np.float64 else values
        for name, values in ensemble_statistics(ensemble["members"], compared).items()
    }
    keys = {name: ensemble[name] for name in ("target_date", "lead")}
    return pa.table(keys | statistics).filter(places.is_valid()).combine_chunks()


def _compared(days: pa.Table) -> Floats:
    return np.column_stack([days[name].to_numpy() for name in COMPARED])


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
