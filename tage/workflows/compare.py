"""The `compare` step: experiments side by side, as rows and as a page."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from tage.archive import Archive, holding
from tage.core.monitor import Monitor
from tage.methods.lowflow.hindcast.comparison import compare_experiments
from tage.reports.language import speaking
from tage.reports.lowflow.comparison import write_comparison


@holding
def compare(
    archive: Archive,
    experiments: Sequence[str],
    *,
    months: Sequence[int] = range(1, 13),
    out: str | Path | None = None,
    lang: str = "en",
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Score experiments on the days that they all have, and give each one's gain on the first.

    Returns a row per experiment, basin, score and lead, with a 90 % bootstrap interval of the gain
    and a verdict. Rows without a basin are means of the basins. `out` is a folder for a report.
    """
    found = compare_experiments(archive, experiments, months, monitor or Monitor())
    if out is not None:
        with speaking(lang):
            write_comparison(archive, Path(out), found)
    parts = [rows.table.to_pandas() for rows in (found.skill, found.horizons) if rows]
    return pd.DataFrame(pd.concat(parts, ignore_index=True)).astype({"lead_days": "Int64"})
