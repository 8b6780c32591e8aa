"""Observed weather, at points or averaged from a grid, gathered into whole days in UTC."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tage.core.arrays import Floats
from tage.loaders.ledger import ledger_of
from tage.loaders.reading import ReadOptions
from tage.loaders.record_values import refuse_if_metres
from tage.loaders.source import Source
from tage.loaders.steps import DAY, HOUR, Steps
from tage.loaders.timing import OWN_DAY, Clock, timings_of
from tage.loaders.variables import Variable, check_possible

_NOISE_MM = 0.1
_AHEAD_OF_UTC = re.compile(r":[\d.]+ *\+(\d\d?):?(\d\d)?$")  # at the end of a time's unit


@dataclass(frozen=True)
class WeatherDays:
    """One variable's `days`, with a column per place, and how it was read.

    `parts` has the steps of the days that are not whole, as `Reading.parts` does, and their
    `place`.
    """

    days: pd.DataFrame
    parts: pd.DataFrame
    described: str
    warning: str | None


def weather_days(
    source: Source,
    variable: Variable,
    clock: Clock,
    values: Floats,
    options: ReadOptions,
) -> WeatherDays:
    """Gather values [place, time] into days, and check them."""
    if len(repeated := clock.times[1:][np.diff(clock.times) == 0]):
        time = repeated[0]
        raise source.error(f"its time {time} comes twice. Keep one value for each")
    if len(clock.times) > 1 and clock.spacing > DAY:
        raise source.error("its times are over a day apart. Give daily or hourly values")
    (timing,) = timings_of(source, [(variable, values)], clock, options, gathers=True)
    if timing.covers == OWN_DAY:
        clock = _in_local_time(source, clock, options)
    steps = timing.steps(clock, values.astype(float)).on_the_clock()
    days, daily = steps.whole_days()
    check_possible(source, variable, daily, noise_mm=_NOISE_MM)
    if clock.is_sub_daily and len(days) > 1 and steps.lengths[0] == DAY:
        # ERA5-Land's first value closes the day before the file, which another file may ask for.
        daily[:, 0] = np.nan
    if variable.role == "precip":
        daily = daily.clip(0)
        if not variable.written:
            refuse_if_metres(source, variable.name, np.fmax.reduce(daily, axis=None, initial=0))
    unit = variable.unit.name if variable.unit else ""
    if variable.is_amount and (clock.is_sub_daily or timing.is_running):
        unit = unit.removesuffix("/day")
    return WeatherDays(
        pd.DataFrame(daily.T, days),
        _parts(steps, np.isnan(daily)[:, np.searchsorted(days, steps.days)], variable),
        f"{variable.role} ← {variable.label} in {unit}{timing.described}",
        timing.warning,
    )


def _in_local_time(source: Source, clock: Clock, options: ReadOptions) -> Clock:
    """Move daily times to the zone of their days, where a midnight may be UTC's day before."""
    ahead = _AHEAD_OF_UTC.search(str(clock.attributes.get("units", "")).strip())
    if ahead:
        minutes = 60 * int(ahead[1]) + int(ahead[2] or 0)
        return replace(clock, times=clock.times + np.timedelta64(minutes, "m"))
    for time in clock.times[clock.times_of_day > 12 * HOUR][:1]:
        if not options.totals:
            raise source.error(
                f"its time {time} may be the next day's midnight in another time zone. If it is, "
                "give local dates. If each value is of the day that it is dated, give --totals day"
            )
        ledger_of(source).apply(options, "totals")
    return clock


def of_place(
    found: Mapping[str, WeatherDays], place: int
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """One place's days, with a column per variable, and any parts of days."""
    days = pd.DataFrame({name: daily.days[place] for name, daily in found.items()})
    parts = [
        daily.parts[daily.parts["place"] == place] for daily in found.values() if len(daily.parts)
    ]
    return days, pd.concat(parts).drop(columns="place") if any(map(len, parts)) else None


def _parts(steps: Steps, is_loose: np.ndarray, variable: Variable) -> pd.DataFrame:
    shares = steps.shares()
    place, step = np.nonzero(is_loose & ~np.isnan(shares))
    return pd.DataFrame(
        {
            "place": place,
            "date": steps.days[step].astype("datetime64[s]"),
            "variable": variable.stored_as,
            "start_time": steps.starts[step],
            "end_time": steps.ends[step],
            "share": shares[place, step],
        }
    )
