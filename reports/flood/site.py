"""The pages of a flood experiment: an index, and each basin's forecast, scores and floods."""

from pathlib import Path
from typing import Any

from tage.archive import Archive, doubts, experiments, staleness
from tage.archive.rows import fetch
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.methods.flood.settings import FloodSettings
from tage.reports.cautions import cautions_for
from tage.reports.flood import charts, queries
from tage.reports.pages import page_name, write_page

_FLOODS_SHOWN = 3


def write_site(archive: Archive, name: str, out: Path, monitor: Monitor) -> Path:
    """Write the pages, and return the index."""
    basins = fetch(archive, queries.BASINS, experiment=name)
    if not basins:
        raise DataError(f"Experiment '{name}' has no results. Run `tage flood hindcast` first.")
    shared = {
        "experiment": experiments.find(archive, FloodSettings, name),
        "charts": charts,
        "scores": fetch(archive, queries.SCORES, experiment=name),
        "fits": fetch(archive, queries.FITS, experiment=name),
        "issues": (issues := fetch(archive, queries.ISSUES, experiment=name)),
    }
    shown = {(issue["basin"], str(issue["issue_time"])) for issue in issues}
    stale = [
        result
        for result in staleness.find(archive, experiments=[name])
        if not result.item or (result.basin, result.item) in shown
    ]
    doubted = doubts.find(archive, basins.column("basin"))
    for basin in monitor.track(list(basins), "Reporting"):
        key = {"experiment": name, "basin": basin["basin"]}
        forecast = {
            part: fetch(archive, sql, issued=str(issue["issue_time"]), **key)
            for issue in issues.where(basin=basin["basin"])
            for part, sql in queries.FORECAST.items()
        }
        floods = largest_floods(archive, [name], basin["basin"], _FLOODS_SHOWN)
        path = out / page_name("basin", basin["basin"])
        warned = cautions_for(basin["basin"], stale, doubted)
        write_page(
            path, "flood/basin.html", **shared, **forecast, **warned, basin=basin, floods=floods
        )
    write_page(
        out / "index.html", "flood/index.html", **shared, basins=basins, stale=stale, doubts=doubted
    )
    return out / "index.html"


def largest_floods(
    archive: Archive, names: list[str], basin: str, count: int
) -> list[dict[str, Any]]:
    """A basin's largest floods. Each has `runs`: the hours around its peak in each experiment."""
    events = fetch(archive, queries.EVENTS, experiment=names[0], basin=basin, count=count)
    return [
        event
        | {
            "runs": [
                fetch(
                    archive, queries.AROUND_PEAK, experiment=name, basin=basin, peak=event["peak"]
                )
                for name in names
            ]
        }
        for event in events
    ]
