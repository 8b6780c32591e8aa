"""The pages of gauge checks: a ranking, and a page for each of the most doubtful gauges."""

from pathlib import Path
from typing import Any

from tage.archive import Archive, doubts, staleness
from tage.archive.connection import Connection
from tage.archive.many import ask_each
from tage.archive.rows import Rows, fetch
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.methods.gauges.checking import ranking
from tage.reports.cautions import cautions_for
from tage.reports.gauges import charts
from tage.reports.pages import page_name, write_page

MOST_PAGES = 8

_THIS = "WHERE basin = $basin"
_GAUGE = {
    "comparisons": f"FROM gauge_comparison JOIN gauge_error USING (basin) {_THIS}",
    "episodes": f"FROM gauge_episode {_THIS} AND rank <= 10 ORDER BY rank",
    "periods": f"SELECT first_day, last_day, note FROM suspect_period {_THIS} ORDER BY first_day",
    "values": f"""
        SELECT *, coalesce(suspect, false) AS outside,
            least(observed_m3s, modelled_m3s) <= 0 AS unfit
        FROM gauge_check {_THIS} ORDER BY date
    """,
    "sums": f"SELECT date, cumulated FROM gauge_drift {_THIS} ORDER BY date",
    "models": f"FROM gauge_model {_THIS} ORDER BY step DESC, nse DESC",
    "diagnostics": f"FROM gauge_diagnostic {_THIS}",
    "lags": f"SELECT lag, autocorrelation FROM gauge_autocorrelation {_THIS} ORDER BY lag",
}


def write_site(archive: Archive, name: str, out: Path, monitor: Monitor) -> Path:
    """Write the pages of an experiment's checks, and return the index."""
    codes = archive.column("SELECT basin FROM gauge_comparison WHERE experiment = $e", e=name)
    if not codes:
        raise DataError(f"Experiment '{name}' has no check left. Run `tage check` first.")
    return write_checks(archive, codes, out, monitor)


def write_checks(archive: Archive, codes: list[str], out: Path, monitor: Monitor) -> Path:
    """Write the pages, and return the index. A lone gauge's page is the index itself."""
    gauges, index = ranking(archive, codes), out / "index.html"
    stale = [result for result in staleness.find(archive, ["check"]) if result.basin in codes]
    doubted = doubts.find(archive, codes)
    shown = list(gauges)[:MOST_PAGES]

    def ask(connection: Connection, gauge: dict[str, Any]) -> dict[str, Rows]:
        return {part: fetch(connection, sql, basin=gauge["basin"]) for part, sql in _GAUGE.items()}

    for gauge, found in zip(
        monitor.track(shown, "Reporting"), ask_each(archive, shown, ask), strict=True
    ):
        path = index if len(gauges) == 1 else out / page_name("gauge", gauge["basin"])
        warned = cautions_for(gauge["basin"], stale, doubted)
        context = {"gauge": gauge, "alone": path == index, "charts": charts}
        write_page(path, "gauges/gauge.html", **found, **warned, **context)
    if len(gauges) > 1:
        write_page(
            index, "gauges/index.html", gauges=gauges, pages=MOST_PAGES, stale=stale, doubts=doubted
        )
    return index
