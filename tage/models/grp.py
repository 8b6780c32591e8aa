"""GRP, an hourly model that forecasts from the latest observed flow (Tangara 2005, Berthet 2010).

No calibrated parameter acts before the unit hydrograph, and updating acts only after it. So the
production store runs once per record, the unit hydrograph once per parameter set, and only the
routing store once per forecast, with the issue times as SIMD lanes. Depths are in mm per hour.
"""

from dataclasses import dataclass

import numpy as np

from tage.core.arrays import Floats
from tage.core.jit import kernel
from tage.models.parameters import Parameter

PARAMETERS = (
    Parameter("X1", "", 0.02, 10.0, scale="log"),  # effective-rain factor
    Parameter("X2", "h", 1.0, 240.0, scale="log"),  # time base of the unit hydrograph
    Parameter("X3", "mm", 1.0, 50_000.0, scale="log"),  # routing capacity
)
_FIRST_FILLING = 0.5  # of the production store
_LANES = 512
# Updating is off where the observed flow is this. Kernels are compiled to assume there is no NaN.
_UNOBSERVED = -1.0


@dataclass(frozen=True)
class UpdatedRun:
    """One parameter set through a record, updated at each observed flow."""

    inflow: Floats  # to the routing store
    routing: Floats  # at the end of each hour
    factor: Floats  # the output correction of the forecast issued then
    capacity: float

    def since(self, hour: int) -> "UpdatedRun":
        """The run from that hour on."""
        return UpdatedRun(
            self.inflow[hour:], self.routing[hour:], self.factor[hour:], self.capacity
        )

    def forecasts(self, horizon: int, *, last_only: bool = False) -> Floats:
        """Flows [lead, issue time] under the record's own rain, and no inflow after its end."""
        flows = np.empty((1 if last_only else horizon, len(self.inflow)))
        padded = np.concatenate([self.inflow[1:], np.zeros(horizon)])
        _route_ahead(padded, self.routing, self.factor, self.capacity, horizon, flows)
        return flows


@dataclass(frozen=True)
class GRP:
    """The model's constants: A in mm, K, α and β."""

    capacity: float
    percolation: float
    shape: float
    correction: float

    def produce(self, precip: Floats, pet: Floats) -> tuple[Floats, Floats]:
        """The production store's content, and the net rain and percolation that leave it."""
        content, outflow = np.empty((2, len(precip)))
        _produce(precip - pet, self.capacity, self.percolation, content, outflow)
        return content, outflow

    def unit_hydrograph(self, time_base: float) -> Floats:
        """Weights by lag. Lag 0 is the hour of the rain."""
        t = np.minimum(np.arange(np.ceil(time_base) + 1), time_base)
        return np.diff(t**self.shape / (t**self.shape + (time_base - t) ** self.shape))

    def run(self, outflow: Floats, observed: Floats, parameters: Floats) -> UpdatedRun:
        """Follow the observed flows. `outflow` is that of `produce`."""
        inflow, capacity = self._inflow(outflow, parameters), float(parameters[2])
        routing, one_step = np.empty((2, len(inflow)))
        _route(inflow, np.nan_to_num(observed, nan=_UNOBSERVED), capacity, routing, one_step)
        # From a dry river the ratio would be 0 or infinite, and would erase or inflate any flood.
        usable = (observed > 0) & (one_step > 0) & np.append(False, observed[:-1] != 0)
        ratio = np.divide(observed, one_step, out=np.ones(len(inflow)), where=usable)
        return UpdatedRun(inflow, routing, ratio**self.correction, capacity)

    def simulate(self, outflow: Floats, parameters: Floats) -> Floats:
        """Flows with no updating and no correction."""
        inflow = self._inflow(outflow, parameters)
        routing, flow = np.empty((2, len(inflow)))
        _route(inflow, np.full(len(inflow), _UNOBSERVED), float(parameters[2]), routing, flow)
        return flow

    def _inflow(self, outflow: Floats, parameters: Floats) -> Floats:
        weights = parameters[0] * self.unit_hydrograph(float(parameters[1]))
        inflow = np.zeros(len(outflow))
        _convolve(np.concatenate([np.zeros(len(weights) - 1), outflow]), weights, inflow)
        return inflow


@kernel
def _produce(net_rain: Floats, a: float, k: float, content: Floats, outflow: Floats) -> None:
    s = _FIRST_FILLING
    for hour in range(len(net_rain)):
        rain, tau, before = net_rain[hour], np.tanh(net_rain[hour] / a), s
        s = (s + tau) / (1 + s * tau) if rain > 0 else s * (1 + tau) / (1 - tau + s * tau)
        percolated = s * -np.expm1(-np.log1p((s / k) ** 4) / 4)
        outflow[hour] = (max(rain - a * (s - before), 0) if rain > 0 else 0) + a * percolated
        s -= percolated
        content[hour] = a * s


@kernel
def _convolve(padded: Floats, weights: Floats, inflow: Floats) -> None:
    for first in range(0, len(inflow), _LANES):
        stretch = inflow[first : first + _LANES]
        for lag in range(len(weights)):
            weight, earlier = weights[lag], padded[first + len(weights) - 1 - lag :]
            for hour in range(len(stretch)):
                stretch[hour] += weight * earlier[hour]


@kernel
def _route(inflow: Floats, observed: Floats, x3: float, routing: Floats, flow: Floats) -> None:
    """Run the routing store. `flow` is taken before the store is updated to the observation."""
    level = 0.0
    for hour in range(len(inflow)):
        filled, q = level + inflow[hour], observed[hour]
        flow[hour] = filled * filled / (filled + x3)
        level = filled - flow[hour] if q < 0 else (np.sqrt(q * q + 4 * x3 * q) - q) / 2
        routing[hour] = level


@kernel
def _route_ahead(
    later_inflow: Floats, routing: Floats, factor: Floats, x3: float, horizon: int, flows: Floats
) -> None:
    """Fill the rows of `flows` with the last leads up to the horizon."""
    for first in range(0, len(routing), _LANES):
        level, scale = routing[first : first + _LANES].copy(), factor[first:]
        for lead in range(horizon):
            inflow, flow = (
                later_inflow[first + lead :],
                flows[max(lead - horizon + len(flows), 0)][first:],
            )
            for issue in range(len(level)):
                filled = level[issue] + inflow[issue]
                released = filled * filled / (filled + x3)
                level[issue] = filled - released
                flow[issue] = scale[issue] * released


Run = UpdatedRun  # its released name
