"""The description of a model's parameters: their names, units and ranges."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from tage.core.arrays import Floats

_SCALES: dict[str, tuple[np.ufunc, np.ufunc]] = {
    "linear": (np.positive, np.positive),
    "log": (np.log, np.exp),
    "asinh": (np.arcsinh, np.sinh),
}


@dataclass(frozen=True)
class Parameter:
    """A model parameter, its range, and the scale on which that range is searched.

    `scale` is `linear`, `log`, or `asinh` for a wide range around zero. `store` names the store
    whose capacity it is. Reports and the error model use those named `production` and `routing`.
    """

    name: str
    unit: str
    low: float
    high: float
    scale: Literal["linear", "log", "asinh"] = "linear"
    store: str | None = None

    @property
    def label(self) -> str:
        """The name with its unit, if it has one."""
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def can_be_searched(self) -> bool:
        """Whether its range is finite, in order, and possible on its scale."""
        lowest = 0 if self.scale == "log" else -np.inf
        return self.scale in _SCALES and lowest < self.low <= self.high < np.inf

    def at(self, position: Floats) -> Floats:
        """The values at positions from 0 (`low`) to 1 (`high`)."""
        forward, back = _SCALES[self.scale]
        low, high = forward(self.low), forward(self.high)
        return np.asarray(back(low + position * (high - low)))
