"""What a merge must first settle for a well: that it is no river, and what its heads are above.

A head that came as a depth is marked, so that it follows the ground's height whenever that
arrives or is corrected. The outcome then does not depend on the order of the files.
"""

import shlex
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from tage.ingestion.merging import FLOWS, FROM_DEPTH, MismatchError, OnConflict, StoredRecord
from tage.loaders import Basin, Reading
from tage.loaders.reading import GROUND


def has_heads(days: pd.DataFrame) -> bool:
    """Whether any of these days has a head."""
    return "head_m" in days and bool(days["head_m"].count())


def well_facts(reading: Reading, stored: Basin, basin: Basin) -> Basin:
    """`basin`, with what it measures and its datum once the reading is in."""
    if not has_heads(reading.days):
        if stored.measures != "head":
            return replace(basin, measures=stored.measures, datum=stored.datum)
        datums = [stored.datum]
    elif _clash(stored, basin, reading.basin.datum):
        datums = [reading.basin.datum]
    else:
        datums = [stored.datum, reading.basin.datum]
    known = (datum for datum in datums if datum and (datum != GROUND or basin.ground_m is None))
    return replace(basin, measures="head", datum=next(known, None))


def reconciled(
    stored: StoredRecord, basin: Basin, reading: Reading, on_conflict: OnConflict
) -> tuple[StoredRecord, Reading]:
    """The stored record and the reading of a well, with their heads on the datum of `basin`."""
    days, is_depth = reading.days, reading.basin.datum == GROUND
    reading = replace(reading, warnings=[*reading.warnings, *_warnings(stored, basin, reading)])
    heads, from_depth = stored.days["head_m"], stored.days[FROM_DEPTH].eq(True)
    if rise := _rise(stored.basin, basin):
        heads = heads.mask(from_depth, np.round(heads + rise, 10))
    if has_heads(days) and (clash := _clash(stored.basin, basin, reading.basin.datum)):
        if on_conflict is not OnConflict.REPLACE or len(
            heads.dropna().index.difference(days.index)
        ):
            raise MismatchError(f"{clash}. With --replace, a file of all its days starts it afresh")
        from_depth[:] = is_depth
    if has_heads(days) and is_depth:
        raised = np.round(days["head_m"] + (basin.ground_m or 0), 10)
        reading = replace(reading, days=days.assign(head_m=raised, **{FROM_DEPTH: True}))
    kept = stored.days.assign(head_m=heads, **{FROM_DEPTH: from_depth})
    return replace(stored, days=kept), reading


def refuse_both(reading: Reading, stored: StoredRecord, hours: StoredRecord | None) -> None:
    """Refuse flows for a well, and heads for a river."""
    code = stored.basin.basin
    if _has_flows(reading.days):
        raise MismatchError(
            f"{code} is a well, and cannot have flows too. Give the river a code of its own, with "
            f"--basin {shlex.quote(f'{code}_river')}. If the file also has the well's heads, name "
            'their column instead, as with --column "head_m=head"'
        )
    if _has_flows(stored.days) or (hours and _has_flows(hours.days)):
        raise MismatchError(
            f"{code} is a river, and cannot have heads too. Give the well a code of its own, with "
            f"--basin {shlex.quote(f'{code}_well')}"
        )


def missed_days(heads: "pd.Series[float]") -> pd.DatetimeIndex:
    """The days that a logger missed. Those between readings that are seldom daily are no gaps."""
    read = pd.DatetimeIndex(heads.dropna().index)
    steps = read.to_series().diff().dt.days.iloc[1:]
    is_daily = steps.rolling(9, center=True, min_periods=1).median() == 1
    between = pd.date_range(read[0], read[-1]).difference(read)
    return between[is_daily.to_numpy()[read.searchsorted(between) - 1]]


def heads_line(reading: Reading, basin: Basin) -> str:
    """How often the well was read, and what its heads are above."""
    heads = reading.days["head_m"].dropna()
    steps = np.diff(heads.index) // np.timedelta64(1, "D")
    parts = [f"{len(heads):,} from {heads.min():.2f} to {heads.max():.2f} m"]
    if len(steps) and (usual := np.median(steps)) > 1:
        parts.append(f"read about every {usual:.0f} days, and at most {steps.max():,} days apart")
    if reading.basin.datum == GROUND and basin.ground_m is not None:
        parts.append(f"with the ground at {basin.ground_m:g} m")
    elif basin.datum == GROUND:
        parts.append("counted from the ground, as no --basins table gives its ground_m")
    elif basin.datum:
        parts[0] += f" {basin.datum}"
    return ", ".join(parts)


def _has_flows(days: pd.DataFrame) -> bool:
    return any(days[name].count() for name in FLOWS if name in days)


def _rise(before: Basin, after: Basin) -> float:
    return (after.ground_m or 0) - (before.ground_m or 0)


def _clash(stored: Basin, basin: Basin, given: str | None) -> str | None:
    """Why heads above the datum `given` cannot join the stored ones."""
    if stored.measures != "head":
        return None
    if basin.ground_m is None and (stored.datum == GROUND) != (given == GROUND):
        old, new = ("heights", "depths") if given == GROUND else ("depths", "heights")
        return (
            f"well {stored.basin} has {old} stored, and these are {new}. To join them, give the "
            "height of the ground with --basins, in a table with the columns code and ground_m"
        )
    if given != stored.datum and not {given, stored.datum} & {None, GROUND}:
        return (
            f"the heads of well {stored.basin} are above {stored.datum}, and these are above "
            f"{given}. Convert them, and write {stored.datum} or no datum in their header"
        )
    return None


def _warnings(stored: StoredRecord, basin: Basin, reading: Reading) -> Iterator[str]:
    if (rise := _rise(stored.basin, basin)) and (moved := stored.days[FROM_DEPTH].eq(True).sum()):
        yield (
            f"With the ground at {basin.ground_m:g} m, the {moved:,} heads that came as depths "
            f"move by {rise:+g} m. Check any thresholds that were given as heights."
        )
    ground = reading.basin.ground_m
    if (
        reading.basin.datum == GROUND
        and ground is not None
        and abs(ground - (basin.ground_m or 0)) > 0.005
    ):
        yield (
            f"Its depths are taken from the ground at {basin.ground_m:g} m, and not at the "
            f"{ground:g} m of this source. To change that, give ground_m with --basins and "
            "--replace."
        )
