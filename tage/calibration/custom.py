"""An objective that the user has written."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tage.calibration.criteria import transformed
from tage.core.arrays import Floats
from tage.core.errors import SettingsError


@dataclass(frozen=True)
class CustomObjective:
    """A `function` of the simulated and observed flows of the days that have an observation."""

    function: Callable[[Floats, Floats], float]
    transform: str = "none"

    @property
    def name(self) -> str:
        """The function's name, marked so that it cannot pass for one of TAGE's scores."""
        name = getattr(self.function, "__name__", "")
        name = f"{name if name.isidentifier() else 'objective'}()"
        return name if self.transform == "none" else f"{name}_{self.transform}"

    def value(self, simulated: Floats, observed: Floats) -> float | None:
        """The score of one series, or None where it is undefined."""
        present = ~np.isnan(observed)
        if not present.any():
            return None
        offset = float(observed[present].mean()) / 100
        with np.errstate(all="ignore"):
            flows = (np.array(flow[present], float) for flow in (simulated, observed))
            score = self.function(*(transformed(flow, self.transform, offset) for flow in flows))
        if np.ndim(score) or not isinstance(score, int | float | np.number | np.ndarray):
            raise SettingsError(f"The objective {self.name} must return one number.")
        return float(score) if np.isfinite(score) else None

    def against(self, observed: Floats) -> Callable[[Floats], Floats]:
        """This objective for a search, whose tolerances expect the scale of an efficiency.

        So a perfect fit is brought to 1, and a poor one to 0. The poor one is half the observed
        flows, in reverse order.
        """
        flows = observed[~np.isnan(observed)]
        perfect, poor = self.value(flows, flows), self.value(flows[::-1] / 2, flows)
        if perfect is None or poor is None or perfect == poor:
            perfect, poor = 1.0, 0.0
        if perfect < poor:
            raise SettingsError(
                f"The objective {self.name} is lower for a perfect fit than for a poor one, and it "
                "is to be maximised. If it measures an error, return minus that error."
            )

        def score(simulated: Floats) -> Floats:
            scores = np.array([self.value(flow, observed) for flow in simulated.T], float)
            return np.asarray((scores - poor) / (perfect - poor))

        return score
