"""What every daily rainfall-runoff model takes and gives."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from tage.arrays import Floats, Integers
from tage.optimiser import Parameter


@dataclass(frozen=True)
class Forcing:
    """Daily weather in mm, without gaps."""

    precip: Floats
    pet: Floats

    @property
    def net_rain(self) -> Floats:
        """P − E: negative on a drying day."""
        return np.subtract(self.precip, self.pet, dtype=np.float64)

    def __len__(self) -> int:
        return len(self.precip)

    def __getitem__(self, days: slice) -> "Forcing":
        return Forcing(self.precip[days], self.pet[days])


@dataclass(frozen=True)
class Simulation:
    """A continuous run, in mm. Stores are as at the end of each day.

    The effective rain of recent days is what the unit hydrographs still hold, so a forecast can
    resume from any day of the run.
    """

    parameters: Floats
    flow: Floats
    production: Floats
    routing: Floats
    effective_rain: Floats


@dataclass(frozen=True)
class Traces:
    """Runs to make, one per member of each forecast.

    Trace i resumes from day `origins[i]` of a simulation, and reads consecutive days of
    `weather` from `starts[i]`.
    """

    weather: Forcing
    origins: Integers
    starts: Integers


@dataclass(frozen=True)
class Windows:
    """Back-to-back spans of days over which a trace is averaged, after `skipped` days."""

    skipped: int
    length: int
    count: int

    @property
    def horizon(self) -> int:
        """How many days a trace must run."""
        return self.skipped + self.length * self.count


class Model(ABC):
    """A daily model. Subclass it in a file of its own and list it in `tage.models.MODELS`."""

    name: str
    parameters: tuple[Parameter, ...]

    @abstractmethod
    def simulate(self, forcing: Forcing, parameters: Floats) -> Simulation:
        """Run once from the default state, in double precision."""

    @abstractmethod
    def simulate_sets(self, forcing: Forcing, parameter_sets: Floats) -> Floats:
        """Flows [day, set] for parameters [parameter, set], in single precision."""

    @abstractmethod
    def forecast(self, simulation: Simulation, traces: Traces, windows: Windows) -> Floats:
        """Mean flows [trace, window], in single precision, on the calling thread."""
