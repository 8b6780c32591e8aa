"""What every daily model takes and gives, whether of a river's flow or of a well's head."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from tage.core.arrays import Floats, Integers
from tage.models.parameters import Parameter
from tage.models.snow import Bands


@dataclass(frozen=True)
class Forcing:
    """Daily weather in mm and °C, without gaps. Only snow needs the temperature.

    `pumping` is what is taken from a well's aquifer each day, in any one unit.
    """

    precip: Floats
    pet: Floats
    temp: Floats | None = None
    pumping: Floats | None = None

    def __len__(self) -> int:
        return len(self.precip)

    def __getitem__(self, days: slice | Integers) -> "Forcing":
        temp = None if self.temp is None else self.temp[days]
        pumping = None if self.pumping is None else self.pumping[days]
        return Forcing(self.precip[days], self.pet[days], temp, pumping)


@dataclass(frozen=True)
class Simulation:
    """A continuous run. `flow` is what the model gives: a flow in mm, or a head in metres.

    Stores are in mm at the end of each day. A model fills those that it has, and names any others
    in `other_stores`. A forecast can resume from any day, with the model's own `states`
    [store, day] and, if it has unit hydrographs, the effective rain of the days before.
    """

    parameters: Floats
    flow: Floats
    production: Floats | None = None
    routing: Floats | None = None
    exponential: Floats | None = None
    snow: Floats | None = None
    states: Floats = field(default_factory=lambda: np.empty((0, 0)))
    effective_rain: Floats = field(default_factory=lambda: np.empty(0))
    other_stores: dict[str, Floats] = field(default_factory=dict)

    @property
    def stores(self) -> dict[str, Floats]:
        """Each store that the model has, by name."""
        names = "production", "routing", "exponential", "snow"
        usual = {name: values for name in names if (values := getattr(self, name)) is not None}
        return usual | self.other_stores


@dataclass(frozen=True)
class Traces:
    """Runs to make, one per member of each forecast.

    Trace i resumes from day `origins[i]` of a simulation, and reads consecutive days of
    `weather` from `starts[i]`.
    """

    weather: Forcing
    origins: Integers
    starts: Integers

    def positions(self, simulated_days: int, horizon: int) -> tuple[Integers, Integers]:
        """The origins and starts as 64-bit integers. The kernels check neither range nor type."""
        lasts = simulated_days - 1, len(self.weather) - horizon
        for days, last in zip((self.origins, self.starts), lasts, strict=True):
            if len(days) and not 0 <= days.min() <= days.max() <= last:
                raise ValueError("Each trace must lie within its simulation and its weather.")
        return np.asarray(self.origins, np.int64), np.asarray(self.starts, np.int64)


@dataclass(frozen=True)
class Windows:
    """The spans that a trace is averaged over: `count` of `length` days, after `skipped` days."""

    skipped: int
    length: int
    count: int

    @property
    def horizon(self) -> int:
        """How many days a trace must run."""
        return self.skipped + self.length * self.count


class Model(ABC):
    """A daily model. `SimpleModel` is the easy way to write one, and `gr.py` the fast way."""

    name: str
    parameters: tuple[Parameter, ...]

    def capacities(self, parameters: Floats) -> dict[str, float]:
        """The capacity of each store that a parameter names, in mm."""
        stores = [parameter.store for parameter in self.parameters]
        if not any(stores):  # models written before stores had names follow GR4J's order
            stores = ["production", None, "routing"]
        return {name: float(x) for name, x in zip(stores, parameters, strict=False) if name}

    @abstractmethod
    def with_snow(self, bands: Bands) -> "Model":
        """This model behind CemaNeige, whose two parameters follow its own."""

    @abstractmethod
    def simulate(self, forcing: Forcing, parameters: Floats) -> Simulation:
        """Run once from the default state, in double precision."""

    def simulate_after(self, earlier: Simulation, forcing: Forcing) -> Simulation:
        """Run once under weather that begins with that of an `earlier` run.

        A model that can go on from that run's last day need not make its days again.
        """
        return self.simulate(forcing, earlier.parameters)

    @abstractmethod
    def simulate_sets(self, forcing: Forcing, parameter_sets: Floats) -> Floats:
        """Flows [day, set] for parameters [parameter, set], in single precision."""

    @abstractmethod
    def forecast(self, simulation: Simulation, traces: Traces, windows: Windows) -> Floats:
        """Mean flows [trace, window], in single precision, on the calling thread."""
