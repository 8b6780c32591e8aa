"""The daily routine: new data, forecasts, a replay when one is due, and the bulletin."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import pandas as pd

from tage.archive import Archive
from tage.archive.archive import check_copy_path
from tage.archive.kinds import streams_among
from tage.archive.records import modelled_basins, select_basins
from tage.archive.upkeep import pack_if_sparse
from tage.core import clock
from tage.core.errors import DataError, DownloadError, SettingsError
from tage.core.monitor import Monitor, Relay
from tage.ingestion.from_services import bring_up_to_date
from tage.ingestion.incoming import load_incoming
from tage.ingestion.stations.downloading import Download, request_for
from tage.ingestion.stations.state import subscriptions
from tage.loaders import Data, ReadOptions, is_given
from tage.methods.lowflow.estimates.api import estimate
from tage.methods.lowflow.experiments import Experiment, stored_experiments
from tage.methods.lowflow.forecast.api import issue_forecasts
from tage.methods.lowflow.forecast.summary import summary
from tage.methods.lowflow.hindcast.api import verify
from tage.methods.lowflow.managed.asked import Alternatives, Files, Management
from tage.methods.lowflow.managed.support import OldStorageError
from tage.methods.lowflow.routine import keep_choice, routine_experiment
from tage.reports.bulletin.edition import Edition, Presentation
from tage.reports.bulletin.page import write_bulletin
from tage.reports.bulletin.rivers import OLD_DAYS
from tage.reports.language import speaking
from tage.reports.situation.month import Month, NoSituationError
from tage.reports.situation.page import folder_of, is_current, write_situation

# A replay is redone once the record has grown by a year. That of a fetched record may stop up to
# seven months short of its end, hence 575 days.
_VERIFIED = """
    SELECT basin FROM step_status JOIN usable_record USING (basin)
    WHERE experiment = $experiment AND step = 'verify' AND state = 'current'
        AND last_weather_day - record_last_day <= if(basin IN (SELECT basin FROM station), 575, 365)
"""
# A well may be read only once a month, so its months are counted. Each half needs its readings.
_LONG_ENOUGH = """
    SELECT basin FROM observation ANTI JOIN internal.well USING (basin) GROUP BY basin
    HAVING count(flow_mm + precip_mm + pet_mm) > 366 * $years
    UNION ALL
    SELECT basin FROM observation SEMI JOIN internal.well USING (basin)
    WHERE head_m + precip_mm + pet_mm IS NOT NULL GROUP BY basin
    HAVING count(DISTINCT date_trunc('month', date)) > 12 * $years AND count(*) >= 100
"""
_FEWEST_YEARS_TO_VERIFY = 5


@dataclass(frozen=True)
class Update:
    """What `update` did.

    `forecasts` are the day's forecasts, and `bulletin` is the bulletin's first page. `failed`
    lists, for each step, the basins or files that failed in it. `situation` is last month's report,
    if it was written anew.
    """

    forecasts: pd.DataFrame
    bulletin: Path | None
    failed: dict[str, list[str]]
    situation: Path | None = None


@dataclass
class _TolerantMonitor(Relay):
    """Holds refusals back, since the caller's monitor may raise before the page is written."""

    errors: list[DataError] = field(default_factory=list)
    said: set[str] = field(default_factory=set)
    old_storages: set[str] = field(default_factory=set)

    def outdate(self, message: str) -> None:
        """Stay silent: data are revised every day, and the forecasts are about to be redone."""

    def warn(self, message: str) -> None:
        if message not in self.said:  # a basin may be tried more than once
            self.said.add(message)
            super().warn(message)

    def refuse(self, error: DataError) -> None:
        if isinstance(error, OldStorageError):  # storages are often read only now and then
            self.old_storages.add(error.basin)
            self.warn(f"{error} Until then, the river is forecast without the reservoir.")
        elif str(error) not in map(str, self.errors):
            self.errors.append(error)


def update(
    archive: Archive,
    incoming: Data | Iterable[str | Path] = (),
    *,
    basins: str | Sequence[str] | None = None,
    experiment: str | None = None,
    end: date | None = None,
    options: ReadOptions | None = None,
    plan: Data | None = None,
    alternatives: Alternatives = (),
    reservoirs: Files = (),
    out: str | Path | None = None,
    issuer: str | Path | None = None,
    pdf: bool = False,
    lang: str = "en",
    copy: str | Path | None = None,
    timeout: float = 60.0,
    monitor: Monitor | None = None,
) -> Update:
    """Load new `incoming` files, fetch the archive's stations, forecast, and write the bulletin.

    Nothing after `end` is fetched or used. `copy` is where to leave a read-only copy of the
    archive. `plan`, `alternatives` and `reservoirs` are as in `forecast`. A river for which
    they cannot be used is forecast without them.

    The streams that `estimate` has served are estimated again before they are forecast.

    An `experiment` that is given once is kept for later updates. Last month's situation report is
    written once its last day has come in, and again whenever that month's data change.

    A file or a basin that fails does not stop the others. The bulletin names it, and the monitor is
    told at the end.
    """
    tolerant, request = _TolerantMonitor(monitor or Monitor()), request_for(None, end, timeout)
    planned = routine_experiment(archive, experiment)
    with speaking(lang):  # a bad option should fail before the long work
        copy = copy and check_copy_path(Path(copy))
        presentation = Presentation.of(issuer, pdf=pdf)
    try:
        failed = {
            "load": load_incoming(archive, incoming, options, tolerant)
            if is_given(incoming)
            else []
        }
        asked = select_basins(archive, basins)
        if stations := [s for code, s in subscriptions(archive).items() if code in asked]:
            bring_up_to_date(
                archive, [Download(station) for station in stations], request, tolerant
            )
        downloads = [error for error in tolerant.errors if isinstance(error, DownloadError)]
        failed["fetch"] = sorted({code for error in downloads for code in error.basins})

        failed["estimate"] = _estimate_again(archive, planned.name, asked, tolerant)
        chosen = modelled_basins(archive, basins, tolerant, estimates=True)
        read = partial(Management.read, archive, chosen, options=options or ReadOptions())
        management, unread = _readable(read, plan, alternatives, reservoirs, tolerant)
        failed["load"] += unread
        if due := _due_for_replay(archive, planned.name, chosen):
            verify(archive, experiment=planned.name, basins=due, monitor=tolerant)
        failed["verify"] = due and _due_for_replay(archive, planned.name, due)
        issues, left_out = _forecast_anyway(archive, planned, chosen, end, management, tolerant)
        failed |= left_out
        if issues:
            keep_choice(archive, planned.name, tolerant)
        failed = {step: names for step, names in failed.items() if names}
        day = end + timedelta(1) if end else clock.today()
        issued = summary(archive, planned.name, issues, read_on=day, last_day=end)
        _warn_of_old_data(issued, day, tolerant)
        page = None
        if edition := _edition(archive, planned.name, day):
            edition = replace(
                edition, failed=failed, last_day=end, is_fresh=edition.issues == issues
            )
            folder = Path(out) if out else None
            with speaking(lang):
                page = write_bulletin(
                    archive, edition, presentation, folder, tolerant, publish=True
                )
        with speaking(lang):
            situation = _report_last_month(archive, planned.name, day, presentation, out, tolerant)
        pack_if_sparse(archive, tolerant)
        if copy:
            archive.copy_to(copy)
    finally:
        for error in tolerant.errors:
            tolerant.monitor.refuse(error)
    return Update(issued, page, failed, situation)


def _report_last_month(
    archive: Archive,
    experiment: str,
    day: date,
    presentation: Presentation,
    out: str | Path | None,
    monitor: Monitor,
) -> Path | None:
    last = day.replace(day=1) - timedelta(1)
    stored = experiment if experiment in stored_experiments(archive) else None
    try:
        month = Month.of(archive, f"{last:%Y-%m}", stored)
    except NoSituationError:
        return None
    folder = folder_of(month, out)
    is_complete = month.newest == last or (day - last).days > OLD_DAYS
    if not is_complete or is_current(archive, month, folder):
        return None
    return write_situation(archive, month, presentation, folder, monitor)


def _estimate_again(
    archive: Archive, experiment: str, basins: list[str], tolerant: _TolerantMonitor
) -> list[str]:
    """Renew the estimates of those basins that have one. Returns those that were refused."""
    if not (streams := streams_among(archive, basins)):
        return []
    renewed = set[str]()
    try:
        renewed |= {
            *estimate(archive, basins=streams, experiment=experiment, monitor=tolerant)["basin"]
        }
    except DataError as error:  # the network as a whole has too few donors
        tolerant.refuse(error)
    return [code for code in streams_among(archive, streams) if code not in renewed]


def _readable(
    read: Callable[..., Management],
    plan: Data | None,
    alternatives: Alternatives,
    reservoirs: Files,
    tolerant: _TolerantMonitor,
) -> tuple[Management, list[str]]:
    """The management, less the files of plans and reservoirs that are refused, and their names."""
    unread = []

    def is_read(file: str | Path, plan: Data | None, reservoirs: Files) -> bool:
        try:
            read(plan, (), reservoirs, monitor=tolerant)
        except (DataError, SettingsError) as error:
            tolerant.refuse(DataError(str(error)))
            unread.append(Path(file).name)
            return False
        return True

    files = [reservoirs] if isinstance(reservoirs, str | Path) else reservoirs
    files = [file for file in files if is_read(file, None, [file])]
    if isinstance(plan, str | Path) and not is_read(plan, plan, ()):
        plan = None
    return read(plan, alternatives, files, monitor=tolerant), unread


def _forecast_anyway(
    archive: Archive,
    experiment: Experiment,
    basins: list[str],
    end: date | None,
    management: Management,
    tolerant: _TolerantMonitor,
) -> tuple[dict[str, date], dict[str, list[str]]]:
    """Forecast each basin, if need be without its reservoir, and then without its plans.

    Returns the issue dates, and by cause the basins that lack a part or have no forecast at all.
    """
    tolerant.note(str(experiment))
    issued = issue_forecasts(archive, experiment, basins, end, management, tolerant)
    whole, unplanned = set(issued), set[str]()
    if left := sorted(management.reservoirs.keys() - issued):
        lighter = replace(management, reservoirs={})
        issued |= issue_forecasts(archive, experiment, left, end, lighter, tolerant)
    if (management.plan or management.alternatives) and (left := sorted({*basins} - {*issued})):
        bare = issue_forecasts(archive, experiment, left, end, Management(), tolerant)
        issued, unplanned = issued | bare, set(bare)
    return issued, {
        "storage": sorted(tolerant.old_storages),
        "plan": sorted(issued.keys() - whole - tolerant.old_storages | unplanned),
        "forecast": sorted({*basins} - {*issued}),
    }


def _due_for_replay(archive: Archive, experiment: str, basins: list[str]) -> list[str]:
    """The basins with a long enough record whose replay is missing, stale or a year behind."""
    long_enough = archive.column(_LONG_ENOUGH, years=_FEWEST_YEARS_TO_VERIFY)
    verified = archive.column(_VERIFIED, experiment=experiment)
    return sorted(set(basins) & set(long_enough) - {*verified, *streams_among(archive, basins)})


def _warn_of_old_data(issued: pd.DataFrame, day: date, monitor: Monitor) -> None:
    for basin, issue in zip(issued["basin"], issued["issue_date"], strict=True):
        if (day - issue.date()).days > OLD_DAYS:
            monitor.warn(f"Basin {basin} has no data after {issue:%Y-%m-%d}: its forecast is old.")


def _edition(archive: Archive, experiment: str, day: date) -> Edition | None:
    """The edition of the day's month, or of the last forecast's if none reaches that day."""
    ((issue, reach),) = archive.rows(
        "SELECT max(issue_date), max(date) FROM forecast_day "
        "WHERE experiment = $experiment AND issue_date <= $day",
        experiment=experiment,
        day=day,
    )
    if issue is None:
        return None
    return Edition.of(archive, experiment, f"{day if reach >= day else issue:%Y-%m}", day)
