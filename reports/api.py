"""The `report` step."""

from importlib import import_module
from pathlib import Path

from tage.archive import Archive
from tage.archive.experiments import method_of
from tage.core.monitor import Monitor
from tage.reports.bulletin.page import write_bulletin
from tage.reports.language import speaking


def report(
    archive: Archive,
    *,
    experiment: str | None = None,
    month: str | None = None,
    lang: str = "en",
    out: str | Path | None = None,
    monitor: Monitor | None = None,
) -> Path:
    """Write the report of an experiment of any method, or with `month` (YYYY-MM) a bulletin.

    The experiment defaults to the last used, low flows before others. Returns the first page.
    """
    monitor = monitor or Monitor()
    with speaking(lang):
        if month is None:
            name, method = method_of(archive, experiment)
            folder = out or Path("tage-report", "" if method == "lowflow" else method)
            # Imported by name, so that one method's report does not load the others.
            site = import_module(f"tage.reports.{method}.site")
            return Path(site.write_site(archive, name, Path(folder), monitor))
        return write_bulletin(archive, experiment, month, Path(out) if out else None, monitor)
