"""A basin's rows of `daily_state`."""

import numpy as np
import pyarrow as pa

from tage.calibration.split_sample import WARM_UP_DAYS, simulate, split
from tage.methods.lowflow.modelling import models_fitted_on
from tage.methods.lowflow.settings import Settings
from tage.models.record import Record

_STORES = "production", "routing", "exponential", "snow"


def daily_states(record: Record, settings: Settings, calibration: pa.Table) -> pa.Table:
    """Each period is run with the parameters and the snow bands that were fitted on the other."""
    parameters = {
        (row["model"], row["period"]): row["parameters"] for row in calibration.to_pylist()
    }
    first, second = split(record)
    tables = []
    for period, number, fitted_on in (first, 2, second), (second, 1, first):
        dates = record.dates[period.days]
        for model in models_fitted_on(record, fitted_on, settings):
            run = simulate(model, record, period, np.array(parameters[model.name, number]))
            series = {name: run.stores.get(name) for name in _STORES} | {"simulated": run.flow}
            columns = {
                f"{name}_mm": pa.nulls(len(dates), "double") if mm is None else mm[WARM_UP_DAYS:]
                for name, mm in series.items()
            }
            keys = {"model": pa.repeat(model.name, len(dates)), "date": dates}
            tables.append(pa.table(keys | columns))
    return pa.concat_tables(tables).combine_chunks()
