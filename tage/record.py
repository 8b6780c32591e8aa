"""A basin's daily record as arrays, checked and ready for a model."""

from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from tage.archive import Archive
from tage.arrays import Dates, Floats
from tage.errors import DataError
from tage.models import Forcing


@dataclass(frozen=True)
class Record:
    """Every day from the first with rain and PET to the last. A missing flow is NaN."""

    basin: str
    dates: Dates
    forcing: Forcing
    flow: Floats


def select_basins(archive: Archive, basins: str | list[str] | None) -> list[str]:
    """The codes asked for, once each; all of the archive's if none is."""
    known = archive.column("SELECT basin FROM basin ORDER BY basin")
    if not known:
        raise DataError(f"{archive.path} holds no basin. Load one with `tage ingest FILE`.")
    asked = [basins] if isinstance(basins, str) else list(dict.fromkeys(basins or known))
    for basin in asked:
        if basin not in known:
            hint = "".join(f"Did you mean '{c}'? " for c in get_close_matches(basin, known, n=1))
            raise DataError(f"Unknown basin '{basin}'. {hint}`tage status` lists the basins.")
    return asked


def read_record(archive: Archive, basin: str) -> Record:
    """Read a basin's record, refusing a gap in its forcing."""
    days = archive.query(
        """
        SELECT date, precip_mm, pet_mm, flow_mm FROM observation
        WHERE basin = $basin AND precip_mm IS NOT NULL AND pet_mm IS NOT NULL
        ORDER BY date
        """,
        basin=basin,
    )
    if days.empty:
        raise DataError(f"Basin {basin} has no day with both rain and PET. Ingest them first.")
    dates = days["date"].to_numpy().astype("datetime64[D]")
    _refuse_gaps(basin, dates)
    forcing = Forcing(days["precip_mm"].to_numpy(), days["pet_mm"].to_numpy())
    return Record(basin, dates, forcing, days["flow_mm"].to_numpy())


def _refuse_gaps(basin: str, dates: Dates) -> None:
    breaks = np.flatnonzero(np.diff(dates).astype(int) > 1)
    if not len(breaks):
        return
    gaps = [(dates[i] + 1, dates[i + 1] - 1) for i in breaks[:3]]
    named = ", ".join(f"{first}" if first == last else f"{first} to {last}" for first, last in gaps)
    others = f" and {len(breaks) - len(gaps)} more" if len(breaks) > len(gaps) else ""
    raise DataError(
        f"Basin {basin} has a gap in rain or PET: {named}{others}. Ingest values for those days."
    )
