"""Fitting GRP on a period of an hourly record."""

import numpy as np

from tage.calibration.criteria import CRITERIA, persistence
from tage.calibration.optimiser import maximise
from tage.core.arrays import Floats
from tage.core.errors import DataError
from tage.core.gaps import moment
from tage.methods.flood.record import Hours
from tage.methods.flood.settings import FloodSettings, ModelSettings
from tage.models.grp import GRP, PARAMETERS

_FEWEST_HOURS = 240
_LEAD_IN_HOURS = 720  # run before a period, to fill the unit hydrograph and the routing store


def model_of(settings: ModelSettings) -> GRP:
    """GRP with an experiment's constants."""
    return GRP(settings.capacity, settings.percolation, settings.shape, settings.correction)


def usable_span(hours: Hours) -> range:
    """The hours from the first observed flow after the warm-up to the last observed flow."""
    observed = hours.warm_up + np.flatnonzero(~np.isnan(hours.flow[hours.warm_up :]))
    if len(observed) < 2 * _FEWEST_HOURS:
        raise DataError(
            f"The record of basin {hours.basin} is too short: it has {len(observed)} hourly flows "
            f"after {hours.warm_up // 24} days of warm-up, and {2 * _FEWEST_HOURS} are needed. "
            "Ingest more, or lower --warm-up."
        )
    return range(observed[0], observed[-1] + 1)


def fit(
    hours: Hours, outflow: Floats, period: range, settings: FloodSettings
) -> tuple[Floats, float]:
    """Find the best parameters for the forecasts issued and due within a period.

    `outflow` is what leaves the production store, which does not depend on the parameters. Returns
    the parameters and their score.
    """
    model, horizon = model_of(settings), settings.horizon
    run = slice(max(period.start - _LEAD_IN_HOURS, 0), period.stop)
    outflow, flow = outflow[run], hours.flow[run]
    issues = np.arange(period.start - run.start, len(flow) - horizon)
    issues = issues[~np.isnan(flow[issues + horizon])]
    if settings.objective == "pi":
        issues = issues[~np.isnan(flow[issues])]
    observed, earlier = flow[issues + horizon], flow[issues]
    _check_flows(hours, period, observed, earlier if settings.objective == "pi" else observed[:1])

    def score(parameters: Floats) -> float:
        if horizon:
            forecast = model.run(outflow, flow, parameters).forecasts(horizon, last_only=True)[0]
        else:
            forecast = model.simulate(outflow, parameters)
        with np.errstate(all="ignore"):
            if settings.objective == "pi":
                return float(persistence(forecast[issues], observed, earlier))
            return float(CRITERIA[settings.objective](forecast[issues], observed))

    def scores(sets: Floats) -> Floats:
        distinct, back = np.unique(sets.T, axis=0, return_inverse=True)
        values = np.array([score(parameters) for parameters in distinct])[back]
        # KGE has a sharp peak, which Newton steps cannot find. This smooths the peak, and still
        # ranks the parameter sets in the same order.
        return np.asarray(1 - np.hypot(1 - values, 0.01) if settings.objective == "kge" else values)

    best = maximise(scores, PARAMETERS)
    return best, score(best)


def _check_flows(hours: Hours, period: range, observed: Floats, reference: Floats) -> None:
    first, last = (moment(hours.times[hour].item()) for hour in (period[0], period[-1]))
    if len(observed) < _FEWEST_HOURS // 2:
        raise DataError(
            f"Basin {hours.basin} has only {len(observed)} forecasts to check from {first} to "
            f"{last}. Ingest the missing flows, or lower --horizon."
        )
    if (observed == reference).all():
        raise DataError(
            f"The flow of basin {hours.basin} is constant from {first} to {last}, so no model can "
            "be fitted. Check the flow column."
        )
