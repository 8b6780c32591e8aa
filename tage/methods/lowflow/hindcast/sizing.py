"""How much disk and memory a study needs, before it starts."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from tage.archive import Archive
from tage.calibration.split_sample import WARM_UP_DAYS
from tage.core.errors import ArchiveError
from tage.core.monitor import Monitor
from tage.methods.lowflow.settings import Settings
from tage.scenarios.base import DEFAULT_MEMBERS
from tage.scenarios.replay import shift_count

# Measured on archives, and rounded up. A member is counted uncompressed.
_BYTES_PER_MEMBER = 4
_BYTES_PER_DAY_AND_MODEL = 40
_BYTES_PER_SCORED_FORECAST = 44
_BYTES_PER_VERIFIED_DAY = 1400
_WORTH_SAYING = 500e6


@dataclass(frozen=True)
class Size:
    """Bytes of a basin's members, and of the other results of its steps."""

    members: float
    others: float


def estimate(archive: Archive, settings: Settings, due: dict[str, tuple[str, ...]]) -> list[Size]:
    """A size for each basin. Members count even where they are only read."""
    extents = "SELECT basin, coalesce(last_day - first_day + 1, 0) FROM basin_record"
    days, models, sizes = dict(archive.rows(extents)), len(settings.model.split("+")), []
    generated = settings.scenarios in ("markov", "knn")
    for basin, steps in due.items():
        years = days[basin] / 365 - 1
        replayed = years * (shift_count(years) if settings.scenarios == "shifted" else 1)
        scenarios = settings.members or (DEFAULT_MEMBERS if generated else replayed)
        forecasts = max(days[basin] - WARM_UP_DAYS, 0) * settings.leads
        sizes.append(
            Size(
                bool({"hindcast", "score"} & {*steps})
                * forecasts
                * scenarios
                * models
                * _BYTES_PER_MEMBER,
                ("calibrate" in steps) * days[basin] * models * _BYTES_PER_DAY_AND_MODEL
                + ("score" in steps) * forecasts * _BYTES_PER_SCORED_FORECAST
                + ("verify" in steps) * days[basin] * _BYTES_PER_VERIFIED_DAY,
            )
        )
    return sizes


def require_space(
    archive: Archive, members: float, others: float, folder: Path | None, monitor: Monitor
) -> None:
    """Refuse results that cannot fit. Members go to `folder`, if there is one."""
    home = archive.path.resolve().parent
    (reusable,) = archive.column(
        """
        SELECT free_blocks * block_size FROM pragma_database_size()
        WHERE database_name = current_database()
        """
    )
    needs = {home: others + members * (folder is None) - reusable}
    if folder:
        disk = home if folder.stat().st_dev == home.stat().st_dev else folder
        needs[disk] = needs.get(disk, 0) + members
    if archive.in_memory:
        needs = {folder: members} if folder else {}
    for place, needed in needs.items():
        if needed > (free := shutil.disk_usage(place).free):
            raise ArchiveError(
                f"This study needs about {_spelled(needed)} of disk in {place}, which has "
                f"{_spelled(free)} free. Free some, take fewer basins, leads or members, or keep "
                "the members on another disk with --members-dir."
            )
    if members + others > _WORTH_SAYING:
        monitor.note(f"The results will take up to {_spelled(members + others)} of disk.")


def _spelled(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"
