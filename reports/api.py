"""The `report` and `publish` steps."""

from dataclasses import replace
from datetime import date
from importlib import import_module
from pathlib import Path

from tage.archive import Archive, holding
from tage.archive.experiments import method_of
from tage.core import clock
from tage.core.clock import as_day
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Monitor
from tage.exports.forecast_netcdf import latest_issues
from tage.reports.bulletin.edition import Edition, NoForecastError, Presentation
from tage.reports.bulletin.page import write_bulletin
from tage.reports.bulletin.publishing import issued_on
from tage.reports.language import speaking
from tage.reports.situation.month import Month, NoSituationError
from tage.reports.situation.page import folder_of, write_situation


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
    todays_thresholds: bool = False,
    against: int | None = None,
    monitor: Monitor | None = None,
) -> Path:
    """Write the report of an experiment of any method, or a bulletin, and return its first page.

    The experiment defaults to the last one used, and a low-flow experiment is preferred to others.

    With `month` (YYYY-MM), that month's bulletin is written instead, with its situation report
    beside it as `situation.html`. A month without forecasts gets only the latter. Its charts show
    each river's worst years, or the year `against`.

    With `date`, it is the bulletin that was issued on that day. If none was, or with
    `todays_thresholds`, that day's is worked out from the stored forecasts, as a month's always is.
    `issuer` is a TOML file with the name, logo and comment of whoever issues the bulletin, and
    `pdf` also prints it to PDF.
    """
    monitor, day = monitor or Monitor(), as_day(date)
    if month and day:
        raise SettingsError("Give --month or --date, and not both.")
    if against is not None and not month:
        raise SettingsError("--against is for a situation report. Add --month.")
    with speaking(lang):
        if month:
            presentation, folder = Presentation.of(issuer, pdf=pdf), Path(out) if out else None
            return _write_month(
                archive,
                experiment,
                month,
                against,
                presentation,
                folder,
                monitor,
                todays_thresholds,
            )
        if day is None:
            if issuer or pdf or todays_thresholds:
                raise SettingsError(
                    "--issuer, --pdf and --todays-thresholds are for a bulletin. "
                    "Add --month or --date."
                )
            name, method = method_of(archive, experiment)
            site_folder = out or Path("tage-report", "" if method == "lowflow" else method)
            # Imported by name, so that one method's report does not load the others.
            site = import_module(f"tage.reports.{method}.site")
            return Path(site.write_site(archive, name, Path(site_folder), monitor))
        presentation, folder = Presentation.of(issuer, pdf=pdf), Path(out) if out else None
        if not (issued := issued_on(archive, experiment, day)):
            edition = Edition.of(archive, experiment, f"{day:%Y-%m}", day)
            return write_bulletin(
                archive, edition, presentation, folder, monitor, is_trial=todays_thresholds
            )
        edition, imprint, issued_by = issued
        if edition.day != day:
            monitor.note(f"The forecasts of {day} were issued in the bulletin of {edition.day}.")
        presentation = presentation if issuer else replace(presentation, issuer=issued_by)
        if not todays_thresholds:
            return write_bulletin(archive, edition, presentation, folder, monitor, issued=imprint)
        last_day = max(edition.issues.values())
        issues = Edition.of(archive, edition.experiment, f"{last_day:%Y-%m}", last_day).issues
        edition = replace(edition, issues=issues, last_day=last_day)
        return write_bulletin(archive, edition, presentation, folder, monitor, is_trial=True)


def _write_month(
    archive: Archive,
    experiment: str | None,
    month: str,
    against: int | None,
    presentation: Presentation,
    out: Path | None,
    monitor: Monitor,
    is_trial: bool,
) -> Path:
    """Write whichever of the bulletin and the situation report there can be, in that order."""
    try:
        edition = Edition.of(archive, experiment, month)
    except NoForecastError as no_bulletin:
        try:
            past = Month.of(archive, month, experiment, against)
        except NoSituationError as no_situation:
            raise DataError(f"{no_situation} {no_bulletin}") from None
        monitor.note(f"No forecast covers {month}, so it has a situation report but no bulletin.")
        return write_situation(archive, past, presentation, folder_of(past, out), monitor)
    try:
        past = Month.of(archive, month, experiment, against)
    except NoSituationError as no_situation:
        monitor.note(str(no_situation))
        return write_bulletin(archive, edition, presentation, out, monitor, is_trial=is_trial)
    bulletin = write_bulletin(archive, edition, presentation, out, monitor, is_trial=is_trial)
    page = write_situation(archive, past, presentation, bulletin.parent, monitor)
    monitor.summarise(f"Situation report: {page}")
    return bulletin


def publish(
    archive: Archive,
    *,
    experiment: str | None = None,
    date: date | str | None = None,
    issuer: str | Path | None = None,
    pdf: bool = False,
    lang: str = "en",
    out: str | Path | None = None,
    monitor: Monitor | None = None,
) -> Path:
    """Write the bulletin of the latest forecasts, keep it as an edition, and return its first page.

    It is today's bulletin if those forecasts are at most a week old, and otherwise that of their
    own day. With `date`, it is that day's. Publishing a day again adds an edition only if the
    result is another. The other arguments are as in `report`.
    """
    name, issues = latest_issues(archive, experiment, None, day := as_day(date))
    day = day or clock.reading_day(max(issues.values()))
    with speaking(lang):
        presentation, folder = Presentation.of(issuer, pdf=pdf), Path(out) if out else None
        edition = Edition.of(archive, name, f"{day:%Y-%m}", day)
        return write_bulletin(
            archive, edition, presentation, folder, monitor or Monitor(), publish=True
        )
