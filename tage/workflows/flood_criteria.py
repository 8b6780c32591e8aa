"""The study of flood calibration criteria, as rows and as a page."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from tage.archive import Archive
from tage.core.monitor import Monitor
from tage.methods.flood.criteria import plan_pairings
from tage.methods.flood.hindcast import hindcast_all
from tage.methods.flood.settings import DEFAULT_PAIRS
from tage.reports.flood.criteria import write_criteria
from tage.reports.language import speaking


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
    """Compare calibrating GRP on KGE with calibrating it on NSE or on persistence.

    Each of `pairs` is the horizon of calibration and that of the forecast, in hours, as `(6, 24)`
    or `"6:24"`. Simulation is always compared too. Returns a row per pair and score, in validation.
    With `out`, a report is written to that folder.
    """
    monitor, pairings = monitor or Monitor(), plan_pairings(archive, pairs, config, settings)
    planned = {one.name: one for pairing in pairings for one in (pairing.baseline, pairing.rival)}
    with speaking(lang):
        done = hindcast_all(archive, list(planned.values()), basins, monitor)
        if not done:
            return pd.DataFrame()
        results = [pairing.figures(archive, done) for pairing in pairings]
        if out is not None:
            write_criteria(archive, Path(out), pairings, results, done)
    rows = [
        {
            "calibrated_at": pairing.baseline.settings.horizon,
            "horizon_hours": pairing.horizon,
            "figure": row["figure"],
            "baseline": pairing.baseline.settings.objective,
            "baseline_median": row["baseline_box"][2],
            "kge_median": row["rival_box"][2],
            "baseline_wins": row["baseline_wins"],
            "kge_wins": row["rival_wins"],
            "p_value": row["p_value"],
        }
        for pairing, result in zip(pairings, results, strict=True)
        for row in result
        if not row["figure"].startswith("x")
    ]
    return pd.DataFrame(rows)
