"""Fitting a well, and the references that its forecasts are scored against."""

import numpy as np

from tage.calibration.heads import fit_heads
from tage.calibration.split_sample import Period, check_flows
from tage.core.arrays import Floats, Integers, Mask
from tage.corrections import Coefficients
from tage.corrections.heads import HeadErrors
from tage.engine.believing import limits_of
from tage.engine.fit import LIMITS, Fit, FittedModel, run_of
from tage.engine.references import References, references
from tage.methods.lowflow.settings import HindcastSettings
from tage.models.head import HEAD
from tage.models.record import Record

WELL_DAYS = 183  # the least that a well's forecast covers


def well_days(settings: HindcastSettings) -> int:
    """How many days a well's forecast covers."""
    return max(settings.forecast_days, WELL_DAYS)


def fit_well(record: Record, period: Period, settings: HindcastSettings) -> Fit:
    """Fit the head model and its errors on a period's readings, and on no other.

    The fit serves any lead and any age of the last reading. All earlier weather is its warm-up.
    """
    check_flows(record, period)
    seen = record[: period.last + 1]
    seen = seen.without_flows(np.arange(len(seen.dates)) < period.first)
    parameters = fit_heads(seen.forcing, seen.flow)
    simulation = HEAD.simulate(seen.forcing, parameters)
    limits = limits_of(seen, simulation.flow)
    errors = HeadErrors(updating=True, noise=True)
    run = run_of(HEAD, simulation, seen, limits)
    coefficients = errors.fit(run, period.first, well_days(settings)) or {}
    return well_fit(parameters, coefficients | {LIMITS: limits})


def well_fit(parameters: Floats, coefficients: Coefficients) -> Fit:
    """A well's fit, from the stored parameters and coefficients of its one model, `HEAD`."""
    errors = HeadErrors(updating=True, noise=True)
    return Fit([FittedModel(HEAD, parameters, coefficients)], errors)


def fallen_back(fit: Fit, days: int) -> Mask:
    """For each of `days` days after the last reading, whether the forecast is persistence."""
    return np.zeros(days, bool)


def reference_members(record: Record, issues: Integers, leads: Integers) -> References:
    """Persistence and climatology, issued on those days of the record for those days ahead."""
    return references(record.dates, record.flow, issues, leads)
