"""Gathering what the views say about an experiment, and writing its pages."""

from functools import partial
from itertools import chain
from operator import itemgetter
from pathlib import Path

from tage.archive import Archive, doubts, member_files, staleness
from tage.archive.connection import Connection, SqlValue
from tage.archive.kinds import wells_among
from tage.archive.many import ask_each, by_key
from tage.archive.rows import Rows, fetch, spelled_out
from tage.calibration.criteria import POOR_FIT
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.core.runner import batched
from tage.methods.lowflow.experiments import find_experiment
from tage.reports.cautions import cautions_for
from tage.reports.charts import diverging_colours
from tage.reports.lowflow import atlas, charts, queries
from tage.reports.lowflow.glossary import SCORES
from tage.reports.pages import page_name, write_page

# Below this validation score, a page warns that the model does not represent the basin.

# Planning a query takes half as long as running it for one basin, so several share one.
_BASINS_AT_ONCE, _MEMORY_MB = 8, 850
THESE_BASINS = "basin BETWEEN $first AND $last AND list_contains($basins, basin)"


def write_site(archive: Archive, name: str, out: Path, monitor: Monitor) -> Path:
    """Write the pages, and return the index."""
    chosen = find_experiment(archive, name)
    member_files.require_reachable(archive, name)
    basins = fetch(archive, queries.INDEX, experiment=name)
    if not basins:
        stations = archive.column("SELECT DISTINCT basin FROM observation")
        if stations and wells_among(archive, stations) == stations:
            raise DataError(
                "This report scores rivers, and the archive has only wells. Run `tage report "
                "--month YYYY-MM` for their bulletin. After `tage verify`, their scores are in "
                '`tage sql "FROM head_skill"`.'
            )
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
    months = fetch(archive, queries.MONTHS, experiment=name)
    months_of = by_key(months.table)
    ordered = sorted(basins, key=itemgetter("basin"))
    batches = [*batched((basin["basin"] for basin in ordered), _BASINS_AT_ONCE)]
    answers = chain.from_iterable(ask_each(archive, batches, partial(_ask, name), _MEMORY_MB))
    for basin, results in zip(monitor.track(ordered, "Reporting"), answers, strict=True):
        code = basin["basin"]
        sql = spelled_out(queries.MONTHS_OF_BASIN, {"experiment": name, "basin": code})
        results["hpum"] = Rows(sql, months_of[code])
        path, warned = Path(out, page_name("basin", code)), cautions_for(code, stale, doubted)
        write_page(path, "lowflow/basin.html", **shared, **results, **warned, basin=basin)
    overview = {part: fetch(archive, sql, experiment=name) for part, sql in queries.ATLAS.items()}
    index = Path(out, "index.html")
    shared |= {"basins": basins, "unscored": unscored, "atlas": atlas, "stale": stale}
    write_page(index, "lowflow/index.html", **shared, **overview, months=months, doubts=doubted)
    return index


def _ask(experiment: str, connection: Connection, codes: list[str]) -> list[dict[str, Rows]]:
    """Each basin's rows. They share each query, but for those that read all their members."""
    found: list[dict[str, Rows]] = [{} for _ in codes]
    for name, sql in queries.BASIN.items():
        shared = None
        if name not in queries.OF_MEMBERS:
            together = sql.replace("basin = $basin", THESE_BASINS)
            shared = fetch(
                connection,
                together,
                experiment=experiment,
                first=codes[0],
                last=codes[-1],
                basins=codes,
            )
        for code, results in zip(codes, found, strict=True):
            values: dict[str, SqlValue] = {"experiment": experiment, "basin": code}
            results[name] = (
                fetch(connection, sql, **values)
                if shared is None
                else Rows(spelled_out(sql, values), shared.where(basin=code).table)
            )
    return found
