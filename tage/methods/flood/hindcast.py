"""The split-sample test of GRP: a forecast from every past hour."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tage.archive import Archive, experiments, results
from tage.archive.connection import as_lists
from tage.archive.experiments import Experiment
from tage.archive.records import select_basins
from tage.core.arrays import Floats
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.core.threads import map_in_threads
from tage.methods.flood.calibration import fit, model_of, usable_span
from tage.methods.flood.record import Hours, read_hours
from tage.methods.flood.settings import FloodSettings

_SCORES = """
    SELECT experiment, basin, period, horizon_hours, pi, nse, kge, csi, bias99 FROM flood_score
    WHERE experiment = $experiment AND basin IN $basins ORDER BY basin, horizon_hours, period
"""


def flood_hindcast(
    archive: Archive,
    *,
    basins: str | Sequence[str] | None = None,
    experiment: str | None = None,
    config: str | Path | None = None,
    replace: bool = False,
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Fit GRP on each half of an hourly record, forecast the other half, and return the scores."""
    monitor = monitor or Monitor()
    planned = experiments.plan(
        archive, FloodSettings, experiment, config, settings, replace=replace
    )
    monitor.note(str(planned))
    done = hindcast_all(archive, [planned], basins, monitor)
    return archive.query(_SCORES, experiment=planned.name, basins=done)


def hindcast_all(
    archive: Archive,
    planned: list[Experiment[FloodSettings]],
    basins: str | Sequence[str] | None,
    monitor: Monitor,
) -> list[str]:
    """Run several experiments on each basin, and return the basins that were not refused.

    A basin's record is read only once, so the experiments must agree on its warm-up and on how its
    gaps are filled.
    """
    done = []
    for basin in monitor.track(select_basins(archive, basins, "hourly_observation"), "Hindcasting"):
        try:
            hours = read_hours(archive, basin, planned[0].settings, monitor)
            with archive.transaction():
                for experiment in planned:
                    experiments.save(archive, experiment)
                    _hindcast_basin(archive, experiment, hours)
            done.append(basin)
        except DataError as error:
            monitor.refuse(error)
    return done


def _hindcast_basin(archive: Archive, experiment: Experiment[FloodSettings], hours: Hours) -> None:
    settings, key = experiment.settings, {"experiment": experiment.name, "basin": hours.basin}
    production, outflow = model_of(settings).produce(hours.precip, hours.pet)
    span = usable_span(hours)
    periods = span[: len(span) // 2], span[len(span) // 2 :]
    fits = map_in_threads(lambda period: fit(hours, outflow, period, settings), periods)
    for table in results.TABLES["flood hindcast"]:
        archive.execute(
            f"DELETE FROM {table} WHERE experiment = $experiment AND basin = $basin", **key
        )
    for number, period in enumerate(periods):
        (parameters, score), other = fits[number], periods[1 - number]
        row = {
            "first_time": hours.times[period[0]].item(),
            "last_time": hours.times[period[-1]].item(),
            "parameters": parameters,
            "calibration_score": score,
            "warm_up_hours": hours.warm_up,
            "filled_hours": hours.filled,
            "constant_pet_mm": hours.constant_pet,
        }
        archive.append("flood_calibration", pa.Table.from_pylist([row]), period=number + 1, **key)
        rows = _forecasts(hours, production, outflow, parameters, settings).slice(
            other.start, len(other)
        )
        archive.append("flood_hindcast", rows, period=number + 1, **key)
    result = results.Result("flood hindcast", experiment.name, hours.basin)
    results.record(archive, result, settings.model_dump_json(), hours.inputs(span[-1]))
    results.seal(archive)


def _forecasts(
    hours: Hours, production: Floats, outflow: Floats, parameters: Floats, settings: FloodSettings
) -> pa.Table:
    model, leads = model_of(settings), max(settings.horizons)
    run = model.run(outflow, hours.flow, parameters)
    columns = {
        "time": hours.times.astype("datetime64[s]"),
        "precip_mm": hours.precip,
        "observed_mm": pa.array(hours.flow, from_pandas=True),
        "production_mm": production,
        "routing_mm": run.routing,
        "simulated_mm": model.simulate(outflow, parameters),
        "forecast_mm": as_lists(run.forecasts(leads).T.astype(np.float32)),
    }
    return pa.table(columns)
