"""What a basin's record still lacks, and the doubts about records in a dry run."""

from collections.abc import Iterable, Iterator

import numpy as np

from tage.archive import doubts
from tage.archive.scratch import scratch_archive
from tage.core.threads import core_count
from tage.ingestion.merging import VALUES, StoredRecord
from tage.ingestion.storing import write_stored
from tage.loaders.vocabulary import INFLUENCES


def lacks(record: StoredRecord) -> Iterator[str]:
    """Yield a message for each thing that keeps a record from being modelled."""
    basin, days = record.basin, record.days
    has = {name: days[name].count() > 0 for name in VALUES}
    if has["flow_m3s"] and basin.area_km2 is None and not has["flow_mm"]:
        yield "Without an area, flows cannot be modelled. Give --area or --basins."
    for name in INFLUENCES:
        if has[f"{name}_m3s"] and has["flow_mm"] and basin.area_km2 is None:
            yield f"Without an area, {name}s in m³/s cannot be used. Give --area or --basins."
    if has["temp_c"] and not has["pet_mm"]:
        yield "Without a latitude, PET cannot be computed. Give --lat or --basins."
    is_river = basin.measures != "head"
    if is_river and len(days) > 2 and np.diff(days.index).min() > np.timedelta64(1, "D"):
        yield "No two days follow each other. TAGE needs daily values."


def doubts_if_stored(records: Iterable[StoredRecord]) -> list[doubts.Doubt]:
    """Find the doubts that these records would raise, without storing them. A dry run uses this."""
    with scratch_archive(core_count(), ("record_doubt",)) as scratch:
        write_stored(scratch, {}, {record.basin.basin: record for record in records})
        return doubts.find(scratch)
