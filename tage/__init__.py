"""TAGE forecasts river low flows, and tells how far ahead those forecasts are useful.

import tage

with tage.Archive("rivers.duckdb") as archive:
    tage.ingest(archive, "river.csv")
    tage.hindcast(archive)
    print(tage.score(archive))
    tage.report(archive, out="report")
"""

from importlib import import_module
from typing import TYPE_CHECKING

from tage.errors import ArchiveError, DataError, SettingsError, TageError
from tage.monitor import Monitor

if TYPE_CHECKING:
    from tage.analogues.fields import ingest_fields
    from tage.analogues.forecast import analogue_forecast
    from tage.analogues.hindcast import analogue_hindcast
    from tage.archive import Archive
    from tage.examples.lowflow import demo
    from tage.examples.tour import demo_all, demo_of
    from tage.exports.api import export
    from tage.flood.forecast import flood_forecast
    from tage.flood.hindcast import flood_hindcast
    from tage.flood.study import flood_compare
    from tage.forecasting.api import forecast, load_thresholds
    from tage.gauges.checking import check, check_all
    from tage.gauges.suspects import accept_suspect, undo_suspect
    from tage.ingestion.from_files import ingest
    from tage.ingestion.from_services import fetch
    from tage.inventory import status
    from tage.loaders import ReadOptions
    from tage.lowflow.api import calibrate, hindcast, score
    from tage.lowflow.comparison import compare
    from tage.lowflow.importing import import_ensembles
    from tage.lowflow.pipeline import run
    from tage.lowflow.weather_check import check_scenarios
    from tage.removal import remove
    from tage.reports.api import report
    from tage.seasonal.fit import seasonal_fit
    from tage.seasonal.forecast import seasonal_forecast

__all__ = [
    "Archive",
    "ArchiveError",
    "DataError",
    "Monitor",
    "ReadOptions",
    "SettingsError",
    "TageError",
    "accept_suspect",
    "analogue_forecast",
    "analogue_hindcast",
    "calibrate",
    "check",
    "check_all",
    "check_scenarios",
    "compare",
    "demo",
    "demo_all",
    "demo_of",
    "export",
    "fetch",
    "flood_compare",
    "flood_forecast",
    "flood_hindcast",
    "forecast",
    "hindcast",
    "import_ensembles",
    "ingest",
    "ingest_fields",
    "load_thresholds",
    "remove",
    "report",
    "run",
    "score",
    "seasonal_fit",
    "seasonal_forecast",
    "status",
    "undo_suspect",
]

# Imported on first use, so that `tage --help` waits for neither numba nor pandas.
_HOMES = {
    "Archive": "archive",
    "ReadOptions": "loaders",
    "accept_suspect": "gauges.suspects",
    "analogue_forecast": "analogues.forecast",
    "analogue_hindcast": "analogues.hindcast",
    "calibrate": "lowflow.api",
    "check": "gauges.checking",
    "check_all": "gauges.checking",
    "check_scenarios": "lowflow.weather_check",
    "compare": "lowflow.comparison",
    "demo": "examples.lowflow",
    "demo_all": "examples.tour",
    "demo_of": "examples.tour",
    "export": "exports.api",
    "fetch": "ingestion.from_services",
    "flood_compare": "flood.study",
    "flood_forecast": "flood.forecast",
    "flood_hindcast": "flood.hindcast",
    "forecast": "forecasting.api",
    "hindcast": "lowflow.api",
    "import_ensembles": "lowflow.importing",
    "ingest": "ingestion.from_files",
    "ingest_fields": "analogues.fields",
    "load_thresholds": "forecasting.api",
    "remove": "removal",
    "report": "reports.api",
    "run": "lowflow.pipeline",
    "score": "lowflow.api",
    "seasonal_fit": "seasonal.fit",
    "seasonal_forecast": "seasonal.forecast",
    "status": "inventory",
    "undo_suspect": "gauges.suspects",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'tage' has no attribute {name!r}")
    return getattr(import_module(f"tage.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
