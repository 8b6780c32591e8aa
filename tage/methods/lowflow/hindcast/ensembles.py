"""The hindcast step: an ensemble forecast from every day of the usable span."""

import numpy as np
import pyarrow as pa

from tage.archive.connection import lists_of
from tage.calibration.split_sample import split
from tage.core.arrays import Floats, Integers
from tage.core.errors import DataError
from tage.core.jit import kernel
from tage.engine.ensembles import Ensembles, issue_ensembles, target_windows
from tage.engine.fit import Fit
from tage.methods.lowflow.fitting import fit_errors
from tage.methods.lowflow.modelling import models_fitted_on
from tage.methods.lowflow.settings import Settings
from tage.methods.lowflow.weather import generated_weather, informed
from tage.models import Windows
from tage.models.record import Record
from tage.scenarios.runs import Runs


def hindcast_basin(
    record: Record, settings: Settings, calibration: pa.Table, runs: Runs | None, threads: int
) -> dict[str, pa.Table]:
    """One calibrated basin's rows of `ensemble`, `ensemble_scenario` and `error_coefficient`."""
    windows = target_windows(settings.target_period, settings.leads)
    weather = generated_weather(record, settings, windows.horizon)
    weather = informed(weather, runs, record, settings, windows.horizon)
    years, coefficients = [], []
    for period, fit, issues in split_sample_fits(record, settings, calibration):
        made = issue_ensembles(
            record, fit, weather, issues, windows, seed=settings.seed, threads=threads
        )
        years += [_rows(year, windows) for year in made]
        coefficients += [row | {"period": period} for row in fit.coefficient_rows()]
    ensembles, scenarios = map(pa.concat_tables, zip(*years, strict=True))
    if not len(ensembles):
        raise DataError(
            f"Basin {record.basin} has too few years for these scenarios. Use --scenarios replay."
        )
    tables = {"ensemble": ensembles, "ensemble_scenario": scenarios}
    if coefficients:
        tables["error_coefficient"] = pa.Table.from_pylist(coefficients)
    return tables


def split_sample_fits(
    record: Record, settings: Settings, calibration: pa.Table
) -> list[tuple[int, Fit, Integers]]:
    """Each period's number and fit, with the days of the other period, which it forecasts."""
    parameters = {
        (row["model"], row["period"]): np.array(row["parameters"])
        for row in calibration.to_pylist()
    }
    first, second = split(record)
    fits: list[tuple[int, Fit, Integers]] = []
    for number, fitted_on, other in (2, second, first), (1, first, second):
        models = models_fitted_on(record, fitted_on, settings)
        calibrated = [(model, parameters[model.name, number]) for model in models]
        fit = fit_errors(record, fitted_on, calibrated, settings, other.run.start)
        fits.append((number, fit, np.arange(other.first, other.last + 1)))
    return fits


def _rows(year: Ensembles, windows: Windows) -> tuple[pa.Table, pa.Table]:
    dates, sizes = year.issue_dates, year.sizes
    issue_dates = np.repeat(dates, windows.count)
    leads = np.tile(np.arange(1, windows.count + 1), len(dates))
    members = np.empty(year.flows.size, year.flows.dtype)
    _group_by_window(year.flows, sizes, members)
    ensembles = {
        "issue_date": issue_dates,
        "lead": leads,
        "target_date": issue_dates + leads * windows.length,
        "members": lists_of(np.repeat(len(year.flows) * sizes, windows.count), members),
    }
    years = pa.nulls(sizes.sum(), pa.int16()) if year.years is None else year.years
    runs = [year.runs.get(day) for day in dates.tolist()] if year.runs else [None] * len(dates)
    scenarios = {
        "issue_date": dates,
        "years": lists_of(sizes, years),
        "weather_run": pa.array([run and run.first_day for run in runs], pa.date32()),
        "weather_days": pa.array([run and run.days for run in runs], pa.int16()),
    }
    return pa.table(ensembles), pa.table(scenarios)


@kernel
def _group_by_window(flows: Floats, sizes: Integers, grouped: Floats) -> None:
    """Reorder [model, forecast and scenario, window] into forecast, window, model, scenario."""
    first = position = 0
    for size in sizes:
        for window in range(flows.shape[2]):
            for model in range(flows.shape[0]):
                # Slices that start at 0 spare the loop its tests for negative indices.
                source, target = flows[model, first:, window], grouped[position:]
                for scenario in range(size):
                    target[scenario] = source[scenario]
                position += size
        first += size
