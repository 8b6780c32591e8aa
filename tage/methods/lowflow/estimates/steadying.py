"""Keeping the stored estimates of past days, where new ones hardly differ.

Each day that is added moves a stream's means, and so all its past estimates, by a hair. If that
were stored, every morning would make all its forecasts stale and have its model fitted again.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from tage.archive.connection import Connection
from tage.archive.many import by_key, of_basins

_FLOWS = "flow_mm", "low_mm", "high_mm"
_SHARE, _TRACE_MM = 0.01, 1e-4


def stored_days(archive: Connection, basins: Sequence[str]) -> dict[str, pa.Table]:
    """Each of those streams' rows of `estimate_day`."""
    query = f"SELECT * EXCLUDE (experiment) FROM estimate_day WHERE {of_basins(basins)}"
    return by_key(archive.arrow(f"{query} ORDER BY basin, date"))


def steadied(new: pa.Table, old: pa.Table | None) -> pa.Table:
    """A stream's `new` rows, with the `old` ones up to the first day that has really changed."""
    if old is None or old["date"][0] != new["date"][0]:
        return new
    days = min(len(old), len(new))
    was, now = (
        np.array([table[name].to_numpy()[:days] for name in _FLOWS]) for table in (old, new)
    )
    is_same = (np.abs(now - was) <= _SHARE * np.maximum(now, now[0]) + _TRACE_MM).all(axis=0)
    kept = int(np.logical_and.accumulate(is_same).sum())
    return pa.concat_tables([old[:kept].cast(new.schema), new[kept:]])
