"""GR4J, GR5J and GR6J: a production store, unit hydrographs, and one or two routing stores."""

from dataclasses import dataclass, replace

import numpy as np

from tage.core.arrays import Floats, Real
from tage.core.simd import LANES
from tage.models import snow
from tage.models.base import Forcing, Model, Simulation, Traces, Windows
from tage.models.gr_lanes import (
    EXPONENTIAL,
    NO_HISTORY,
    PRODUCTION,
    ROUTING,
    SNOW,
    Workspace,
    new_lanes,
    run_days,
    run_traces,
)
from tage.models.lanes import empty_lanes
from tage.models.parameters import Parameter
from tage.models.stores import weather_terms

_SHARED_PARAMETERS = (
    Parameter("X1", "mm", 1.0, 20_000.0, scale="log", store="production"),
    Parameter("X2", "mm/day", -100.0, 100.0, scale="asinh"),  # exchange
    Parameter("X3", "mm", 1.0, 20_000.0, scale="log", store="routing"),
    Parameter("X4", "days", 0.5, 20.0, scale="log"),  # time base of the unit hydrographs
)


@dataclass(frozen=True)
class GR(Model):
    """A model of the GR family. `order` is its number of parameters, without those of snow."""

    name: str
    order: int
    parameters: tuple[Parameter, ...]
    bands: snow.Bands = snow.NO_BANDS

    def with_snow(self, bands: snow.Bands) -> "GR":
        parameters = self.parameters + snow.PARAMETERS
        return replace(self, name=snow.SNOWY + self.name, parameters=parameters, bands=bands)

    def simulate(self, forcing: Forcing, parameters: Floats) -> Simulation:
        return self._run(forcing, parameters, None)

    def simulate_after(self, earlier: Simulation, forcing: Forcing) -> Simulation:
        return self._run(forcing[len(earlier.flow) :], earlier.parameters, earlier)

    def _run(self, forcing: Forcing, parameters: Floats, earlier: Simulation | None) -> Simulation:
        days = len(forcing)
        lanes = new_lanes(self.order, self.bands, parameters[:, np.newaxis], np.float64)
        if earlier:
            lags = len(lanes.direct_weights) - 1
            rain = np.append(np.zeros(lags), earlier.effective_rain)
            lanes.state[:, 0], lanes.effective_rain[:lags, 0] = (
                earlier.states[:, -1],
                rain[len(rain) - lags :],
            )
        flows, history = np.empty((days, 1)), np.empty((len(lanes.state) + 1, days, 1))
        run_days(lanes, _stacked(forcing, np.float64)[..., np.newaxis], flows, history)
        flow, states, effective_rain = flows[:, 0], history[:-1, :, 0], history[-1, :, 0]
        if earlier:
            flow, states = np.append(earlier.flow, flow), np.hstack([earlier.states, states])
            effective_rain = np.append(earlier.effective_rain, effective_rain)
        packs, capacities = states[SNOW::2], self.capacities(parameters)
        return Simulation(
            parameters=parameters,
            flow=flow,
            production=states[PRODUCTION] * capacities["production"],
            routing=states[ROUTING] * capacities["routing"],
            exponential=states[EXPONENTIAL] if self.order == 6 else None,
            snow=packs.mean(axis=0) if len(packs) else None,
            states=states,
            effective_rain=effective_rain,
        )

    def simulate_sets(self, forcing: Forcing, parameter_sets: Floats) -> Floats:
        weather, count = _stacked(forcing, np.float32)[..., np.newaxis], parameter_sets.shape[1]
        flows = []
        for first in range(0, count, LANES):
            x = parameter_sets.take(range(first, first + LANES), axis=1, mode="clip")
            flow = empty_lanes(len(forcing))
            run_days(new_lanes(self.order, self.bands, x, np.float32), weather, flow, NO_HISTORY)
            flows.append(flow[:, : count - first])
        return flows[0] if len(flows) == 1 else np.hstack(flows)

    def forecast(self, simulation: Simulation, traces: Traces, windows: Windows) -> Floats:
        origins, starts = traces.positions(len(simulation.flow), windows.horizon)
        x = simulation.parameters[:, np.newaxis]
        lanes = new_lanes(self.order, self.bands, x, np.float32)
        if len(self.bands.warming):
            weather = _stacked(traces.weather, np.float32)
        else:
            weather = np.empty((2, len(traces.weather)))
            net_rain = np.subtract(traces.weather.precip, traces.weather.pet, dtype=float)
            weather_terms(net_rain, float(x[0, 0]), weather)
        before_the_run = np.zeros(len(lanes.direct_weights) - 1)
        means = np.empty((len(traces.starts), windows.count), np.float32)
        run_traces(
            lanes,
            Workspace.of(len(weather), windows),
            simulation.states.astype(np.float32),
            np.concatenate([before_the_run, simulation.effective_rain], dtype=np.float32),
            weather.astype(np.float32, copy=False),
            origins,
            starts,
            windows.skipped,
            windows.length,
            means,
        )
        return means


def _stacked(forcing: Forcing, real: type[Real]) -> Floats:
    weather = np.empty((3, len(forcing)), real)
    for row, series in zip(weather, (forcing.precip, forcing.pet, forcing.temp), strict=True):
        row[:] = 0 if series is None else series
    return weather


GR4J = GR("gr4j", 4, _SHARED_PARAMETERS)
GR5J = GR("gr5j", 5, (*_SHARED_PARAMETERS, Parameter("X5", "", 0.0, 1.0)))
GR6J = GR(
    "gr6j",
    6,
    (
        *_SHARED_PARAMETERS,
        Parameter("X5", "", -2.0, 2.0),
        Parameter("X6", "mm", 0.1, 20_000.0, scale="log"),
    ),
)
