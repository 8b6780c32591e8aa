"""A record up to its newest data, whose weather may lag behind its flows or have short gaps."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from tage.archive.records import FORCING, Stored, filled
from tage.core.arrays import Dates, Floats, Integers, Mask
from tage.core.errors import DataError
from tage.core.gaps import name_gaps, split_gaps
from tage.engine.ensembles import daily_windows
from tage.engine.fit import FittedModel
from tage.methods.lowflow.forecast.estimate_errors import band_of
from tage.models import Forcing, Traces
from tage.models.record import Record
from tage.scenarios.sources import stacked

_SHORT_GAP_DAYS = 10
_RECENT_DAYS = 30  # before these, a short gap no longer matters, and keeps the usual weather
_LONGEST_LAG_DAYS = 300  # so that last year's weather for those days is known
_MOST_GUESSES, _FEWEST_GUESSES = 8, 3
_SHIFTS = np.array([0, -7, 7])


@dataclass(frozen=True)
class Latest:
    """A basin's record up to its newest data, with its missing weather filled in.

    `unknown` [rain or PET or temperature, day] marks where `record` has the usual weather in place
    of observations. Its first `weather_days` days end with the last one that has rain and PET. The
    weather of the `provisional` days will later be revised by its source. If the flows are
    estimates, `band` has the factors from them to the ends of their band.
    """

    record: Record
    unknown: Mask
    weather_days: int
    provisional: Dates
    dry_since: date | None = None
    band: tuple[float, float] | None = None

    @property
    def with_weather(self) -> Record:
        """The record as far as its weather goes, which is what a model can be fitted on."""
        filled_days = int(self.unknown[:2, : self.weather_days].any(axis=0).sum())
        return replace(self.record[: self.weather_days], filled_days=filled_days)

    @property
    def last_weather_day(self) -> date:
        """The last day that has rain and PET."""
        day: date = self.record.dates[self.weather_days - 1].item()
        return day

    @property
    def recent_unknown(self) -> Integers:
        """The recent days with unknown weather, for which the members try several guesses."""
        days = np.flatnonzero(self.unknown.any(axis=0))
        return days[days >= self.weather_days - _RECENT_DAYS]


def latest_of(stored: Stored, fill: str) -> Latest:
    """The record up to its last flow or weather, if that is later. `fill` serves for long gaps."""
    basin, days = stored.basin, stored.days()
    dates = days.index.to_numpy().astype("datetime64[D]")
    unknown = days[[*FORCING, "temp_c"]].isna().to_numpy().T.copy()
    weather_days = int(np.flatnonzero(~(unknown[0] | unknown[1]))[-1]) + 1
    if len(dates) - weather_days > _LONGEST_LAG_DAYS:
        raise DataError(
            f"The weather of basin {basin} ends on {dates[weather_days - 1]}, long before its "
            f"{'heads' if stored.is_well else 'flows'}. Ingest newer weather, or forecast from "
            "then with --date."
        )

    def long_gaps(missing: Mask) -> list[np.ndarray]:
        gaps = split_gaps(dates[:weather_days][missing[:weather_days]])
        return [gap for gap in gaps if len(gap) > _SHORT_GAP_DAYS and fill == "none"]

    if gaps := long_gaps(unknown[0] | unknown[1]):
        raise DataError(
            f"Basin {basin} has a long gap in rain or PET: {name_gaps(np.concatenate(gaps))}. "
            "Ingest the missing values, or go on with --experiment filled --fill climatology."
        )
    whole = filled(days, "climatology" if fill == "none" else fill)
    if unknown[2].all() or long_gaps(unknown[2]):  # then snow is not modelled
        whole, unknown[2] = whole.assign(temp_c=days["temp_c"]), False
    provisional = dates[days["provisional"] == 1]
    dry_since = stored.dry[0] if stored.dry else None
    ends = (days[name].to_numpy() for name in ("flow_mm", "low_mm", "high_mm"))
    band = band_of(*ends) if stored.is_estimated else None
    return Latest(stored.as_record(whole), unknown, weather_days, provisional, dry_since, band)


def guesses(latest: Latest, fitted: FittedModel) -> list[Record]:
    """The record, several times over, with past years' weather on its recent unknown days.

    Where flows were observed meanwhile, the years that best explain them are taken. Otherwise the
    guesses run from dry to wet. The driest comes first.
    """
    record, unknown = latest.record, latest.recent_unknown
    if not len(unknown):
        return [record]
    first, weather = int(unknown[0]), stacked(record.forcing)
    days = np.arange(first, len(record.dates))
    years_back = np.round(365.25 * np.arange(1, first // 365 + 1)).astype(int)
    offsets = (years_back[:, np.newaxis] + _SHIFTS).ravel()
    past = weather[:, days - offsets[offsets <= first, np.newaxis]]
    candidates = np.where(
        latest.unknown[:, np.newaxis, first:], past, weather[:, np.newaxis, first:]
    )

    count = candidates.shape[1]
    chosen = np.argsort(candidates[0].sum(axis=1), kind="stable")
    if np.isnan(record.flow[first:]).all():
        kept = min(count, _MOST_GUESSES)
        chosen = chosen[((np.arange(kept) + 0.5) * count / kept).astype(int)]
    else:
        kept = min(max(count // 5, _FEWEST_GUESSES), _MOST_GUESSES)
        best = np.argsort(_misfits(record, fitted, first, candidates), kind="stable")[:kept]
        chosen = chosen[np.isin(chosen, best)]
    wholes = (np.hstack([weather[:, :first], candidates[:, one]]) for one in chosen)
    return [
        replace(record, forcing=Forcing(precip, pet, temp, record.forcing.pumping))
        for precip, pet, temp in wholes
    ]


def _misfits(record: Record, fitted: FittedModel, first: int, candidates: Floats) -> Floats:
    """How far each candidate [variable, candidate, day] moves the error in log flow, or in head."""
    _, count, days = candidates.shape
    before = fitted.simulate(record.forcing[:first])
    weather = Forcing(*candidates.reshape(3, -1))
    traces = Traces(weather, np.full(count, first - 1), days * np.arange(count))
    simulated = fitted.model.forecast(before, traces, daily_windows(days))
    if record.is_well:
        earlier, errors = record.flow[:first] - before.flow, record.flow[first:] - simulated
    else:
        offset = np.nanmean(record.flow) / 100
        earlier = np.log((record.flow[:first] + offset) / (before.flow + offset))
        errors = np.log((record.flow[first:] + offset) / (simulated + offset))
    return np.asarray(np.nansum((errors - earlier[~np.isnan(earlier)][-1]) ** 2, axis=1))
