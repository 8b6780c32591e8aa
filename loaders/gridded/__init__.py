"""Observed weather on a grid, averaged over basins. The files are streamed, so any size will do."""

from collections.abc import Sequence
from typing import Protocol

from tage.loaders.gridded import cf, sim2
from tage.loaders.gridded.averaging import Averages
from tage.loaders.places import Place
from tage.loaders.reading import ReadOptions
from tage.loaders.source import Source


class GridFormat(Protocol):
    """What a module provides. Write one, and list it in `GRID_FORMATS`."""

    NAME: str

    def recognises(self, source: Source) -> bool:
        """Whether the file is of this format, by its first bytes or its header."""

    def read(self, source: Source, options: ReadOptions, places: Sequence[Place]) -> Averages:
        """The daily weather of each place that the grid covers."""


GRID_FORMATS: tuple[GridFormat, ...] = (sim2, cf)


def grid_format(source: Source) -> GridFormat | None:
    """Return the format of a file of gridded weather, or None for any other file."""
    return next((known for known in GRID_FORMATS if known.recognises(source)), None)
