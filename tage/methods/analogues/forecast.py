"""A real rain forecast, from forecast fields."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from tage.archive import Archive, experiments, results, weather_runs
from tage.archive.connection import literal
from tage.archive.experiments import Experiment
from tage.core.arrays import Dates, Floats
from tage.core.errors import DataError, SettingsError
from tage.core.gaps import name_gaps
from tage.core.monitor import Monitor
from tage.exports.api import export
from tage.loaders import SomeData, find_data, source_of
from tage.loaders.fields import Field, read_fields
from tage.loaders.runs import WeatherRun
from tage.methods.analogues.fields import complete_days, require_same_grid, situations_on
from tage.methods.analogues.hindcast import find_analogues, known_methods
from tage.methods.analogues.history import History, analogue_rows, plan, prepare, store_rain
from tage.methods.analogues.matching import Analogues
from tage.methods.analogues.predictors import SELECTING
from tage.methods.analogues.search import Days
from tage.methods.analogues.settings import BEST_METHOD, YARDSTICKS, AnalogueSettings

_THESE_DAYS = "WHERE experiment = $experiment AND method = $method AND date IN $days"
_SUMMARY = f"""
    SELECT
        experiment, basin, date, q20_mm, q60_mm, q90_mm,
        1 - cumulative[1] AS chance_of_rain, 1 - cumulative[5] AS chance_over_25_mm
    FROM analogue_quantile
    JOIN analogue_probability USING (experiment, basin, method, kind, date)
    {_THESE_DAYS} AND kind = 'forecast' AND basin IN $basins
    ORDER BY basin, date
"""


def analogue_forecast(
    archive: Archive,
    fields: SomeData,
    *,
    basins: str | Sequence[str] | None = None,
    method: str = BEST_METHOD,
    variable: str | None = None,
    experiment: str | None = None,
    weather: str | Path | None = None,
    source: str | None = None,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Forecast the rain of each day in the forecast `fields`, and return a row per basin and day.

    The experiment defaults to the last one that has these basins. `weather` names a file to write
    the members to, which `tage.forecast(weather=...)` can read. With `source`, the members are
    stored as a run of that source of weather forecasts.
    """
    monitor, (method,) = monitor or Monitor(), known_methods(method)[:1]
    if method in YARDSTICKS:
        raise SettingsError(f"{method} is only a yardstick. Leave out --method, or choose another.")
    if source is not None:
        weather_runs.check_name(source)
    asked = [basins] if isinstance(basins, str) else list(basins or ())
    history = prepare(archive, _experiment(archive, experiment, asked))
    name, asked = history.experiment.name, asked or list(history.experiment.settings.basins)
    choice = _choice(archive, history, method, monitor)
    given = _read(fields, variable, history, monitor)
    dates, found = _match(history, method, choice, given, monitor)

    key, days = {"experiment": name, "method": method}, dates.tolist()
    settings = history.experiment.settings.model_dump_json()
    with archive.transaction():
        experiments.save(archive, history.experiment)
        _refresh_rain(archive, history)
        archive.execute(f"DELETE FROM analogue_member {_THESE_DAYS}", days=days, **key)
        archive.execute(
            f"DELETE FROM analogue_set {_THESE_DAYS} AND kind = 'forecast'", days=days, **key
        )
        archive.append(
            "analogue_set", analogue_rows(dates, history.days.dates, found), kind="forecast", **key
        )
        for basin, rain in history.rain.items():
            members = _members(dates, history.days.dates, found, rain)
            archive.append("analogue_member", members, basin=basin, **key)
            if source and basin in asked:
                weather_runs.store(archive, source, {basin: [_as_run(members)]}, replace=True)
        for day in days:
            result = results.Result("analogues forecast", name, item=f"{method} {day}")
            results.record(archive, result, settings, history.inputs)
        results.seal(archive)
        if weather:
            query = f"""
                SELECT basin, member, date, precip_mm FROM analogue_member
                WHERE experiment = {literal(name)} AND method = {literal(method)}
                    AND CAST(date AS VARCHAR) IN {literal(list(map(str, days)))} ORDER BY ALL
            """
            export(archive, query, weather, basins=asked)
    return archive.query(_SUMMARY, days=days, basins=asked, **key)


def _experiment(
    archive: Archive, name: str | None, basins: list[str]
) -> Experiment[AnalogueSettings]:
    for known, settings in experiments.stored(archive, AnalogueSettings).items():
        if name in (None, known) and set(basins) <= set(settings.basins):
            return Experiment(known, settings)
    return plan(archive, basins, name, None, {})


def _choice(archive: Archive, history: History, method: str, monitor: Monitor) -> list[int]:
    stored = archive.column(
        "SELECT choice FROM analogue_fit WHERE experiment = $name AND method = $method",
        name=history.experiment.name,
        method=method,
    )
    if stored:
        return list(stored[0])
    if method in SELECTING:
        raise DataError(
            f"No predictors are selected yet. Run `tage analogues hindcast --method {method}`."
        )
    monitor.warn(f"The skill of {method} here is unknown. `tage analogues hindcast` measures it.")
    return list(history.describer.whole_grid)


def _read(
    files: SomeData,
    variable: str | None,
    history: History,
    monitor: Monitor,
) -> list[Field]:
    """Read the fields that the experiment uses, from whichever of the files hold them."""
    stored, found = {field.name: field for field in history.fields}, {}
    hours = {name: field.hour for name, field in stored.items()}
    for source in map(source_of, find_data(files)[0]):
        for field in read_fields(source, variable, hours):
            if field.name in found:
                raise source.error(f"{field.name} is in another file too. Join its days in one")
            if field.name in stored:
                require_same_grid(source, field, stored[field.name])
                found[field.name] = field
                if field.hour != hours[field.name]:
                    monitor.warn(
                        f"{field.name} is at {field.hour} UTC, and the archive's at "
                        f"{hours[field.name]}."
                    )
    if lacking := [name for name in stored if name not in found]:
        raise DataError(
            f"The forecast lacks the field {', '.join(lacking)}. Add a --fields for it."
        )
    return [found[name] for name in stored]


def _match(
    history: History, method: str, choice: list[int], fields: list[Field], monitor: Monitor
) -> tuple[Dates, Analogues]:
    dates = complete_days(fields)
    if skipped := len(np.unique(np.concatenate([field.dates for field in fields]))) - len(dates):
        monitor.warn(f"Days skipped for missing fields: {skipped}.")
    if not len(dates):
        raise DataError("No day of the forecast has all its fields. Check the files.")
    months = history.experiment.settings.months
    if lacking := sorted(set(pd.DatetimeIndex(dates).month) - set(months)):
        month = lacking[0]
        raise DataError(
            f"Experiment '{history.experiment.name}' has no analogues for month {month}. "
            "Run `tage analogues hindcast` with --months that include it."
        )
    has_next, parts = np.isin(dates + 1, dates), []
    last_days = name_gaps(dates[~has_next])
    own_maps = history.days.situations[:1, : len(fields)]
    if history.describer.predictors(method, own_maps, choice).values.size:
        monitor.note(f"Described without the next day's fields, so less sure: {last_days}.")
    else:  # with no predictor left, all candidates would tie
        cause = f"every predictor of {method} is in the next day's fields"
        if not has_next.any():
            raise DataError(f"No day can be forecast, as {cause}. Add the next day to the files.")
        monitor.warn(f"Not forecast, as {cause}: {last_days}.")
        dates, has_next = dates[has_next], has_next[has_next]
    for days, next_day in (dates[has_next], True), (dates[~has_next], False):
        if len(days):
            targets = Days(days, situations_on(fields, days, next_day=next_day), np.empty(0, int))
            parts.append(find_analogues(history, method, choice, targets))
    order = np.argsort(np.concatenate([dates[has_next], dates[~has_next]]))
    return dates, Analogues(*(np.concatenate(arrays)[order] for arrays in zip(*parts, strict=True)))


def _refresh_rain(archive: Archive, history: History) -> None:
    """Take in new and corrected rain, without changing which days the hindcast scored."""
    name = history.experiment.name
    if not archive.rows("FROM analogue_fit WHERE experiment = $name", name=name):
        store_rain(archive, history)
    if archive.change(
        """
        UPDATE analogue_rain AS kept SET precip_mm = day.precip_mm FROM observation AS day
        WHERE experiment = $name AND kept.basin = day.basin AND kept.date = day.date
            AND kept.precip_mm <> day.precip_mm
        """,
        name=name,
    ):
        # The hindcast's scores now mix the old rain with the new. They must stay stale even if
        # the correction is later undone.
        archive.execute(
            """
            UPDATE fingerprint SET checksum = -1 WHERE experiment = $name AND source = 'rain'
                AND item IN (
                    SELECT item FROM result_status
                    WHERE experiment = $name AND step = 'analogues hindcast' AND stale
                )
            """,
            name=name,
        )
    archive.execute(
        """
        INSERT INTO analogue_rain
        SELECT $name, basin, date, precip_mm, false FROM observation
        ANTI JOIN (FROM analogue_rain WHERE experiment = $name) USING (basin, date)
        WHERE basin IN $basins AND precip_mm IS NOT NULL
        """,
        name=name,
        basins=list(history.rain),
    )


def _members(
    dates: Dates, candidates: Dates, found: Analogues, rain: "pd.Series[float]"
) -> pa.Table:
    """Turn each day's weighted analogues into equally likely members.

    A member follows one analogue of the first day: on each later day, its rain has the same rank as
    the rain that followed that analogue. This is the Schaake shuffle (Clark et al. 2004), which
    keeps wet days together.
    """
    count, rows = found.days.shape[1], []
    for date, days, weights in zip(dates, found.days, found.weights, strict=True):
        amounts: Floats = rain.loc[candidates[days]].to_numpy()
        levels = (np.arange(count) + 0.5) / count
        rising = np.quantile(amounts, levels, weights=weights, method="inverted_cdf")
        template = rain.reindex(candidates[found.days[0]] + (date - dates[0])).fillna(0).to_numpy()
        rows.append(rising[np.argsort(np.argsort(template, kind="stable"))])
    return pa.table(
        {
            "date": np.repeat(dates, count),
            "member": np.tile(np.arange(1, count + 1), len(dates)),
            "precip_mm": np.concatenate(rows),
        }
    )


def _as_run(members: pa.Table) -> WeatherRun:
    rain = members.to_pandas().pivot(index="member", columns="date", values="precip_mm")
    days = pd.date_range(rain.columns[0], rain.columns[-1]).date
    weather = np.full((3, len(rain), len(days)), np.nan)
    weather[0] = rain.reindex(columns=days)
    return WeatherRun(days[0], list(map(str, rain.index)), weather)
