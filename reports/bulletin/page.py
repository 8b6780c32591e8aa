"""Choosing each basin's forecast for a month, and writing the bulletin."""

import calendar
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from pathlib import Path
from typing import Any

from tage.archive import Archive
from tage.archive.rows import fetch
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Monitor
from tage.methods.lowflow.experiments import find_experiment, stored_experiments
from tage.reports.bulletin import queries
from tage.reports.bulletin.charts import fan_chart, threshold_name
from tage.reports.charts import diverging_colours
from tage.reports.pages import write_page

OLD_DAYS = 7  # a forecast further than this behind the bulletin's day is called stale
FEW_SCENARIOS = 10


def write_bulletin(
    archive: Archive,
    name: str | None,
    month: str,
    out: Path | None,
    monitor: Monitor,
    *,
    read_on: date | None = None,
    failed: Mapping[str, list[str]] | None = None,
) -> Path:
    """One page, from each basin's latest forecast up to the month's end that reaches into it.

    A daily update gives its day, and by step the basins or files that `failed` in it.
    """
    try:
        first = datetime.strptime(month, "%Y-%m").date()
    except ValueError:
        raise SettingsError(f"'{month}' is not a month. Write it as 2011-06.") from None
    last = first.replace(day=calendar.monthrange(first.year, first.month)[1])
    with_forecasts = archive.column("SELECT DISTINCT experiment FROM issued_forecast")
    name = name or next((e for e in stored_experiments(archive) if e in with_forecasts), None)
    experiment = find_experiment(archive, name) if name else None
    days = {"first": str(first), "last": str(min(last, read_on or last))}
    latest = experiment and archive.rows(queries.LATEST, experiment=experiment.name, **days)
    if not experiment or not latest:
        raise DataError(f"No forecast covers {month}. Run `tage forecast --date {first}` first.")
    days["since"] = str(min(issue for *_, issue in latest))
    basins = fetch(archive, queries.RANKING, experiment=experiment.name, **days)

    issued = max(basin["issue_date"] for basin in basins)
    # This month's bulletin is read today; an earlier one, on the day of its latest forecast.
    day = max(issued, first, date.today() if first <= date.today() <= last else first)
    day = read_on or day
    covered = set(basins.column("basin"))

    def sections() -> Iterator[dict[str, Any]]:
        for basin in monitor.track(list(basins), "Reporting"):
            key = {"experiment": experiment.name, "basin": basin["basin"]}
            key["day"] = str(basin["issue_date"])
            yield basin | {name: fetch(archive, sql, **key) for name, sql in queries.BASIN.items()}

    page = (out or Path("tage-bulletin", f"{first:%Y-%m}")) / "index.html"
    write_page(
        page,
        "bulletin/page.html",
        experiment=experiment,
        first=first,
        day=day,
        ranking=basins,
        failed=failed or {},
        sections=sections(),
        absent=[row for row in fetch(archive, queries.BASINS) if row["basin"] not in covered],
        old=[row["basin"] for row in basins if (day - row["last_flow_day"]).days > OLD_DAYS],
        old_days=OLD_DAYS,
        few_scenarios=FEW_SCENARIOS,
        fan_chart=fan_chart,
        threshold_name=threshold_name,
        colours=diverging_colours,
    )
    return page
