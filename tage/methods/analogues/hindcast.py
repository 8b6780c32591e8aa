"""Forecasting every past day from the other years, by each method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tage.archive import Archive, experiments, results
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Monitor
from tage.methods.analogues.history import History, analogue_rows, plan, prepare, store_rain
from tage.methods.analogues.matching import Analogues
from tage.methods.analogues.predictors import SELECTING
from tage.methods.analogues.search import Days, Search, mean_rps
from tage.methods.analogues.settings import METHODS

_STEP = "analogues hindcast"
_DIGESTS = f"""
    SELECT item, sum(checksum) FROM fingerprint
    WHERE experiment = $experiment AND step = '{_STEP}' GROUP BY item
"""
_SCORES = """
    SELECT experiment, basin, method, days, rps, skill, rps_unseen, skill_unseen FROM analogue_score
    WHERE experiment = $experiment ORDER BY basin, rps_unseen
"""


@dataclass
class _Fit:
    choice: list[int] = field(default_factory=list)
    whole_grid_rps: float | None = None
    rows: dict[str, pa.Table] = field(default_factory=dict)  # by kind


def analogue_hindcast(
    archive: Archive,
    *,
    basins: str | Sequence[str] | None = None,
    methods: str | Sequence[str] | None = None,
    optimise: bool = False,
    experiment: str | None = None,
    config: str | Path | None = None,
    replace: bool = False,
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Forecast each past day's rain from the other years, and return the experiment's scores.

    `methods` defaults to all of them. The basins share their analogues, so a search minimises their
    mean RPS. With `optimise`, Teweles-Wobus searches for the best window of the grid; otherwise it
    uses the whole grid.
    """
    monitor, chosen = monitor or Monitor(), known_methods(methods or METHODS)
    history = prepare(archive, plan(archive, basins, experiment, config, settings, replace=replace))
    history.matcher(history.days.dates, history.days.dates)  # refuses too few years
    name = history.experiment.name
    monitor.note(str(history.experiment))
    monitor.note(
        f"{len(history.days.dates):,} days are scored. Skipped: {history.skipped_fields} for "
        f"missing fields, on the day or the next, and {history.skipped_rain} for missing rain."
    )
    for method in monitor.track(chosen, "Hindcasting"):
        try:
            fit = _run(history, method, optimise=optimise)
        except DataError as error:
            monitor.refuse(DataError(f"{method} cannot be tested on half of the years. {error}"))
            continue
        with archive.transaction():
            experiments.save(archive, history.experiment)
            dropped = _store(archive, history, method, fit)
        if lost := sorted(set(dropped) - set(chosen)):
            monitor.warn(f"The data have changed, so run {', '.join(lost)} again.")
    return archive.query(_SCORES, experiment=name)


def known_methods(methods: str | Sequence[str]) -> list[str]:
    """Check the names of methods, and return them without repeats."""
    names = ",".join([methods] if isinstance(methods, str) else methods).lower().split(",")
    if unknown := set(names) - set(METHODS):
        name = min(unknown)
        raise SettingsError(f"Unknown method '{name}'. Choose from {', '.join(METHODS)}.")
    return list(dict.fromkeys(names))


def find_analogues(
    history: History, method: str, choice: Sequence[int], targets: Days
) -> Analogues:
    """Find each target day's analogues among the days of the history."""
    maps = targets.situations.shape[1]
    sides = (
        history.describer.predictors(method, d.situations[:, :maps], choice)
        for d in (targets, history.days)
    )
    return history.matcher(targets.dates, history.days.dates).match(*sides)


def _run(history: History, method: str, *, optimise: bool) -> _Fit:
    days, fit = history.days, _Fit()
    if method == "climatology":  # it has no analogues: its view counts the other years' days
        return fit
    if method == "persistence":
        dates = days.dates[
            np.isin(days.dates - 1, history.rain.index.to_numpy().astype("datetime64[D]"))
        ]
        itself = np.arange(len(dates))[:, np.newaxis]
        yesterday = Analogues(itself, np.zeros(itself.shape, np.float32), np.ones_like(itself))
        return _Fit(rows={"hindcast": analogue_rows(dates, dates - 1, yesterday)})
    if method == "random":
        drawn = history.matcher(days.dates, days.dates).draw(history.experiment.settings.seed)
        return _Fit(rows={"hindcast": analogue_rows(days.dates, days.dates, drawn)})
    if method in SELECTING:
        fit = _searched(history, method, lambda search: search.select(method))
    elif method == "teweles-wobus":
        fit.choice = list(history.describer.whole_grid)
        if optimise:
            whole_grid = mean_rps(find_analogues(history, method, fit.choice, days), days, days)
            fit = _searched(history, method, Search.best_window)
            fit.whole_grid_rps = whole_grid
    found = find_analogues(history, method, fit.choice, days)
    fit.rows["hindcast"] = analogue_rows(days.dates, days.dates, found)
    return fit


def _searched(history: History, method: str, choose: Callable[[Search], list[int]]) -> _Fit:
    """Search on all the days, and also on each half of the years to forecast the other half."""
    days, settings, unseen = history.days, history.experiment.settings, []
    seasons = _season_numbers(days, settings.months)
    for half in seasons % 2 == 0, seasons % 2 == 1:
        history.matcher(days.dates[half], days.dates[half])  # refuses too few years
        choice = choose(Search(days[half], history.describer, settings))
        found = find_analogues(history, method, choice, days[~half])
        unseen.append(analogue_rows(days.dates[~half], days.dates, found))
    return _Fit(
        choose(Search(days, history.describer, settings)), rows={"unseen": pa.concat_tables(unseen)}
    )


def _season_numbers(days: Days, months: tuple[int, ...]) -> np.ndarray:
    """Number each day's year, starting years where the season starts so that none is split."""
    opening = next((month for month in months if (month - 2) % 12 + 1 not in months), 1)
    years = (days.dates.astype("datetime64[M]") - (opening - 1)).astype("datetime64[Y]")
    return np.unique(years, return_inverse=True)[1]


def _store(archive: Archive, history: History, method: str, fit: _Fit) -> list[str]:
    """Store a method's results, and return the names of the methods that it displaces.

    An experiment's methods share one copy of the rain, so those run on other data are deleted.
    """
    name, settings = history.experiment.name, history.experiment.settings.model_dump_json()
    results.record(archive, results.Result(_STEP, name, item=method), settings, history.inputs)
    results.seal(archive)
    digests = dict(archive.rows(_DIGESTS, experiment=name))
    dropped = [other for other in digests if digests[other] != digests[method]]
    archive.execute(
        f"DELETE FROM fingerprint WHERE experiment = $name AND step = '{_STEP}' AND item IN $gone",
        name=name,
        gone=[*dropped, ""],
    )
    key, gone = {"experiment": name, "method": method}, {"name": name, "gone": [method, *dropped]}
    where = "WHERE experiment = $name AND method IN $gone"
    archive.execute(f"DELETE FROM analogue_fit {where}", **gone)
    archive.execute(f"DELETE FROM analogue_set {where} AND kind <> 'forecast'", **gone)
    store_rain(archive, history)
    row = {
        "choice": fit.choice,
        "description": history.describer.describe(method, fit.choice),
        "whole_grid_rps": fit.whole_grid_rps,
        "skipped_fields": history.skipped_fields,
        "skipped_rain": history.skipped_rain,
        "digest": str(digests[method]),
    }
    archive.append("analogue_fit", pa.Table.from_pylist([row]), **key)
    for kind, rows in fit.rows.items():
        archive.append("analogue_set", rows, kind=kind, **key)
    return dropped
