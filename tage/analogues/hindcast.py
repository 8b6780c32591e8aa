"""Forecasting every past day from the other years, by each method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tage import experiments
from tage.analogues.matching import Analogues
from tage.analogues.predictors import SELECTING
from tage.analogues.search import Days, Search, mean_rps
from tage.analogues.settings import METHODS
from tage.analogues.study import Study, analogue_rows, plan, prepare, store_rain
from tage.archive import Archive
from tage.errors import DataError, SettingsError
from tage.monitor import Monitor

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
    """Run the methods, by default all, and return the experiment's scores.

    Basins share their analogues, and searches minimise their mean RPS. `optimise` searches for
    the best window of Teweles-Wobus, which otherwise takes the whole grid.
    """
    monitor, chosen = monitor or Monitor(), known_methods(methods or METHODS)
    study = prepare(archive, plan(archive, basins, experiment, config, settings, replace=replace))
    study.matcher(study.days.dates, study.days.dates)  # refuses too few years
    name, digest = study.experiment.name, study.digest
    monitor.note(str(study.experiment))
    monitor.note(
        f"{len(study.days.dates):,} days are scored. Skipped: {study.skipped_fields} for missing "
        f"fields, on the day or the next, and {study.skipped_rain} for missing rain."
    )
    for method in monitor.track(chosen, "Hindcasting"):
        try:
            fit = _run(study, method, optimise=optimise)
        except DataError as error:
            monitor.refuse(DataError(f"{method} cannot be tested on half of the years. {error}"))
            continue
        with archive.transaction():
            experiments.save(archive, study.experiment)
            stale = "SELECT method FROM analogue_fit WHERE experiment = $name AND digest <> $digest"
            dropped = archive.column(stale, name=name, digest=digest)
            if lost := sorted(set(dropped) - set(chosen)):
                monitor.warn(f"The data have changed, so run {', '.join(lost)} again.")
            _store(archive, study, method, fit, digest, dropped)
    return archive.query(_SCORES, experiment=name)


def known_methods(methods: str | Sequence[str]) -> list[str]:
    """The names given, once each."""
    names = ",".join([methods] if isinstance(methods, str) else methods).lower().split(",")
    for name in set(names) - set(METHODS):
        raise SettingsError(f"Unknown method '{name}'. Choose from {', '.join(METHODS)}.")
    return list(dict.fromkeys(names))


def find_analogues(study: Study, method: str, choice: Sequence[int], targets: Days) -> Analogues:
    """Each target's analogues among the study's days."""
    maps = targets.situations.shape[1]
    sides = (
        study.describer.predictors(method, d.situations[:, :maps], choice)
        for d in (targets, study.days)
    )
    return study.matcher(targets.dates, study.days.dates).match(*sides)


def _run(study: Study, method: str, *, optimise: bool) -> _Fit:
    days, fit = study.days, _Fit()
    if method == "climatology":  # it has no analogues: its view counts the other years' days
        return fit
    if method == "persistence":
        dates = days.dates[
            np.isin(days.dates - 1, study.rain.index.to_numpy().astype("datetime64[D]"))
        ]
        own = np.arange(len(dates))[:, np.newaxis]
        yesterday = Analogues(own, np.zeros(own.shape, np.float32), np.ones_like(own))
        return _Fit(rows={"hindcast": analogue_rows(dates, dates - 1, yesterday)})
    if method == "random":
        drawn = study.matcher(days.dates, days.dates).draw(study.experiment.settings.seed)
        return _Fit(rows={"hindcast": analogue_rows(days.dates, days.dates, drawn)})
    if method in SELECTING:
        fit = _searched(study, method, lambda search: search.select(method))
    elif method == "teweles-wobus":
        fit.choice = list(study.describer.whole_grid)
        if optimise:
            whole_grid = mean_rps(find_analogues(study, method, fit.choice, days), days, days)
            fit = _searched(study, method, Search.best_window)
            fit.whole_grid_rps = whole_grid
    found = find_analogues(study, method, fit.choice, days)
    fit.rows["hindcast"] = analogue_rows(days.dates, days.dates, found)
    return fit


def _searched(study: Study, method: str, choose: Callable[[Search], list[int]]) -> _Fit:
    """Search on all days; then on each half of the years, to forecast the other half."""
    days, settings, unseen = study.days, study.experiment.settings, []
    seasons = _season_numbers(days, settings.months)
    for half in seasons % 2 == 0, seasons % 2 == 1:
        study.matcher(days.dates[half], days.dates[half])  # refuses too few years
        choice = choose(Search(days[half], study.describer, settings))
        found = find_analogues(study, method, choice, days[~half])
        unseen.append(analogue_rows(days.dates[~half], days.dates, found))
    return _Fit(
        choose(Search(days, study.describer, settings)), rows={"unseen": pa.concat_tables(unseen)}
    )


def _season_numbers(days: Days, months: tuple[int, ...]) -> np.ndarray:
    """Counts years so that none is cut in the middle of the season."""
    opening = next((month for month in months if (month - 2) % 12 + 1 not in months), 1)
    years = (days.dates.astype("datetime64[M]") - (opening - 1)).astype("datetime64[Y]")
    return np.unique(years, return_inverse=True)[1]


def _store(
    archive: Archive, study: Study, method: str, fit: _Fit, digest: str, dropped: list[str]
) -> None:
    key = {"experiment": study.experiment.name, "method": method}
    gone = {"experiment": study.experiment.name, "methods": [method, *dropped]}
    where = "WHERE experiment = $experiment AND method IN $methods"
    archive.execute(f"DELETE FROM analogue_fit {where}", **gone)
    archive.execute(f"DELETE FROM analogue_set {where} AND kind <> 'forecast'", **gone)
    store_rain(archive, study)
    row = {
        "choice": fit.choice,
        "description": study.describer.describe(method, fit.choice),
        "whole_grid_rps": fit.whole_grid_rps,
        "skipped_fields": study.skipped_fields,
        "skipped_rain": study.skipped_rain,
        "digest": digest,
    }
    archive.append("analogue_fit", pa.Table.from_pylist([row]), **key)
    for kind, rows in fit.rows.items():
        archive.append("analogue_set", rows, kind=kind, **key)
