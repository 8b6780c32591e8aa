"""The book-keeping of steps: which are due, which are done, and which failed."""

from datetime import date, timedelta
from importlib.metadata import version

from tage.archive import results
from tage.archive.connection import Connection
from tage.archive.results import Input, Result
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.inputs import modelled_inputs, run_inputs, screened_inputs
from tage.methods.lowflow.settings import STEPS
from tage.models.record import Record

TABLES = {step: results.TABLES[step] for step in STEPS}

_CURRENT = """
    SELECT basin FROM result_status
    WHERE experiment = $experiment AND step = $step AND state = 'current'
"""
# Appending days does not make results stale, but a step that is asked for runs again to use them.
_READ_SHORT = """
    SELECT basin FROM fingerprint JOIN usable_record USING (basin)
    WHERE experiment = $experiment AND step = $step
        AND up_to < if(source = 'weather', last_weather_day, last_flow_day)
"""
_SCORED_SHORT = """
    SELECT basin FROM finished_step JOIN basin_record USING (basin)
    WHERE experiment = $experiment AND step = 'score' AND record_last_day < last_day
"""


def finished_basins(archive: Connection, experiment: Experiment, step: str) -> set[str]:
    """The basins for which a step need not be run again, unless an earlier one is."""
    finished = set(archive.column(_CURRENT, experiment=experiment.name, step=step))
    if finished and step in ("calibrate", "verify"):
        finished -= set(archive.column(_READ_SHORT, experiment=experiment.name, step=step))
    if finished and experiment.imported:
        finished -= set(archive.column(_SCORED_SHORT, experiment=experiment.name))
    return finished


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
    """Delete a basin's results from a step, and from the steps that depend on it."""
    for finished in archive.column(
        "SELECT step FROM finished_step "
        "WHERE experiment = $name AND basin = $code AND step IN $later",
        name=experiment,
        code=basin,
        later=list(STEPS[STEPS.index(step) :]) if step in STEPS else [step],
    ):
        results.discard(archive, finished, experiment, basin)


def last_day_scored(archive: Connection, experiment: Experiment, basin: str) -> date:
    """Scoring sees the record as far as the hindcast did, or all of it for imported members."""
    query = "SELECT coalesce(max(date), current_date) FROM observation WHERE basin = $basin"
    key = {"basin": basin}
    if not experiment.imported:
        query = (
            "SELECT record_last_day FROM hindcast_basin WHERE basin = $basin AND experiment = $e"
        )
        key["e"] = experiment.name
    day: date = archive.column(query, **key)[0]
    return day


def mark_modelled(archive: Connection, experiment: Experiment, step: str, record: Record) -> None:
    """Note that a basin is calibrated, hindcast or verified, and from what."""
    basin, settings = record.basin, experiment.settings
    inputs = modelled_inputs(record, settings, record.last_day)
    if step != "calibrate" and (settings.updating or settings.error_model or record.is_well):
        inputs += screened_inputs(basin, record.last_flow_day)
    if step != "calibrate":
        inputs += run_inputs(basin, settings.weather_source, record.last_day + timedelta(1))
    if step == "hindcast":
        inputs.append(Input("parameters", basin))
    if step == "verify" and not record.is_well:
        inputs.append(Input("threshold days", basin))
    mark_finished(archive, experiment, basin, step, record.last_day)
    results.record(archive, Result(step, experiment.name, basin), settings.for_step(step), inputs)


def mark_scored(archive: Connection, experiment: Experiment, basin: str) -> None:
    """Note that a basin is scored. Its scores are stale whenever its hindcast is."""
    name, settings = experiment.name, experiment.settings
    last_day = last_day_scored(archive, experiment, basin)
    (last_flow_day,) = archive.column(
        "SELECT max(date) FROM trusted_observation "
        "WHERE basin = $basin AND flow_mm IS NOT NULL AND date <= $day",
        basin=basin,
        day=last_day,
    )
    inputs = [Input("flow", basin, last_flow_day)]
    if (settings.threshold, settings.threshold_unit) == ("value", "m3s"):
        inputs.append(Input("area", basin))
    if experiment.imported:
        mark_finished(archive, experiment, basin, "hindcast", last_day)
    mark_finished(archive, experiment, basin, "score", last_day)
    hindcast, score = (Result(step, name, basin) for step in ("hindcast", "score"))
    results.record(archive, score, settings.for_step("score"), inputs, rests_on=hindcast)


def mark_finished(
    archive: Connection, experiment: Experiment, basin: str, step: str, last_day: date
) -> None:
    """Write the row of `finished_step`, by which the views find a basin's results."""
    archive.execute(
        """
        INSERT OR REPLACE INTO finished_step VALUES (
            $experiment, $basin, $step, $settings, $day, false, now() AT TIME ZONE 'UTC', $version
        )
        """,
        experiment=experiment.name,
        basin=basin,
        step=step,
        settings=experiment.settings.for_step(step),
        day=last_day,
        version=version("tage"),
    )
