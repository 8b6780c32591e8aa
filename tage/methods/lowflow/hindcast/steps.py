"""The book-keeping of steps: which are due, which are done, and which failed."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date, timedelta
from importlib.metadata import version
from typing import NamedTuple

import pyarrow as pa

from tage.archive import results
from tage.archive.connection import Connection
from tage.archive.many import of_basins
from tage.archive.results import Input, Result
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.inputs import modelled_inputs, run_inputs, screened_inputs
from tage.methods.lowflow.settings import STEPS, Settings
from tage.models.record import Record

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


class Done(NamedTuple):
    """One basin's step: its rows by table, the last day of record it saw, and what it read."""

    tables: dict[str, pa.Table]
    last_day: date
    inputs: list[Input]


def finished_basins(archive: Connection, experiment: Experiment, step: str) -> set[str]:
    """The basins for which a step need not be run again, unless an earlier one is."""
    finished = set(archive.column(_CURRENT, experiment=experiment.name, step=step))
    if finished and step in ("calibrate", "verify"):
        finished -= set(archive.column(_READ_SHORT, experiment=experiment.name, step=step))
    if finished and experiment.imported:
        finished -= set(archive.column(_SCORED_SHORT, experiment=experiment.name))
    return finished


def record_failures(
    archive: Connection, experiment: str, failures: Mapping[str, tuple[str, str] | None]
) -> None:
    """Keep the step and the cause at which each basin's latest attempt failed, if it did."""
    archive.execute(
        f"DELETE FROM failed_step WHERE experiment = $name AND {of_basins(failures)}",
        name=experiment,
    )
    for basin, failure in failures.items():
        if failure:
            archive.execute(
                """
                INSERT INTO failed_step
                VALUES ($experiment, $basin, $step, $message, now() AT TIME ZONE 'UTC')
                """,
                experiment=experiment,
                basin=basin,
                step=failure[0],
                message=failure[1],
            )


def discard(archive: Connection, experiment: str, redone: Mapping[str, Collection[str]]) -> None:
    """Delete each basin's results from the steps given, and from the steps that depend on them."""
    outdone = defaultdict(list)
    for basin, step in archive.rows(
        f"SELECT basin, step FROM finished_step WHERE experiment = $name AND {of_basins(redone)}",
        name=experiment,
    ):
        if {step, *(STEPS[: STEPS.index(step)] if step in STEPS else ())} & {*redone[basin]}:
            outdone[step].append(basin)
    for step, basins in outdone.items():
        results.discard(archive, step, experiment, basins)


def last_days_scored(
    archive: Connection, experiment: Experiment, basins: list[str]
) -> dict[str, date]:
    """Scoring sees the record as far as the hindcast did, or all of it for imported members."""
    these = of_basins(basins)
    if experiment.imported:
        query = f"SELECT basin, max(date) FROM observation WHERE {these} GROUP BY basin"
        return dict.fromkeys(basins, date.today()) | dict(archive.rows(query))
    query = f"SELECT basin, record_last_day FROM hindcast_basin WHERE experiment = $e AND {these}"
    return dict(archive.rows(query, e=experiment.name))


def modelled_from(record: Record, settings: Settings, step: str) -> list[Input]:
    """What a basin's calibration, hindcast or replay is computed from."""
    basin = record.basin
    inputs = modelled_inputs(record, settings, record.last_day)
    if step != "calibrate" and (settings.updating or settings.error_model or record.is_well):
        inputs += screened_inputs(basin, record.last_flow_day)
    if step != "calibrate":
        inputs += run_inputs(basin, settings.weather_source, record.last_day + timedelta(1))
    if step == "hindcast":
        inputs.append(Input("parameters", basin))
    if step == "verify" and not record.is_well:
        inputs.append(Input("threshold days", basin))
    return inputs


def scored_from(basin: str, settings: Settings, last_flow_day: date) -> list[Input]:
    """What a basin's scores are computed from, besides its hindcast."""
    needs_area = (settings.threshold, settings.threshold_unit) == ("value", "m3s")
    return [Input("flow", basin, last_flow_day), *[Input("area", basin)] * needs_area]


def mark_done(
    archive: Connection, experiment: Experiment, step: str, done: Mapping[str, Done]
) -> None:
    """Note that some basins have finished a step, and from what. Then call `results.seal`."""
    name, last_days = experiment.name, {basin: each.last_day for basin, each in done.items()}
    if experiment.imported:
        mark_finished(archive, experiment, "hindcast", last_days)
    mark_finished(archive, experiment, step, last_days)
    inputs = {Result(step, name, basin): each.inputs for basin, each in done.items()}
    results.record_many(archive, experiment.settings.for_step(step), inputs)
    if step == "score":  # scores are stale whenever their hindcast is
        results.inherit(archive, {score: replace(score, step="hindcast") for score in inputs})


def mark_finished(
    archive: Connection, experiment: Experiment, step: str, last_days: Mapping[str, date]
) -> None:
    """Write the rows of `finished_step`, by which the views find each basin's results."""
    archive.execute(
        """
        INSERT OR REPLACE INTO finished_step SELECT
            $experiment, unnest($basins), $step, $settings, unnest($days), false,
            now() AT TIME ZONE 'UTC', $version
        """,
        experiment=experiment.name,
        basins=[*last_days],
        step=step,
        settings=experiment.settings.for_step(step),
        days=[*last_days.values()],
        version=version("tage"),
    )
