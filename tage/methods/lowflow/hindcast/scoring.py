"""The scoring step. It fills each table with what its `computed_` view in `tage.sql` gives.

It works on arrays, which is several times faster than those views and needs no archive.
"""

import numpy as np
import pyarrow as pa

from tage.archive import Archive
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.hindcast.statistics import COMPARED, ensemble_statistics
from tage.methods.lowflow.hindcast.tallies import tally_of
from tage.methods.lowflow.hindcast.targets import CALENDAR_DAYS, Targets, thresholds_of

_WHY_NO_THRESHOLD = {
    "value": "a threshold in m³/s needs its area. Ingest it with --area or --basins",
    "qmna": "a QMNA needs two calendar years without a missing flow. Use --threshold quantile",
}
_TOO_MANY_GAPS = "its flows have too many gaps. Ingest the missing ones, or lower --target-period"


def score_basin(
    experiment: Experiment,
    basin: str,
    area_km2: float | None,
    observed: pa.Table,
    ensemble: pa.Table,
) -> dict[str, pa.Table]:
    """One basin's rows of the scoring tables. `observed` has `date` and `flow_mm`, in order."""
    targets = Targets.of(observed, experiment.settings.target_period)
    thresholds = thresholds_of(targets, observed, area_km2, experiment.settings)
    if np.isnan(thresholds).any():
        raise DataError(_no_threshold(experiment, basin))
    days = targets.rows(thresholds)
    target_dates, observed_dates = (rows["target_date"].to_numpy() for rows in (ensemble, days))
    is_scored = np.isin(target_dates.astype(int), observed_dates.astype(int))
    if not is_scored.any():
        raise DataError(f"Basin {basin} cannot be scored: {_TOO_MANY_GAPS}.")

    # Leaving out the forecasts without an observed target afterwards spares a copy of the members.
    places = np.searchsorted(observed_dates[:-1], target_dates)
    compared = np.column_stack([days[name].to_numpy() for name in COMPARED]).take(places, axis=0)
    columns = {"target_date": target_dates, "lead": ensemble["lead"].to_numpy()}
    for name, values in ensemble_statistics(ensemble["members"], compared).items():
        columns[name] = values.astype(np.float32) if values.dtype == np.float64 else values
    forecasts = pa.table({name: values[is_scored] for name, values in columns.items()})
    return {
        "threshold": pa.table({"calendar_day": CALENDAR_DAYS, "threshold_mm": thresholds}),
        "target_day": days,
        "forecast_statistic": forecasts,
        "tally": tally_of(forecasts, days, places[is_scored]),
    }


def require_thresholds(archive: Archive, experiment: Experiment, scored: list[str]) -> None:
    """Refuse the stored settings if they leave a basin that was scored without a threshold."""
    if lacking := archive.column(
        """
        SELECT basin FROM computed_threshold
        WHERE experiment = $name AND basin IN $scored AND threshold_mm IS NULL
        ORDER BY basin LIMIT 1
        """,
        name=experiment.name,
        scored=scored,
    ):
        basin = lacking[0]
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
