"""The `check` step: gauges against their neighbours, as rows and as pages."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from tage.archive import Archive
from tage.core.monitor import Monitor
from tage.methods.gauges.checking import check_gauge, check_network, ranking
from tage.reports.gauges.site import write_checks
from tage.reports.language import speaking

_EPISODES = """
    SELECT basin, rank, first_day, last_day, days, relative_error, score FROM gauge_episode
    WHERE basin = $code AND rank <= 10 ORDER BY rank
"""


def check(
    archive: Archive,
    basin: str,
    *,
    against: str | Sequence[str] = (),
    out: str | Path | None = None,
    lang: str = "en",
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Check a gauge against its neighbours, and return its ten most doubtful episodes.

    `against` names one or two other gauges, and defaults to those that explain it best. With `out`,
    a report is written to that folder.
    """
    monitor = monitor or Monitor()
    with speaking(lang):
        check_gauge(archive, basin, against, settings, monitor)
        if out is not None:
            write_checks(archive, [basin], Path(out), monitor)
    return archive.query(_EPISODES, code=basin)


def check_all(
    archive: Archive,
    *,
    out: str | Path | None = None,
    lang: str = "en",
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Check every gauge against its best references, and rank them, the most doubtful first.

    With `out`, a report is written to that folder.
    """
    monitor = monitor or Monitor()
    with speaking(lang):
        ranked = ranking(archive, check_network(archive, settings, monitor))
        if out is not None and ranked:
            write_checks(archive, list(ranked.column("basin")), Path(out), monitor)
    return archive.query(f"SELECT * EXCLUDE (name, simulated, credit, stale) FROM ({ranked.sql})")
