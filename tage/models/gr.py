"""GR4J, GR5J and GR6J: a production store, unit hydrographs, and one or two routing stores."""

from dataclasses import dataclass, replace

import numpy as np

from tage.core.arrays import Floats
from tage.models import snow
from tage.models.base import Forcing, Model, Simulation, Traces, Windows
from tage.models.gr_lanes import (
    EXPONENTIAL,
    PRODUCTION,
    ROUTING,
    new_lanes,
    run_in_stretches,
    run_traces,
)
from tage.models.lanes import LANES
from tage.models.parameters import Parameter
from tage.models.stores import weather_terms

_CACHED_DAYS = 128  # a stretch of a long run whose working arrays stay in cache

_SHARED_PARAMETERS = (
    Parameter("X1", "mm", 1.0, 20_000.0, scale="log", store="production"),
    Parameter("X2", "mm/day", -100.0, 100.0, scale="asinh"),  # exchange
    Parameter("X3", "mm", 1.0, 20_000.0, scale="log", store="routing"),
    Parameter("X4", "days", 0.5, 20.0, scale="log"),  # time base of the unit hydrographs
)


@dataclass(frozen=True)
class GR(Model):
    """One of the family. `order` is its number of parameters, snow aside."""

    name: str
    order: int
    parameters: tuple[Parameter, ...]
    bands: snow.Bands = snow.NO_BANDS

    def with_snow(self, bands: snow.Bands) -> "GR":
        parameters = self.parameters + snow.PARAMETERS
        return replace(self, name=f"cemaneige_{self.name}", parameters=parameters, bands=bands)

    def simulate(self, forcing: Forcing, parameters: Floats) -> Simulation:
        days = len(forcing)
        lanes = new_lanes(self.order, self.bands, parameters[:, np.newaxis], days, np.float64)
        run_in_stretches(lanes, _stacked(forcing), np.empty((days, 1)))
        stores, snow_states = lanes.stores[..., 0], lanes.snow_history[..., 0]
        capacities = self.capacities(parameters)
        return Simulation(
            parameters=parameters,
            flow=lanes.flow[:, 0],
            production=stores[PRODUCTION] * capacities["production"],
            routing=stores[ROUTING] * capacities["routing"],
            exponential=stores[EXPONENTIAL] if self.order == 6 else None,
            snow=snow_states[0].mean(axis=0) if snow_states.size else None,
            states=np.concatenate([stores, *snow_states]),
            effective_rain=lanes.effective_rain[-days:, 0],
        )

    def simulate_sets(self, forcing: Forcing, parameter_sets: Floats) -> Floats:
        lanes = new_lanes(self.order, self.bands, parameter_sets, _CACHED_DAYS, np.float32)
        weather = _stacked(forcing, padding=-len(forcing) % _CACHED_DAYS)
        flow = np.empty((weather.shape[1], parameter_sets.shape[1]), np.float32)
        run_in_stretches(lanes, weather, flow)
        return flow[: len(forcing)]

    def forecast(self, simulation: Simulation, traces: Traces, windows: Windows) -> Floats:
        x = np.repeat(simulation.parameters[:, np.newaxis], LANES, axis=1)
        lanes = new_lanes(self.order, self.bands, x, windows.horizon, np.float32)
        weather = _stacked(traces.weather)
        if not len(self.bands.warming):
            terms = np.empty((2, weather.shape[1], 1))
            weather_terms((weather[0] - weather[1])[:, np.newaxis], x[0, :1], *terms)
            weather = terms[..., 0]
        before_the_run = np.zeros(len(lanes.effective_rain) - windows.horizon)
        means = np.empty((len(traces.starts), windows.count), np.float32)
        run_traces(
            lanes,
            simulation.states.astype(np.float32),
            np.concatenate([before_the_run, simulation.effective_rain], dtype=np.float32),
            weather.astype(np.float32),
            traces.origins,
            traces.starts,
            windows.skipped,
            windows.length,
            means,
        )
        return means


def _stacked(forcing: Forcing, padding: int = 0) -> Floats:
    weather = np.zeros((3, len(forcing) + padding))
    for row, series in zip(weather, (forcing.precip, forcing.pet, forcing.temp), strict=True):
        row[: len(forcing)] = 0 if series is None else series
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
