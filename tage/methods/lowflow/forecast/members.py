"""The rows of `forecast_day`: a real forecast's members, their rain, and its flow without any."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from tage.archive.connection import as_lists
from tage.core.arrays import Floats
from tage.methods.lowflow.engine import daily_windows, issue_ensembles
from tage.methods.lowflow.fitting import Fit
from tage.methods.lowflow.settings import Settings
from tage.models.influence import Plan
from tage.models.record import Record
from tage.scenarios import Scenarios, Weather
from tage.scenarios.sources import repeated, share_of, to_members, without_rain

_SEEDS = 2**31  # how many seeds a user can choose from, so later guesses get seeds beyond them
_RAIN_DAYS = 28


def forecast_days(
    records: list[Record], fit: Fit, scenarios: Scenarios, settings: Settings, plan: Plan | None
) -> tuple[pa.Table, Floats]:
    """The rows, and the natural flows [member, day] that the plan acts on.

    The members are shared out among guesses of the same record, of which the first is driest.
    """
    horizon, parts = settings.forecast_days, len(records)
    weather = repeated(lambda _: scenarios, parts)
    rain = to_members(scenarios, horizon)[0][0].T.astype(np.float32)
    members = [
        _flows(record, fit, share_of(weather, part, parts), horizon, settings.seed + part * _SEEDS)
        for part, record in enumerate(records)
    ]
    natural = np.concatenate(members, axis=1).reshape(-1, horizon)
    no_rain = _no_rain(records[0], fit, without_rain(weather, horizon), horizon)
    columns = {
        "date": records[0].dates[-1] + np.arange(1, horizon + 1),
        "members": as_lists(natural.T),
        "no_rain_mm": no_rain,
        "precip_mm": [*rain[:_RAIN_DAYS], *[None] * (horizon - _RAIN_DAYS)],
    }
    if plan:
        columns |= {
            "natural_mm": columns["members"],
            "members": as_lists(plan.at_gauge(natural).T),
            "no_rain_mm": plan.at_gauge(no_rain),
            "withdrawal_mm": plan.withdrawal,
            "release_mm": plan.release,
        }
    return pa.table(columns), natural


def _flows(record: Record, fit: Fit, weather: Weather, horizon: int, seed: int | None) -> Floats:
    """Natural flows [model, member, day] from the record's last day."""
    today, days = np.array([len(record.dates) - 1]), daily_windows(horizon)
    return issue_ensembles(record, fit, weather, today, days, seed=seed, natural=True)[0].flows


def _no_rain(record: Record, fit: Fit, dry: Weather, horizon: int) -> Floats:
    """The flow if no more rain falls.

    It may rise only where the uncorrected model does, as when snow melts. A downward correction
    that fades would otherwise look like water arriving.
    """
    corrected: Floats = _flows(record, fit, dry, horizon, None).min(axis=(0, 1))
    if fit.error_model is None:
        return corrected
    plain = _flows(record, replace(fit, error_model=None), dry, horizon, None).mean(axis=(0, 1))
    risen = np.cumsum(np.diff(plain, prepend=plain[0]).clip(0))
    return np.asarray(np.minimum.accumulate(corrected - risen) + risen)
