"""Fitting a well, and the references that its forecasts are scored against."""

import numpy as np

from tage.calibration.heads import fit_heads
from tage.calibration.split_sample import MIN_READINGS, Period, check_flows
from tage.core.arrays import Dates, Floats, Integers, Mask
from tage.core.errors import DataError
from tage.corrections import Coefficients
from tage.corrections.heads import LEADS, MODEL_SHARE, USUAL_SHARE, HeadErrors, model_share
from tage.engine.believing import limits_of, verdict_on
from tage.engine.ensembles import daily_windows, issue_ensembles
from tage.engine.fit import LIMITS, Fit, FittedModel, run_of
from tage.engine.references import References, crps, references
from tage.methods.lowflow.settings import HindcastSettings
from tage.models.head import HEAD
from tage.models.record import Record
from tage.scenarios import Request, Scenarios
from tage.scenarios.replay import shifted_years

WELL_DAYS = 183  # the least that a well's forecast covers

_BANDS = np.array([14, 60])  # the last leads of the short and the middle range, each judged apart
_TRIAL_ISSUES, _FEWEST_CASES = 80, 10


def well_days(settings: HindcastSettings) -> int:
    """How many days a well's forecast covers."""
    return max(settings.forecast_days, WELL_DAYS)


def fit_well(record: Record, period: Period) -> Fit:
    """Fit the head model and its errors on a period's readings, and on no other.

    The fit serves any lead and any age of the last reading. All earlier weather is its warm-up.
    An experiment's settings of models and errors are those of rivers, and none changes it.
    """
    check_flows(record, period)
    seen = _only(record, period)
    if (fitted := _fitted(seen)) is None:
        raise DataError(
            f"Well {record.basin} is read too seldom from {record.dates[period.first]} to "
            f"{record.dates[period.last]} to learn how its head changes. Ingest more readings."
        )
    bands = np.searchsorted(_BANDS, fitted.coefficients[LEADS])
    shares = USUAL_SHARE * _model_helps(seen)[bands]
    return well_fit(fitted.parameters, fitted.coefficients | {MODEL_SHARE: shares})


def well_fit(parameters: Floats, coefficients: Coefficients) -> Fit:
    """A well's fit, from the stored parameters and coefficients of its one model, `HEAD`."""
    return Fit([FittedModel(HEAD, parameters, coefficients)], HeadErrors())


def fallen_back(fit: Fit, days: int) -> Mask:
    """For each of `days` days after the last reading, whether the forecast is persistence."""
    return np.asarray(model_share(fit.models[0].coefficients, np.arange(1, days + 1)) == 0)


def reference_members(record: Record, issues: Integers, leads: Integers) -> References:
    """Persistence and climatology, issued on those days of the record for those days ahead."""
    return references(record.dates, record.flow, issues, leads)


def _only(record: Record, period: Period) -> Record:
    """The record up to the end of a period, without the readings before it."""
    return record[: period.last + 1].without_flows(np.arange(period.last + 1) < period.first)


def _fitted(seen: Record) -> FittedModel | None:
    """The model and its errors, fitted on all the readings. None if there are too few."""
    level = np.zeros(len(seen.dates))  # gross faults show without a model, and must not shape it
    limits = limits_of(seen, level)
    heads = np.where(verdict_on(seen, level, limits).set_aside, np.nan, seen.flow)
    read = heads[~np.isnan(heads)]
    if len(read) < MIN_READINGS // 2 or not np.ptp(read):
        return None
    simulation = HEAD.simulate(seen.forcing, fit_heads(seen.forcing, heads))
    seen = seen.without_flows(verdict_on(seen, simulation.flow, limits).set_aside)
    if not (errors := HeadErrors().fit(run_of(HEAD, simulation, seen, limits), 0, WELL_DAYS)):
        return None
    return FittedModel(HEAD, simulation.parameters, errors | {LIMITS: limits})


def _model_helps(seen: Record) -> Mask:
    """For each range of leads, whether the model beats persistence on readings it has not seen.

    Each half of the readings is forecast by a fit on the other. A range with too few cases takes
    the verdict of the next longer one.
    """
    read = np.flatnonzero(~np.isnan(seen.flow))
    halves = np.array_split(read, 2)
    gains = np.full((0, WELL_DAYS), np.nan)
    for learnt, tried in halves, halves[::-1]:
        if fitted := _fitted(_only(seen, Period(learnt[0], learnt[-1]))):
            issues = tried[:: -(-len(tried) // _TRIAL_ISSUES)]
            heads = _only(seen, Period(tried[0], tried[-1])).flow
            alone, blended = (
                _scores(seen, heads, fitted, share, issues) for share in (0, USUAL_SHARE)
            )
            gains = np.vstack([gains, alone - blended])
    helps = [False]
    for band in reversed(np.split(gains, _BANDS, axis=1)):
        enough = np.count_nonzero(~np.isnan(band)) >= _FEWEST_CASES
        helps.append(bool(np.nansum(band) > 0) if enough else helps[-1])
    return np.array(helps[:0:-1])


def _scores(
    seen: Record, heads: Floats, fitted: FittedModel, share: float, issues: Integers
) -> Floats:
    """The CRPS [forecast, day ahead] against `heads`, when the model has that share."""
    shares = np.full(len(fitted.coefficients[LEADS]), share)
    fit = well_fit(fitted.parameters, fitted.coefficients | {MODEL_SHARE: shares})

    def weather(dates: Dates) -> Scenarios:
        return shifted_years(Request(seen.dates, seen.forcing, dates, WELL_DAYS))

    heads, rows = np.append(heads, np.full(WELL_DAYS, np.nan)), []
    for year in issue_ensembles(seen, fit, weather, issues, daily_windows(WELL_DAYS), seed=0):
        ends = np.cumsum(year.sizes)
        for day, end, size in zip(year.issue_dates, ends, year.sizes, strict=True):
            first = (day - seen.dates[0]).astype(int) + 1
            rows.append(crps(year.flows[0, end - size : end], heads[first : first + WELL_DAYS]))
    return np.reshape(rows, (-1, WELL_DAYS))
