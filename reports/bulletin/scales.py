"""The vertical axis of a chart of flows or heads, in percent of its frame."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from matplotlib.ticker import MaxNLocator

from tage.core.arrays import Floats

_CLOSEST_TICKS = 9  # percent
_LEAST_RANGE = 0.1  # m


@dataclass(frozen=True)
class FlowScale:
    """An axis that is logarithmic in flow + `offset`. The offset makes room for a flow of zero."""

    bottom: float
    top: float
    offset: float

    def down(self, flows: Floats | float) -> Floats:
        """How far each flow lies under the top of the frame."""
        low, high = self.bottom + self.offset, self.top + self.offset
        shifted = np.maximum(np.add(flows, self.offset), low / 100)
        return np.asarray(100 * np.log(high / shifted) / np.log(high / low))

    def ticks(self) -> list[tuple[float, float]]:
        """Round flows and their places. Of two ticks that are too close, the rounder is kept."""
        powers = 10.0 ** np.arange(-5, 8)
        finest = np.asarray(MaxNLocator(12, steps=[1, 2, 5]).tick_values(self.bottom, self.top))
        steps = 1, 5, 2, 3, 4, 1.5, 6, 8
        rounds = np.concatenate([[0], *(step * powers for step in steps), finest])
        kept: list[tuple[float, float]] = []
        for flow, place in zip(rounds.tolist(), self.down(rounds).tolist(), strict=True):
            is_clear = all(abs(place - other) > _CLOSEST_TICKS for _, other in kept)
            if self.bottom <= flow <= self.top and place > 4 and is_clear:
                kept.append((flow, place))
        return kept


@dataclass(frozen=True)
class HeadScale:
    """A linear axis, since a head's zero means nothing."""

    bottom: float
    top: float

    @classmethod
    def around(cls, heads: Floats) -> Self:
        """With room for all those heads."""
        low, high = float(np.nanmin(heads)), float(np.nanmax(heads))
        margin = max(high - low, _LEAST_RANGE) / 16
        return cls(low - margin, high + 2 * margin)

    def down(self, heads: Floats | float) -> Floats:
        """How far each head lies under the top of the frame."""
        return np.asarray(100 * np.subtract(self.top, heads) / (self.top - self.bottom))

    def ticks(self) -> list[tuple[float, float]]:
        """Round heads and their places."""
        rounds = np.round(MaxNLocator(9, steps=[1, 2, 5]).tick_values(self.bottom, self.top), 6)
        pairs = zip((rounds + 0).tolist(), self.down(rounds).tolist(), strict=True)
        return [(head, place) for head, place in pairs if 4 < place <= 100]
