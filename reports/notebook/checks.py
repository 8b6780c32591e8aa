"""What every plot of an archive makes sure of."""

from collections.abc import Collection

from tage.archive import Archive, doubts, staleness
from tage.core.errors import SettingsError
from tage.core.monitor import Monitor
from tage.loaders.words import some
from tage.reports.language import t


def the_one(codes: Collection[str], kind: str = "basin") -> str:
    """The basin or zone to plot, if there is no choice."""
    if len(codes) > 1:
        raise SettingsError(f"A plot shows one {kind}. Give {kind}= one of {some(sorted(codes))}.")
    return next(iter(codes))


def warn_of(
    archive: Archive, basin: str, stale: list[staleness.Stale], monitor: Monitor | None
) -> list[str]:
    """Tell the monitor what may make the plot mislead, and return what the plot itself must say."""
    for sentence in *staleness.describe(stale), *map(str, doubts.find(archive, [basin])):
        (monitor or Monitor()).warn(sentence)
    return [t("stale_plot")] if stale else []
