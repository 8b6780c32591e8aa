"""The `report` step."""

from pathlib import Path

from tage.archive import Archive
from tage.lowflow.experiments import find_experiment
from tage.monitor import Monitor
from tage.reports.bulletin.page import write_bulletin
from tage.reports.language import speaking
from tage.reports.lowflow.site import write_site


def report(
    archive: Archive,
    *,
    experiment: str | None = None,
    month: str | None = None,
    lang: str = "en",
    out: str | Path | None = None,
    monitor: Monitor | None = None,
) -> Path:
    """Write an experiment's hindcast report, or with `month` (YYYY-MM) its bulletin.

    The experiment defaults to the last used. Returns the first page.
    """
    monitor = monitor or Monitor()
    with speaking(lang):
        if month is None:
            chosen = find_experiment(archive, experiment)
            return write_site(archive, chosen, Path(out or "tage-report"), monitor)
        return write_bulletin(archive, experiment, month, Path(out) if out else None, monitor)
