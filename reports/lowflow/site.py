"""Gathering what the views say about an experiment, and writing its pages."""

from operator import itemgetter
from pathlib import Path

from tage.archive import Archive, doubts, member_files, staleness
from tage.archive.rows import fetch
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.methods.lowflow.experiments import find_experiment
from tage.reports.cautions import cautions_for
from tage.reports.charts import diverging_colours
from tage.reports.lowflow import atlas, charts, queries
from tage.reports.lowflow.glossary import SCORES
from tage.reports.pages import page_name, write_page
from tage.reports.queries import Background

# Below this validation score, a page warns that the model does not represent the basin.
POOR_FIT = 0.5


def write_site(archive: Archive, name: str, out: Path, monitor: Monitor) -> Path:
    """Write the pages, and return the index."""
    chosen = find_experiment(archive, name)
    member_files.require_reachable(archive, name)
    basins = fetch(archive, queries.INDEX, experiment=name)
    if not basins:
        raise DataError(
            f"Experiment '{name}' has no scores that match its settings. "
            f"Run `tage score --experiment {name}` first."
        )
    unscored = archive.column(queries.UNSCORED, experiment=name)
    if unscored:
        monitor.warn(f"Left out of the report, for lack of scores: {', '.join(unscored)}.")
    shared = {"experiment": chosen, "settings": chosen.settings, "poor_fit": POOR_FIT}
    shared |= {"glossary": SCORES, "charts": charts, "colours": diverging_colours}
    stale = staleness.find(archive, ["hindcast", "score"], [name])
    doubted = doubts.find(archive, basins.column("basin"))
    with Background(archive) as background:
        ordered = sorted(basins, key=itemgetter("basin"))
        codes = [basin["basin"] for basin in ordered]
        answers = background.fetch_each(queries.BASIN, codes, queries.OF_MEMBERS, experiment=name)
        for basin, results in zip(monitor.track(ordered, "Reporting"), answers, strict=True):
            path = Path(out, page_name("basin", basin["basin"]))
            warned = cautions_for(basin["basin"], stale, doubted)
            write_page(path, "lowflow/basin.html", **shared, **results, **warned, basin=basin)
    overview = {part: fetch(archive, sql, experiment=name) for part, sql in queries.ATLAS.items()}
    index = Path(out, "index.html")
    shared |= {"basins": basins, "unscored": unscored, "atlas": atlas, "stale": stale}
    write_page(index, "lowflow/index.html", **shared, **overview, doubts=doubted)
    return index
