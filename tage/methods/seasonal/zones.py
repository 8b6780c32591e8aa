"""Windows that slide over a grid, each cut into blocks of cells."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tage.core.arrays import Floats
from tage.core.errors import DataError


class ZoneType(NamedTuple):
    """The shape of a zone, and how far it slides.

    A zone has `rows` × `columns` square blocks, each `block` cells wide. Neighbouring zones start
    at most `step` cells apart.
    """

    rows: int
    columns: int
    block: int
    step: int

    def __str__(self) -> str:
        return f"{self.rows}x{self.columns}/{self.block}/{self.step}"


# The five types of Bader (2017), with steps that give that study's 81 zones on its grid.
_STUDY_TYPES = (
    ZoneType(9, 9, 1, 8),
    ZoneType(7, 7, 2, 9),
    ZoneType(9, 9, 2, 11),
    ZoneType(8, 8, 3, 15),
    ZoneType(7, 12, 4, 20),
)
_STUDY_CELLS = 29 * 68


@dataclass(frozen=True)
class Zone:
    """A window of the grid.

    `averaging` is a matrix [cell of the window, block] that gives the mean of each block's cells.
    """

    kind: ZoneType
    rows: slice
    columns: slice
    averaging: Floats

    def predictors(self, fields: Floats) -> Floats:
        """Average fields [year, month, lat, lon], which have no NaN, to [year, month, block]."""
        window = fields[:, :, self.rows, self.columns]
        return np.asarray(window.reshape(*window.shape[:2], -1) @ self.averaging)


def zone_types(shape: tuple[int, int], given: Sequence[str] = ()) -> list[ZoneType]:
    """The types of zone given, or else those of Bader (2017) scaled to the grid."""
    if given:
        kinds = [ZoneType(*map(int, re.split("[x/]", text))) for text in given]
        for kind in kinds:
            if kind.rows * kind.block > shape[0] or kind.columns * kind.block > shape[1]:
                raise DataError(
                    f"Zones of {kind} do not fit a grid of {shape[0]} × {shape[1]}. Change --zones."
                )
        return kinds
    scale, kinds = np.sqrt(shape[0] * shape[1] / _STUDY_CELLS), []
    for rows, columns, block, step in _STUDY_TYPES:
        side = min(max(round(block * scale), 1), *shape)
        counts = (
            min(max(round(count * block * scale / side), 2), size // side)
            for count, size in zip((rows, columns), shape, strict=True)
        )
        kinds.append(ZoneType(next(counts), next(counts), side, max(round(step * scale), 1)))
    return list(dict.fromkeys(kinds))


def slide(kinds: Sequence[ZoneType], usable: NDArray[np.bool_]) -> Iterator[Zone]:
    """Yield zones of each type, evenly spaced from one edge of the grid to the other.

    Only `usable` cells are averaged, and a zone that has none is skipped.
    """
    for kind in kinds:
        height, width = kind.rows * kind.block, kind.columns * kind.block
        blocks = np.arange(kind.rows * kind.columns).reshape(kind.rows, kind.columns)
        membership = (
            blocks.repeat(kind.block, 0).repeat(kind.block, 1).reshape(-1, 1) == blocks.ravel()
        )
        starts = (
            np.linspace(0, room, -(-room // kind.step) + 1).round().astype(int).tolist()
            for room in (usable.shape[0] - height, usable.shape[1] - width)
        )
        for row, column in product(*starts):
            rows, columns = slice(row, row + height), slice(column, column + width)
            cells = membership & usable[rows, columns].reshape(-1, 1)
            if (cells := cells[:, cells.any(axis=0)]).size:
                yield Zone(kind, rows, columns, cells / cells.sum(axis=0))
