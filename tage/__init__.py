"""TAGE forecasts river low flows, and tells how far ahead those forecasts are useful.

import tage

with tage.Archive("rivers.duckdb") as archive:
    tage.ingest(archive, "river.csv")
    tage.hindcast(archive)
    print(tage.score(archive))
    tage.report(archive, out="report")
"""

import lazy_loader

from tage import moved

# The names are in __init__.pyi. Each is imported on first use, so that `tage --help` waits for
# neither numba nor pandas.
_public, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
moved.install()


def __getattr__(name):
    if name == "__version__":
        from importlib.metadata import version

        return version("tage")
    return _public(name) if name in __all__ else moved.submodule(name)
