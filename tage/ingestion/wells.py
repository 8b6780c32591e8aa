"""What a merge must first settle for a well: that it is no river, and what its heads are above.

A head that came as a depth is marked, so that it follows the ground's height whenever that
arrives or is corrected. The outcome then does not depend on the order of the files.
"""

import shlex
from dataclasses import replace

import numpy as np
import pandas as pd

from tage.ingestion.merging import FLOWS, FROM_DEPTH, MismatchError, StoredRecord
from tage.loaders import Basin, Reading
from tage.loaders.reading import GROUND


def has_heads(days: pd.DataFrame) -> bool:
    """Whether any of these days has a head."""
    return "head_m" in days and bool(days["head_m"].count())


def _has_flows(days: pd.DataFrame) -> bool:
    return any(days[name].count() for name in FLOWS if name in days)


def well_facts(reading: Reading, stored: Basin, basin: Basin) -> Basin:
    """`basin`, with what it measures and its datum once the reading is in."""
    is_given = has_heads(reading.days)
    if not is_given and basin.measures != "head":
        return basin
    datums = [stored.datum, reading.basin.datum if is_given else None]
    if basin.ground_m is not None:
        datums = [own for own in datums if own != GROUND]
    return replace(basin, measures="head", datum=next(filter(None, datums), None))


def reconciled(
    stored: StoredRecord, basin: Basin, reading: Reading
) -> tuple[StoredRecord, pd.DataFrame]:
    """The stored record and the reading's days, with their heads on the datum of `basin`."""
    days = reading.days
    if basin.measures != "head":
        return stored, days
    _refuse_both(stored, reading)
    if rise := ground_rise(stored.basin, basin):
        heads = stored.days["head_m"]
        moved = heads.mask(stored.days[FROM_DEPTH].eq(True), np.round(heads + rise, 10))
        stored = replace(stored, days=stored.days.assign(head_m=moved))
    if not has_heads(days):
        return stored, days
    _refuse_other_datum(stored.basin, basin, reading.basin.datum)
    if reading.basin.datum != GROUND:
        return stored, days
    heads = np.round(days["head_m"] + (basin.ground_m or 0), 10)
    return stored, days.assign(head_m=heads, **{FROM_DEPTH: True})


def ground_rise(before: Basin, after: Basin) -> float:
    """By how much the heads that came as depths must move."""
    return (after.ground_m or 0) - (before.ground_m or 0)


def _refuse_both(stored: StoredRecord, reading: Reading) -> None:
    code = stored.basin.basin
    if _has_flows(reading.days):
        raise MismatchError(
            f"{code} is a well, and cannot have flows too. Give the river a code of its own, with "
            f"--basin {shlex.quote(f'{code}_river')}"
        )
    if stored.basin.measures != "head" and _has_flows(stored.days):
        raise MismatchError(
            f"{code} is a river, and cannot have heads too. Give the well a code of its own, with "
            f"--basin {shlex.quote(f'{code}_well')}"
        )


def _refuse_other_datum(stored: Basin, basin: Basin, given: str | None) -> None:
    if stored.measures != "head":
        return
    if basin.ground_m is None and (stored.datum == GROUND) != (given == GROUND):
        old, new = ("heights", "depths") if given == GROUND else ("depths", "heights")
        raise MismatchError(
            f"well {stored.basin} has {old} stored, and these are {new}. To join them, give the "
            "height of the ground with --basins, in a table with the columns code and ground_m"
        )
    if given not in (None, GROUND, basin.datum):
        raise MismatchError(
            f"the heads of well {stored.basin} are above {basin.datum}, and these are above "
            f"{given}. Convert them, and write {basin.datum} or no datum in their header"
        )
