"""What every error model takes and gives."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TypeAlias

from tage.core.arrays import Dates, Floats, Integers

Coefficients: TypeAlias = dict[str, Floats]  # flat arrays, so that a table can hold them


@dataclass(frozen=True)
class PairedRun:
    """A simulation beside the flows observed on its days.

    `observed` is NaN where a flow is missing, or must be hidden from the error model.
    `filling` is each store's content over its capacity, by the store's name.
    """

    dates: Dates
    simulated: Floats
    observed: Floats
    filling: dict[str, Floats]

    def since(self, day: int) -> "PairedRun":
        """The run from that day on."""
        filling = {name: shares[day:] for name, shares in self.filling.items()}
        return PairedRun(self.dates[day:], self.simulated[day:], self.observed[day:], filling)


class ErrorModel(ABC):
    """Learns how a model errs, and corrects daily members accordingly.

    `updating` corrects them from the latest errors. `noise` corrects their bias, and adds the
    errors that cannot be foreseen. If a day's conditions owe nothing to days further back than
    `memory_days`, a subclass may say so, which spares a forecast the rest of the record.
    """

    memory_days: int | None = None

    def __init__(self, *, updating: bool, noise: bool) -> None:
        self.updating, self.noise = updating, noise

    @abstractmethod
    def fit(self, run: PairedRun, first: int, horizon: int) -> Coefficients | None:
        """Learn from a run's errors from day `first` on. Return None if there are too few."""

    @abstractmethod
    def conditions(self, coefficients: Coefficients, run: PairedRun) -> Floats:
        """What is known at the end of each day of a run, as [day, term]. It reads no later day."""

    @abstractmethod
    def apply(
        self,
        coefficients: Coefficients,
        flows: Floats,
        sizes: Integers,
        conditions: Floats,
        keys: Integers | None,
    ) -> Floats:
        """Correct the members [member, day ahead] of forecasts that are laid end to end.

        Forecast i has `sizes[i]` members, and `conditions[i]`. A member's draws depend only on
        `keys[i]` and on its place in the forecast. Without keys, nothing is drawn.
        """


Run = PairedRun  # its released name
