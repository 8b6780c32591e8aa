"""Gathering what the views say about an experiment, and writing its pages."""

from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from tage.archive import Archive
from tage.errors import DataError
from tage.lowflow.experiments import Experiment, find_experiment
from tage.monitor import Monitor
from tage.reports.charts import diverging_colours
from tage.reports.lowflow import charts, queries
from tage.reports.lowflow.glossary import SCORES
from tage.reports.pages import page_name, write_page
from tage.reports.queries import fetch
from tage.threads import map_ahead

# Below this validation score, a page warns that the model does not represent the basin.
POOR_FIT = 0.5


def report(
    archive: Archive,
    *,
    experiment: str | None = None,
    out: str | Path = "tage-report",
    monitor: Monitor | None = None,
) -> Path:
    """Write the report of an experiment, by default the last used. Returns its index page."""
    monitor = monitor or Monitor()
    chosen = find_experiment(archive, experiment)
    basins = fetch(archive, queries.INDEX, experiment=chosen.name)
    if not basins:
        raise DataError(
            f"Experiment '{chosen.name}' has no scores that match its settings. "
            f"Run `tage score --experiment {chosen.name}` first."
        )
    unscored = archive.column(queries.UNSCORED, experiment=chosen.name)
    if unscored:
        monitor.warn(f"Left out of the report, for lack of scores: {', '.join(unscored)}.")
    shared = {"experiment": chosen, "settings": chosen.settings, "poor_fit": POOR_FIT}
    months = fetch(archive, queries.INDEX_MONTHS, experiment=chosen.name)
    # DuckDB answers for the next basin while matplotlib draws this one.
    with closing(map_ahead(partial(_basin_page, archive, chosen), basins)) as pages:
        for basin, page in zip(monitor.track(list(basins), "Reporting"), pages, strict=True):
            path = Path(out, page_name("basin", basin["basin"]))
            write_page(path, "lowflow/basin.html", **shared, **page)
    index = Path(out, "index.html")
    write_page(
        index,
        "lowflow/index.html",
        **shared,
        basins=basins,
        months=months,
        unscored=unscored,
        colours=diverging_colours,
    )
    return index


def _basin_page(archive: Archive, experiment: Experiment, basin: dict[str, Any]) -> dict[str, Any]:
    key = {"experiment": experiment.name, "basin": basin["basin"]}
    results = {name: fetch(archive, sql, **key) for name, sql in queries.BASIN.items()}
    (year,) = results.pop("driest_year").column("year")
    days = results["days"]
    in_year = days.column("date").astype("datetime64[Y]").astype(int) + 1970 == year
    return results | {
        "basin": basin,
        "driest_year": year,
        "driest_days": days.keep(in_year),
        "glossary": SCORES,
        "charts": charts,
        "colours": diverging_colours,
    }
