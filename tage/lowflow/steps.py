"""Running a step basin by basin: each in one transaction, and only where there is work to do."""

from collections.abc import Callable
from importlib.metadata import version
from typing import TYPE_CHECKING

from tage.archive import Archive
from tage.errors import DataError
from tage.lowflow.settings import STEPS
from tage.monitor import Monitor

if TYPE_CHECKING:
    from tage.lowflow.experiments import Experiment

TABLES = {
    "calibrate": ("calibration", "daily_state"),
    "hindcast": ("ensemble", "ensemble_scenario"),
    "score": ("threshold", "target_day", "forecast_statistic"),
}
_TASKS = {"calibrate": "Calibrating", "hindcast": "Hindcasting", "score": "Scoring"}

# Calibration reads the record as it stands. Each later step inherits from the one before it, so
# it is due only when that one has been redone, which discards it, or when its settings changed.
_CALIBRATED = """
    SELECT basin FROM step_status JOIN basin_record USING (basin)
    WHERE experiment = $experiment AND step = $step
        AND state = 'current' AND record_last_day = last_day
"""
_FINISHED = """
    SELECT basin FROM step_status
    WHERE experiment = $experiment AND step = $step AND state <> 'outdated'
"""


def run_step(
    archive: Archive,
    experiment: "Experiment",
    step: str,
    basins: list[str],
    work: Callable[[Archive, "Experiment", str, Monitor], None],
    monitor: Monitor,
) -> list[str]:
    """Bring a step up to date, and return the basins for which it now is."""
    previous = None if step == STEPS[0] else STEPS[STEPS.index(step) - 1]
    query = _FINISHED if previous else _CALIBRATED
    finished = set(archive.column(query, experiment=experiment.name, step=step))
    for basin in monitor.track([basin for basin in basins if basin not in finished], _TASKS[step]):
        try:
            with archive.transaction():
                discard(archive, experiment.name, basin, step)
                work(archive, experiment, basin, monitor)
                _mark_finished(archive, experiment, basin, step, previous)
            finished.add(basin)
        except DataError as error:
            monitor.refuse(error)
    return [basin for basin in basins if basin in finished]


def discard(archive: Archive, experiment: str, basin: str, step: str) -> None:
    """Delete a basin's results from a step, and from the steps that stand on it."""
    key = {"experiment": experiment, "basin": basin}
    where = "WHERE experiment = $experiment AND basin = $basin"
    dropped = archive.column(
        f"DELETE FROM finished_step {where} AND step IN $steps RETURNING step",
        steps=list(STEPS[STEPS.index(step) :]),
        **key,
    )
    for table in (table for step in dropped for table in TABLES[step]):
        archive.execute(f"DELETE FROM {table} {where}", **key)


def mark_imported(archive: Archive, experiment: "Experiment", basin: str) -> None:
    """Take imported members as a finished hindcast, to be scored on the record as it stands."""
    discard(archive, experiment.name, basin, "score")
    _mark_finished(archive, experiment, basin, "hindcast", previous=None)


def _mark_finished(
    archive: Archive, experiment: "Experiment", basin: str, step: str, previous: str | None
) -> None:
    """A step has seen what the `previous` one saw, or without one, the record as it stands."""
    key = {"experiment": experiment.name, "basin": basin}
    if previous is None:
        seen = "SELECT max(date), false FROM observation WHERE basin = $basin"
    else:
        seen = """
            SELECT record_last_day, stale FROM finished_step
            WHERE experiment = $experiment AND basin = $basin AND step = $previous
        """
        key["previous"] = previous
    archive.execute(
        f"""
        INSERT OR REPLACE INTO finished_step
        SELECT $experiment, $basin, $step, $settings, seen.*, now() AT TIME ZONE 'UTC', $version
        FROM ({seen}) AS seen
        """,
        step=step,
        settings=experiment.settings.for_step(step),
        version=version("tage"),
        **key,
    )
