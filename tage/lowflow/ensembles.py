"""The hindcast step: an ensemble forecast from every day of the usable span."""

from contextlib import closing
from functools import partial

import numpy as np
import pyarrow as pa

from tage.archive import Archive
from tage.arrays import Floats, Integers
from tage.errors import DataError
from tage.jit import kernel
from tage.lowflow.experiments import Experiment
from tage.lowflow.forecaster import Forecaster, target_windows
from tage.lowflow.modelling import models_fitted_on
from tage.lowflow.settings import Settings
from tage.monitor import Monitor
from tage.record import Record, read_record
from tage.scenarios import GENERATORS, Request
from tage.scenarios.base import DEFAULT_MEMBERS
from tage.split_sample import Period, split
from tage.threads import map_ahead, map_in_threads

_VALUES_PER_BATCH = 1_500_000  # bounds memory, however long the record


def hindcast_basin(archive: Archive, experiment: Experiment, basin: str, _: Monitor) -> None:
    """Fill `ensemble` and `ensemble_scenario` for one calibrated basin."""
    settings, key = experiment.settings, {"experiment": experiment.name, "basin": basin}
    record = read_record(archive, basin, settings.fill)
    stored = archive.rows(
        """
        SELECT model, period, parameters FROM calibration
        WHERE experiment = $experiment AND basin = $basin
        """,
        **key,
    )
    parameters = {(model, period): np.array(values) for model, period, values in stored}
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

    members = len(pool) * (settings.members or max(len(jobs), DEFAULT_MEMBERS))
    batch, issued = max(2, _VALUES_PER_BATCH // (366 * settings.leads * members)), 0
    batches = [jobs[start : start + batch] for start in range(0, len(jobs), batch)]
    compute = partial(map_in_threads, partial(_issue, record, settings))
    with closing(map_ahead(compute, batches)) as computed:  # while the batch before is written
        for years in computed:
            ensembles, scenarios = map(pa.concat_tables, zip(*years, strict=True))
            archive.append("ensemble", ensembles, **key)
            archive.append("ensemble_scenario", scenarios, **key)
            issued += len(ensembles)
    if not issued:
        raise DataError(
            f"Basin {basin} has too few years for these scenarios. Use --scenarios replay."
        )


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
