"""Storing the named thresholds that the views of real forecasts use."""

from pathlib import Path

import pandas as pd
import pyarrow as pa

from tage.archive import Archive
from tage.archive.records import area_km2
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.loaders import ReadOptions, Source
from tage.loaders.thresholds import read_thresholds


def load_thresholds(
    archive: Archive,
    file: str | Path,
    *,
    options: ReadOptions | None = None,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Give basins their named thresholds, in place of any they had. Returns those of the file."""
    rows = read_thresholds(Source(file), options or ReadOptions())
    stored = set(archive.column("SELECT basin FROM basin"))
    known = rows[rows["basin"].isin(stored)]
    if known.empty:
        raise DataError(
            f"No basin of {file} is in the archive. Check the codes with `tage status`."
        )
    if unknown := sorted(set(rows["basin"]) - stored):
        (monitor or Monitor()).warn(f"Not in the archive, so left out: {', '.join(unknown)}.")
    for basin in known.loc[known["flow_m3s"].notna(), "basin"]:
        area_km2(archive, basin)  # refuses a basin without one
    with archive.transaction():
        archive.execute(
            "DELETE FROM named_threshold WHERE basin IN $codes", codes=[*known["basin"]]
        )
        archive.append("named_threshold", pa.Table.from_pandas(known, preserve_index=False))
    return known
