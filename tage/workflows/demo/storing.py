"""Putting generated records into an archive, marked as such."""

import pandas as pd

from tage.archive import Archive
from tage.core.monitor import Monitor
from tage.ingestion.loading import Loader
from tage.ingestion.merging import OnConflict
from tage.ingestion.storing import Origin
from tage.loaders import Basin, Reading


def store_readings(archive: Archive, readings: list[Reading]) -> None:
    """Load the readings without any message. Loading them again changes nothing."""
    batch = [(Origin("TAGE demo"), reading) for reading in readings]
    Loader(archive, Monitor()).load(batch, {}, OnConflict.REFUSE)


def generated(basin: Basin, rows: pd.DataFrame, *, hourly: bool = False) -> Reading:
    """A reading whose basin is marked as simulated, so that no one mistakes it for a real one."""
    marked = basin.overridden_by(Basin(basin.basin, simulated=True))
    return Reading(marked, rows.round(4).assign(line=0), "simulated", hourly=hourly)
