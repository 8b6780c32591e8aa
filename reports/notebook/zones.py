"""The zones' levels, as a table and as a plot."""

from datetime import date

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from tage.archive import Archive, holding, staleness
from tage.archive.orders import zones_as_on
from tage.archive.series import RECENT_DAYS
from tage.core import clock
from tage.core.arrays import Mask
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.exports.forecast_netcdf import latest_issues
from tage.loaders.words import some
from tage.reports.bulletin.edition import Edition
from tage.reports.bulletin.figures import flat_zones
from tage.reports.bulletin.gathering import ZONES, by_basin, gather
from tage.reports.bulletin.level_map import MARKS
from tage.reports.bulletin.page import follow_rules
from tage.reports.bulletin.rivers import River
from tage.reports.bulletin.standing import ranked
from tage.reports.bulletin.zones import ZoneRow
from tage.reports.charts import GRID, INK, WIDE, chart
from tage.reports.drawing import bars, day_numbers, month_axis, set_ticks
from tage.reports.language import chance, listed, long_date, short_date, speaking, t
from tage.reports.notebook.checks import the_one
from tage.reports.notebook.plot import Plot
from tage.reports.situation.levels import Strip, zone_strips
from tage.reports.situation.month import Month

_STRIP = WIDE[0], 1.3  # inches
_DATES = "issue_date", "since", "next_likely_crossing", "lifting_likely_crossing"


@holding
def zone_levels(
    archive: Archive,
    *,
    date: date | str | None = None,
    experiment: str | None = None,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Return each zone's level and chances, the worst first, as in the bulletin's `zones.csv`.

    They are those of the latest forecasts, or as they read on `date`. The experiment defaults to
    the last used that has forecasts. Read `state` together with `at_least`,
    `unconfirmed_threshold` and `doubts`, which tell whether the zone may be worse.
    """
    _, zones = _zones(archive, clock.as_day(date), experiment, monitor or Monitor())
    table = flat_zones(zones).infer_objects()
    return table.assign(**{name: pd.to_datetime(table[name]) for name in _DATES})


@holding
def plot_zone(
    archive: Archive,
    zone: str | None = None,
    *,
    date: date | str | None = None,
    experiment: str | None = None,
    lang: str = "en",
    monitor: Monitor | None = None,
) -> Plot:
    """Plot a zone's level on each day of the year so far, and its days in each level in every year.

    The lines above say what `zone_levels` does. The charts apply the present order to the flows as
    they were delivered, even those that a forecast has set aside.
    `zone` may be left out if there is only one.
    """
    day, zones = _zones(archive, clock.as_day(date), experiment, monitor or Monitor())
    by_name = {row.code: row for row in zones}
    if zone is not None and zone not in by_name:
        raise DataError(f"Unknown zone '{zone}'. Choose from {some(sorted(by_name))}.")
    row = by_name[zone or the_one(by_name, "zone")]
    strip = _strip(archive, row.code, day)
    with speaking(lang):
        title = t("zone_title", zone=row.title, day=long_date(day)).unescape()
        return Plot.of_charts(title, _notes(row), [[_days(strip, day)], [_years(strip, day)]])


def _zones(
    archive: Archive, day: date | None, experiment: str | None, monitor: Monitor
) -> tuple[date, list[ZoneRow]]:
    name, issues = latest_issues(archive, experiment, None, day)
    newest = max(issues.values())
    edition = Edition.of(archive, name, f"{day or newest:%Y-%m}", day)
    follow_rules(archive)
    rivers, rows = dict[str, River](), []
    for part in gather(archive, edition):
        rows += [row for kind, found in part if kind == ZONES for row in found]
        rivers |= {code: River.of(answers, edition) for code, answers in by_basin(part).items()}
    if not rows:
        raise DataError(
            f"The archive has no zone on {edition.day}. Load an order with `tage thresholds`."
        )
    for sentence in staleness.describe(staleness.of_forecasts(archive, name, edition.issues)):
        monitor.warn(sentence)
    if day is None and (clock.today() - edition.day).days > RECENT_DAYS:
        monitor.warn(f"These are the levels of {edition.day}, as no forecast is more recent.")
    return edition.day, ranked(ZoneRow.of(row, rivers) for row in rows)


class _YearToDate(Month):
    """A month that is cut at its `last` day, in other years as well."""

    @property
    def so_far(self) -> Mask:
        days = pd.DatetimeIndex(self.dates)
        return np.asarray(100 * days.month + days.day <= 100 * self.last.month + self.last.day)


def _strip(archive: Archive, name: str, day: date) -> Strip:
    (zone,) = (zone for zone in zones_as_on(archive, day) if zone.name == name)
    (start,) = archive.column("SELECT min(date) FROM observation")
    dates = np.arange(np.datetime64(start, "Y"), np.datetime64(day) + 1, dtype="datetime64[D]")
    month = _YearToDate(day.replace(day=1), day, day, dates, None, None, None)
    return next(zone_strips(archive, month, [zone]))


def _notes(zone: ZoneRow) -> list[str]:
    level = zone.now.label
    if zone.row["at_least"] and zone.now.known:
        level = t("at_least_level", level=level)
    notes = [t("zone_is", level=level), *zone.reasons]
    if zone.unconfirmed:
        notes.append(t("zone_may_be", level=zone.worst.label, reason=zone.unconfirmed.reason))
    if zone.doubts:
        doubts = (t(f"doubt_{doubt.replace(' ', '_')}") for doubt in zone.doubts)
        notes.append(t("zone_doubts", doubts=listed(doubts)))
    if zone.worse:
        more = "≥ " * bool(zone.row["left_out"])
        chances = (f"{one.level.name} {more}{chance(one.row['probability'])}" for one in zone.worse)
        notes.append(t("zone_chances", chances=listed(chances)))
    return [*notes]


@chart(_STRIP)
def _days(axes: Axes, strip: Strip, day: date) -> None:
    new_year, last = day_numbers(np.array([day.replace(month=1, day=1), day], "datetime64[D]"))
    for level in sorted({spell.level for spell in strip.spells}, key=lambda level: level.rank):
        spans = [(new_year + one.first, one.days) for one in strip.spells if one.level == level]
        colour = GRID if level.rank == 0 else MARKS[level.style][0]
        axes.broken_barh(spans, (0, 1), color=colour, lw=0, label=level.label)
    axes.set(xlim=(new_year, last + 1), ylim=(0, 1))
    set_ticks(axes.yaxis, [])
    month_axis(axes)


@chart(WIDE)
def _years(axes: Axes, strip: Strip, day: date) -> None:
    years = np.array([*strip.days])
    days = np.array([*strip.days.values()], float).reshape(len(years), -1)
    tops = days[:, ::-1].cumsum(axis=1)[:, ::-1]
    for level, top, height in zip(strip.levels, tops.T, days.T, strict=True):
        bars(axes, years, top, 0.8, top - height, color=MARKS[level.style][0], label=level.label)
    if len(unknown := np.setdiff1d(np.arange(years.min(), years.max()), years)):
        axes.plot(unknown, 0 * unknown, "x", color=INK, clip_on=False, label=t("state_not_known"))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(ylim=(0, None), ylabel=t("zone_days_axis", day=short_date(day)))
