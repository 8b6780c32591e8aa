"""The hindcast step: an ensemble forecast from every day of the usable span."""

import numpy as np
import pyarrow as pa

from tage.archive import Archive
from tage.arrays import Dates, Floats, Integers
from tage.jit import kernel
from tage.lowflow.experiments import Experiment
from tage.lowflow.scenarios import Scenarios, replay_other_years
from tage.models import MODELS, Model, Simulation, Traces, Windows
from tage.monitor import Monitor
from tage.record import read_record
from tage.split_sample import simulate, split
from tage.threads import core_count, map_in_threads

_VALUES_PER_BATCH = 8_000_000  # bounds memory, however long the record


def hindcast_basin(archive: Archive, experiment: Experiment, basin: str, _: Monitor) -> None:
    """Fill `ensemble` and `ensemble_scenario` for one calibrated basin."""
    settings, key = experiment.settings, {"experiment": experiment.name, "basin": basin}
    model = MODELS[settings.model]
    windows = target_windows(settings.target_period, settings.leads)
    record = read_record(archive, basin, settings.fill)
    batch = max(1, _VALUES_PER_BATCH // (settings.leads * len(record.dates) // 365))
    others_parameters = archive.column(
        """
        SELECT parameters FROM calibration
        WHERE experiment = $experiment AND basin = $basin ORDER BY period DESC
        """,
        **key,
    )
    for period, parameters in zip(split(record), others_parameters, strict=True):
        simulation = simulate(model, record, period, np.array(parameters))
        for first in range(period.first, period.last + 1, batch):
            issues = np.arange(first, min(first + batch, period.last + 1))
            dates = record.dates[issues]
            scenarios = replay_other_years(record, dates, windows.horizon)
            flows = run_members(model, simulation, issues - period.run.start, scenarios, windows)
            archive.append("ensemble", _ensemble_rows(dates, scenarios, flows, windows), **key)
            years = _lists(scenarios.sizes, scenarios.years)
            archive.append(
                "ensemble_scenario", pa.table({"issue_date": dates, "years": years}), **key
            )


def target_windows(target_period: int, leads: int) -> Windows:
    """Lead n is centred n target periods after the issue date."""
    return Windows(skipped=target_period // 2, length=target_period, count=leads)


def run_members(
    model: Model, simulation: Simulation, origins: Integers, scenarios: Scenarios, windows: Windows
) -> Floats:
    """Mean flows [member, lead] of forecasts issued on days `origins`, on every core."""
    shares = [
        Traces(scenarios.weather, origin, start)
        for origin, start in zip(
            np.array_split(np.repeat(origins, scenarios.sizes), core_count()),
            np.array_split(scenarios.starts, core_count()),
            strict=True,
        )
    ]
    return np.concatenate(
        map_in_threads(lambda traces: model.forecast(simulation, traces, windows), shares)
    )


def _ensemble_rows(dates: Dates, scenarios: Scenarios, flows: Floats, windows: Windows) -> pa.Table:
    issue_dates = np.repeat(dates, windows.count)
    leads = np.tile(np.arange(1, windows.count + 1), len(dates))
    members = _group_by_lead(flows, scenarios.sizes)
    return pa.table(
        {
            "issue_date": issue_dates,
            "lead": leads,
            "target_date": issue_dates + leads * windows.length,
            "members": _lists(np.repeat(scenarios.sizes, windows.count), members),
        }
    )


def _lists(sizes: Integers, values: Floats | Integers) -> pa.LargeListArray:
    return pa.LargeListArray.from_arrays(np.concatenate([[0], np.cumsum(sizes)]), values)


@kernel
def _group_by_lead(flows: Floats, sizes: Integers) -> Floats:
    """Reorder [forecast and member, lead] into one run of forecast, lead, member."""
    grouped = np.empty(flows.size, flows.dtype)
    first = position = 0
    for size in sizes:
        for lead in range(flows.shape[1]):
            for member in range(first, first + size):
                grouped[position] = flows[member, lead]
                position += 1
        first += size
    return grouped
