"""The book-keeping of steps: which are due, which are done, and which failed."""

from importlib.metadata import version
from typing import TYPE_CHECKING

from tage.archive.connection import Connection
from tage.lowflow.settings import STEPS

if TYPE_CHECKING:
    from tage.lowflow.experiments import Experiment

TABLES = {
    "calibrate": ("calibration", "daily_state"),
    "hindcast": ("ensemble", "ensemble_scenario", "member_file"),
    "score": ("threshold", "target_day", "forecast_statistic", "tally"),
}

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


def finished_basins(archive: Connection, experiment: str, step: str) -> set[str]:
    """The basins for which a step need not be run again, unless an earlier one is."""
    query = _CALIBRATED if step == STEPS[0] else _FINISHED
    return set(archive.column(query, experiment=experiment, step=step))


def record_failure(
    archive: Connection, experiment: str, basin: str, failure: tuple[str, str] | None
) -> None:
    """Keep the step and the cause at which a basin's latest attempt failed, if it did."""
    key = {"experiment": experiment, "basin": basin}
    archive.execute(
        "DELETE FROM failed_step WHERE experiment = $experiment AND basin = $basin", **key
    )
    if failure:
        archive.execute(
            """
            INSERT INTO failed_step
            VALUES ($experiment, $basin, $step, $message, now() AT TIME ZONE 'UTC')
            """,
            step=failure[0],
            message=failure[1],
            **key,
        )


def discard(archive: Connection, experiment: str, basin: str, step: str) -> None:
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


def mark_imported(archive: Connection, experiment: "Experiment", basin: str) -> None:
    """Take imported members as a finished hindcast, to be scored on the record as it stands."""
    discard(archive, experiment.name, basin, "score")
    _mark_finished(archive, experiment, basin, "hindcast", previous=None)


def mark_finished(archive: Connection, experiment: "Experiment", basin: str, step: str) -> None:
    """Note that a step's results are stored."""
    previous = None if step == STEPS[0] else STEPS[STEPS.index(step) - 1]
    _mark_finished(archive, experiment, basin, step, previous)


def _mark_finished(
    archive: Connection, experiment: "Experiment", basin: str, step: str, previous: str | None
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
