"""The study of calibration criteria: KGE against NSE in simulation, and against PI in forecasts."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from tage import experiments
from tage.archive import Archive
from tage.errors import SettingsError
from tage.experiments import Named
from tage.flood.hindcast import hindcast_all
from tage.flood.settings import DEFAULT_PAIRS, STUDY_PREFIX, FloodSettings, ModelSettings
from tage.monitor import Monitor
from tage.reports.flood.study import Contest, write_study
from tage.reports.language import speaking
from tage.settings import read_config


def flood_compare(
    archive: Archive,
    *,
    basins: str | Sequence[str] | None = None,
    pairs: Sequence[str | tuple[int, int]] = DEFAULT_PAIRS,
    config: str | Path | None = None,
    out: str | Path | None = None,
    lang: str = "en",
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Calibrate on each criterion, and compare in validation. Returns a row per pair and figure.

    A pair is the horizon of calibration and that of the forecast, as `(6, 24)` or `"6:24"`.
    Simulation is always compared too. With `out`, the report is written there.
    """
    monitor, chosen = monitor or Monitor(), list(dict.fromkeys([(0, 0), *map(_pair, pairs)]))
    shared = ModelSettings.checked((read_config(config) if config else {}) | settings).model_dump()

    def plan(objective: str, horizon: int) -> Named[FloodSettings]:
        scored = [ahead for fitted, ahead in chosen if fitted == horizon]
        own = shared | {"objective": objective, "horizon": horizon, "evaluate": scored}
        name = f"{STUDY_PREFIX}{objective}-{horizon}h"
        return experiments.plan(archive, FloodSettings, name, None, own, replace=True)

    contests = [
        Contest(plan("pi" if fitted else "nse", fitted), plan("kge", fitted), ahead)
        for fitted, ahead in chosen
    ]
    planned = {one.name: one for contest in contests for one in (contest.baseline, contest.rival)}
    with speaking(lang):
        done = hindcast_all(archive, list(planned.values()), basins, monitor)
        if not done:
            return pd.DataFrame()
        results = [contest.figures(archive, done) for contest in contests]
        if out is not None:
            write_study(archive, Path(out), contests, results, done)
    rows = [
        {
            "calibrated_at": contest.baseline.settings.horizon,
            "horizon_hours": contest.horizon,
            "figure": row["figure"],
            "baseline": contest.baseline.settings.objective,
            "baseline_median": row["baseline_box"][2],
            "kge_median": row["rival_box"][2],
            "baseline_wins": row["baseline_wins"],
            "kge_wins": row["rival_wins"],
            "p_value": row["p_value"],
        }
        for contest, result in zip(contests, results, strict=True)
        for row in result
        if not row["figure"].startswith("x")
    ]
    return pd.DataFrame(rows)


def _pair(pair: str | tuple[int, int]) -> tuple[int, int]:
    if not isinstance(pair, str):
        return pair
    if not (match := re.fullmatch(r"\s*(\d+)\s*(?:[:,]\s*(\d+)\s*)?", pair)):
        raise SettingsError(f"'{pair}' is not a pair of horizons in hours. Write it as 6:24.")
    return int(match[1]), int(match[2] or match[1])
