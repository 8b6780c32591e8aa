"""The runs of weather models, from tables and NetCDF."""

from collections.abc import Sequence

from tage.loaders.accounting import not_used
from tage.loaders.ledger import clear_ledger
from tage.loaders.places import Place
from tage.loaders.reading import ReadOptions
from tage.loaders.runs.netcdf import read_netcdf_runs
from tage.loaders.runs.run import Run, RunFile, WeatherRun
from tage.loaders.runs.tables import read_table_runs
from tage.loaders.source import Source
from tage.loaders.tables.netcdf import is_netcdf

__all__ = ["Run", "RunFile", "WeatherRun", "read_runs"]


def read_runs(source: Source, options: ReadOptions, places: Sequence[Place]) -> RunFile:
    """Every run of a file. A grid is averaged for each of the `places`."""
    clear_ledger(source)
    if is_netcdf(source):
        found = read_netcdf_runs(source, options, places)
    else:
        found = read_table_runs(source, options)
    found.warnings += not_used(source, options)
    return found
