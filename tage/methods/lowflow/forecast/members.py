"""The rows of `forecast_day`: a real forecast's members, their rain, and its flow without any."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from tage.archive.connection import as_lists
from tage.core.arrays import Floats, Integers
from tage.engine.ensembles import daily_windows, issue_ensembles
from tage.engine.fit import Fit
from tage.methods.lowflow.settings import Settings
from tage.methods.lowflow.weather import days_ahead
from tage.models.influence import Plan
from tage.models.record import Record
from tage.scenarios import Scenarios, Weather
from tage.scenarios.sources import repeated, share_of, to_members, without_rain

_SEEDS = 2**31  # how many seeds a user can choose from, so later guesses get seeds beyond them
_RAIN_DAYS = 28


def forecast_days(
    records: list[Record], fit: Fit, scenarios: Scenarios, settings: Settings, plan: Plan | None
) -> tuple[pa.Table, Floats, Integers | None]:
    """The rows, the natural flows [member, day] that the plan acts on, and each member's year.

    The members are dealt out among guesses of the same record, of which the first is driest. They
    keep the order of their weather, so that those of basins with the same years go together.
    """
    horizon, parts = days_ahead(records[0], settings), len(records)
    weather = repeated(lambda _: scenarios, parts)
    rain = as_lists(to_members(scenarios, horizon)[0][0].T[:_RAIN_DAYS].astype(np.float32))
    members = [
        _flows(record, fit, share_of(weather, part, parts), horizon, settings.seed + part * _SEEDS)
        for part, record in enumerate(records)
    ]
    dealt = weather(records[0].dates[-1:])
    flows = np.empty((len(fit.models), len(dealt.starts), horizon), np.float32)
    for part, of_part in enumerate(members):
        flows[:, part::parts] = of_part
    natural = flows.reshape(-1, horizon)
    years = None if dealt.years is None else np.tile(dealt.years, len(fit.models))
    no_rain = _no_rain(records[0], fit, without_rain(weather, horizon), horizon)
    columns = {
        "date": records[0].dates[-1] + np.arange(1, horizon + 1),
        "members": as_lists(natural.T),
        "no_rain_mm": no_rain,
        "precip_mm": pa.concat_arrays([rain, pa.nulls(horizon - len(rain), rain.type)]),
    }
    if plan:
        columns |= {
            "natural_mm": columns["members"],
            "members": as_lists(plan.at_gauge(natural).T),
            "no_rain_mm": plan.at_gauge(no_rain),
            "withdrawal_mm": plan.withdrawal,
            "release_mm": plan.release,
        }
    return pa.table(columns), natural, years


def with_errors(
    days: pa.Table, natural: Floats, errors: Floats, plan: Plan | None
) -> tuple[pa.Table, Floats]:
    """Those rows and natural flows, with each member's flow at the gauge times its error."""
    flows = plan.at_gauge(natural) if plan else natural
    scaled = flows * errors[:, np.newaxis].astype(np.float32)
    natural = (natural - flows + scaled).astype(np.float32)
    for name, values in {"members": scaled, "natural_mm": natural}.items():
        if name in days.column_names:
            days = days.set_column(days.column_names.index(name), name, as_lists(values.T))
    return days, natural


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
