"""The hindcast step: an ensemble forecast from every day of the usable span."""

from functools import partial

import numpy as np
import pyarrow as pa

from tage.arrays import Floats, Integers
from tage.errors import DataError
from tage.jit import kernel
from tage.lowflow.forecaster import Forecaster, target_windows
from tage.lowflow.modelling import models_fitted_on
from tage.lowflow.settings import Settings
from tage.record import Record
from tage.scenarios import GENERATORS, Request
from tage.split_sample import Period, split
from tage.threads import map_in_threads


def hindcast_basin(
    record: Record, settings: Settings, calibration: pa.Table, threads: int
) -> dict[str, pa.Table]:
    """One calibrated basin's rows of `ensemble` and `ensemble_scenario`."""
    parameters = {
        (row["model"], row["period"]): np.array(row["parameters"])
        for row in calibration.to_pylist()
    }
    first, second = split(record)
    windows, jobs = target_windows(settings.target_period, settings.leads), []
    for own, other, number in (first, second, 2), (second, first, 1):
        pool = [
            Forecaster.prepare(
                record, model, parameters[model.name, number], other, own, settings, windows
            )
            for model in models_fitted_on(record, other, settings)
        ]
        jobs += [(pool, issues) for issues in _by_year(record, own)]

    years = map_in_threads(partial(_issue, record, settings), jobs, threads)
    ensembles, scenarios = map(pa.concat_tables, zip(*years, strict=True))
    if not len(ensembles):
        raise DataError(
            f"Basin {record.basin} has too few years for these scenarios. Use --scenarios replay."
        )
    return {"ensemble": ensembles, "ensemble_scenario": scenarios}


def _by_year(record: Record, period: Period) -> list[Integers]:
    days = np.arange(period.first, period.last + 1)
    years = record.dates[days].astype("datetime64[Y]")
    return np.split(days, np.flatnonzero(years[1:] != years[:-1]) + 1)


def _issue(
    record: Record, settings: Settings, job: tuple[list[Forecaster], Integers]
) -> tuple[pa.Table, pa.Table]:
    """The rows of both tables for days of one year. Pooled models share the scenarios."""
    pool, issues = job
    windows, dates = pool[0].windows, record.dates[issues]
    choices = settings.members, settings.seed, settings.outlook
    request = Request(record.dates, record.forcing, dates, windows.horizon, *choices)
    scenarios = GENERATORS[settings.scenarios](request)
    flows = [
        forecaster.members(issues, scenarios, request.random(stream))
        for stream, forecaster in enumerate(pool, 1)
    ]
    issued = scenarios.sizes > 0
    dates, sizes = dates[issued], scenarios.sizes[issued]
    issue_dates = np.repeat(dates, windows.count)
    leads = np.tile(np.arange(1, windows.count + 1), len(dates))
    members = _group_by_lead(np.stack(flows), sizes)
    ensembles = {
        "issue_date": issue_dates,
        "lead": leads,
        "target_date": issue_dates + leads * windows.length,
        "members": _lists(np.repeat(len(pool) * sizes, windows.count), members),
    }
    years = pa.nulls(sizes.sum(), pa.int16()) if scenarios.years is None else scenarios.years
    return pa.table(ensembles), pa.table({"issue_date": dates, "years": _lists(sizes, years)})


def _lists(sizes: Integers, values: object) -> pa.LargeListArray:
    return pa.LargeListArray.from_arrays(np.concatenate([[0], np.cumsum(sizes)]), values)


@kernel
def _group_by_lead(flows: Floats, sizes: Integers) -> Floats:
    """Reorder [model, forecast and scenario, lead] into forecast, lead, model, scenario."""
    grouped = np.empty(flows.size, flows.dtype)
    first = position = 0
    for size in sizes:
        for lead in range(flows.shape[2]):
            for model in range(flows.shape[0]):
                for scenario in range(first, first + size):
                    grouped[position] = flows[model, scenario, lead]
                    position += 1
        first += size
    return grouped
