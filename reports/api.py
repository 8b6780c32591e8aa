"""The `report` step."""

from datetime import date
from importlib import import_module
from pathlib import Path

from tage.archive import Archive, holding
from tage.archive.experiments import method_of
from tage.core.clock import as_day
from tage.core.errors import SettingsError
from tage.core.monitor import Monitor
from tage.reports.bulletin.edition import Dress, Edition
from tage.reports.bulletin.page import write_bulletin
from tage.reports.language import speaking


@holding
def report(
    archive: Archive,
    *,
    experiment: str | None = None,
    month: str | None = None,
    date: date | str | None = None,
    issuer: str | Path | None = None,
    pdf: bool = False,
    lang: str = "en",
    out: str | Path | None = None,
    monitor: Monitor | None = None,
) -> Path:
    """Write the report of an experiment of any method, or a bulletin, and return its first page.

    The experiment defaults to the last one used, and a low-flow experiment is preferred to others.

    With `month` (YYYY-MM), that month's bulletin is written instead. With `date`, it is the
    bulletin as it stood on that day. `issuer` is a TOML file with the name, logo and comment of
    whoever issues the bulletin, and `pdf` also prints it to PDF.
    """
    monitor, day = monitor or Monitor(), as_day(date)
    if month and day:
        raise SettingsError("Give --month or --date, and not both.")
    month = f"{day:%Y-%m}" if day else month
    with speaking(lang):
        if month is None:
            if issuer or pdf:
                raise SettingsError("--issuer and --pdf are for a bulletin. Add --month or --date.")
            name, method = method_of(archive, experiment)
            folder = out or Path("tage-report", "" if method == "lowflow" else method)
            # Imported by name, so that one method's report does not load the others.
            site = import_module(f"tage.reports.{method}.site")
            return Path(site.write_site(archive, name, Path(folder), monitor))
        edition, dress = Edition.of(archive, experiment, month, day), Dress.of(issuer, pdf=pdf)
        return write_bulletin(archive, edition, dress, Path(out) if out else None, monitor)
