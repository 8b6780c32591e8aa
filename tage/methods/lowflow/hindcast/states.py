"""Filling `daily_state`: DuckDB runs the numba kernels on the stored parameters."""

import numpy as np
import pyarrow as pa

from tage.archive import Archive
from tage.archive.connection import as_lists
from tage.calibration.split_sample import WARM_UP_DAYS
from tage.models import MODELS
from tage.models.record import Record

# Each period is run with the parameters and the snow bands that were fitted on the other period.
_FILL = f"""
    INSERT INTO daily_state BY NAME
    WITH spans AS (
        SELECT
            experiment, basin, model, period, parameters, first_day,
            first_day - $first_day + 1 AS first, last_day - $first_day + 1 AS last
        FROM calibration WHERE experiment = $experiment AND basin = $basin
    ),
    runs AS MATERIALIZED (
        SELECT
            experiment, basin, model, own.period, own.first_day, own.last - own.first + 1 AS days,
            model_states(
                model,
                fit.parameters,
                precip[own.first - {WARM_UP_DAYS}:own.last],
                pet[own.first - {WARM_UP_DAYS}:own.last],
                temp[own.first - {WARM_UP_DAYS}:own.last],
                CASE WHEN model IN $snowless THEN [[], [], []] ELSE snow_bands(
                    precip[fit.first:fit.last], temp[fit.first:fit.last], hypsometry
                ) END
            ) AS states
        FROM spans AS own JOIN spans AS fit USING (experiment, basin, model), weather
        WHERE fit.period <> own.period
        ORDER BY own.period, model
    )
    SELECT
        experiment, basin, model,
        first_day + CAST(unnest(range(days)) AS INTEGER) AS date,
        unnest(states.production_mm[{WARM_UP_DAYS + 1}:]) AS production_mm,
        unnest(states.routing_mm[{WARM_UP_DAYS + 1}:]) AS routing_mm,
        unnest(states.exponential_mm[{WARM_UP_DAYS + 1}:]) AS exponential_mm,
        unnest(states.snow_mm[{WARM_UP_DAYS + 1}:]) AS snow_mm,
        unnest(states.simulated_mm[{WARM_UP_DAYS + 1}:]) AS simulated_mm
    FROM runs
"""


def fill_daily_states(archive: Archive, experiment: str, record: Record) -> None:
    """Run a basin's stored calibration on its record, whose gaps may have been filled."""
    series = vars(record.forcing) | {"hypsometry": record.hypsometry}
    lists = {
        name: as_lists(np.empty((1, 0)) if values is None else values[np.newaxis])
        for name, values in series.items()
    }
    with archive.staged("weather", pa.table(lists)):
        archive.execute(
            _FILL,
            experiment=experiment,
            basin=record.basin,
            first_day=record.dates[0].item(),
            snowless=list(MODELS),
        )
