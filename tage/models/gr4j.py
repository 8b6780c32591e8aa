"""GR4J (Perrin et al. 2003): a production store, two unit hydrographs and a routing store."""

from typing import NamedTuple

import numpy as np

from tage.arrays import Floats, Integers, Real
from tage.jit import kernel
from tage.models.base import Forcing, Model, Simulation, Traces, Windows
from tage.models.lanes import LANES, average_windows, copy_rows, gather
from tage.models.stores import convolve, produce, released_share, unit_hydrographs, weather_terms
from tage.optimiser import Parameter

_ROUTED_SHARE = 0.9
_DEFAULT_PRODUCTION_LEVEL = 0.3
_DEFAULT_ROUTING_LEVEL = 0.5
_CACHED_DAYS = 128  # a stretch of a long run whose working arrays stay in cache


class _Lanes(NamedTuple):
    """Parallel runs: parameters and levels [lane], weights [lag, lane], series [day, lane]."""

    x1: Floats
    x2: Floats
    x3: Floats
    production_level: Floats
    routing_level: Floats
    routed_weights: Floats
    direct_weights: Floats
    production: Floats
    effective_rain: Floats  # starts with the past days that the unit hydrographs remember
    routed: Floats
    direct: Floats
    routing: Floats
    flow: Floats


class GR4J(Model):
    """Parameters: production capacity, exchange, routing capacity, unit hydrograph time base."""

    name = "gr4j"
    parameters = (
        Parameter("X1", "mm", 1.0, 20_000.0, scale="log"),
        Parameter("X2", "mm/day", -100.0, 100.0, scale="asinh"),
        Parameter("X3", "mm", 1.0, 20_000.0, scale="log"),
        Parameter("X4", "days", 0.5, 20.0, scale="log"),
    )

    def simulate(self, forcing: Forcing, parameters: Floats) -> Simulation:
        lanes = _new_lanes(parameters[:, np.newaxis], len(forcing), np.float64)
        _run(lanes, *weather_terms(forcing.net_rain, lanes.x1))
        return Simulation(
            parameters=parameters,
            flow=lanes.flow[:, 0],
            production=lanes.production[:, 0] * lanes.x1,
            routing=lanes.routing[:, 0] * lanes.x3,
            effective_rain=lanes.effective_rain[_remembered_days(lanes) :, 0],
        )

    def simulate_sets(self, forcing: Forcing, parameter_sets: Floats) -> Floats:
        lanes = _new_lanes(parameter_sets, _CACHED_DAYS, np.float32)
        net_rain = np.concatenate([forcing.net_rain, np.zeros(-len(forcing) % _CACHED_DAYS)])
        flow = np.empty((len(net_rain), len(lanes.x1)), np.float32)
        _run_in_stretches(lanes, net_rain, flow)
        return flow[: len(forcing)]

    def forecast(self, simulation: Simulation, traces: Traces, windows: Windows) -> Floats:
        x1, _, x3, _ = simulation.parameters
        parameter_sets = np.repeat(simulation.parameters[:, np.newaxis], LANES, axis=1)
        lanes = _new_lanes(parameter_sets, windows.horizon, np.float32)
        tau, excess = weather_terms(traces.weather.net_rain, np.array([x1]))
        before_the_run = np.zeros(_remembered_days(lanes))
        means = np.empty((len(traces.starts), windows.count), np.float32)
        _forecast(
            lanes,
            simulation.production / x1,
            simulation.routing / x3,
            np.concatenate([before_the_run, simulation.effective_rain], dtype=np.float32),
            tau[:, 0].astype(np.float32),
            excess[:, 0].astype(np.float32),
            traces.origins,
            traces.starts,
            windows.skipped,
            windows.length,
            means,
        )
        return means


def _new_lanes(parameter_sets: Floats, days: int, real: type[Real]) -> _Lanes:
    x1, x2, x3, _ = np.ascontiguousarray(parameter_sets, dtype=real)
    one_sided, two_sided = unit_hydrographs(parameter_sets[3])

    def rows(count: int) -> Floats:
        return np.empty((count, len(x1)), real)

    lanes = _Lanes(
        x1,
        x2,
        x3,
        production_level=np.full_like(x1, _DEFAULT_PRODUCTION_LEVEL),
        routing_level=np.full_like(x1, _DEFAULT_ROUTING_LEVEL),
        routed_weights=(_ROUTED_SHARE * one_sided).astype(real),
        direct_weights=((1 - _ROUTED_SHARE) * two_sided).astype(real),
        production=rows(days),
        effective_rain=rows(len(two_sided) - 1 + days),
        routed=rows(days),
        direct=rows(days),
        routing=rows(days),
        flow=rows(days),
    )
    lanes.effective_rain[: _remembered_days(lanes)] = 0
    return lanes


def _remembered_days(lanes: _Lanes) -> int:
    return len(lanes.effective_rain) - len(lanes.flow)


@kernel
def _run(lanes: _Lanes, tau: Floats, excess: Floats) -> None:
    new_rain = lanes.effective_rain[-len(tau) :]
    produce(tau, excess, lanes.x1, lanes.production_level, lanes.production, new_rain)
    convolve(lanes.effective_rain, lanes.routed_weights, lanes.routed)
    convolve(lanes.effective_rain, lanes.direct_weights, lanes.direct)
    _route(
        lanes.routed,
        lanes.direct,
        lanes.x2,
        lanes.x3,
        lanes.routing_level,
        lanes.routing,
        lanes.flow,
    )


@kernel
def _route(
    routed: Floats,
    direct: Floats,
    x2: Floats,
    x3: Floats,
    level: Floats,
    levels: Floats,
    flow: Floats,
) -> None:
    real = level.dtype.type
    per_mm = real(1) / x3
    for day in range(flow.shape[0]):
        for lane in range(flow.shape[1]):
            r = level[lane]
            exchange = x2[lane] * r * (r * r) * np.sqrt(r)
            filled = max(r + (routed[day, lane] + exchange) * per_mm[lane], real(0))
            released = filled * released_share(filled, real(1))
            level[lane] = levels[day, lane] = filled - released
            flow[day, lane] = released * x3[lane] + max(direct[day, lane] + exchange, real(0))


@kernel
def _run_in_stretches(lanes: _Lanes, net_rain: Floats, flow: Floats) -> None:
    days = len(lanes.flow)
    for first in range(0, len(net_rain), days):
        tau, excess = weather_terms(net_rain[first : first + days], lanes.x1)
        _run(lanes, tau, excess)
        copy_rows(lanes.flow, flow[first:])
        copy_rows(lanes.effective_rain[days:], lanes.effective_rain)


@kernel
def _forecast(
    lanes: _Lanes,
    production: Floats,
    routing: Floats,
    effective_rain: Floats,
    tau: Floats,
    excess: Floats,
    origins: Integers,
    starts: Integers,
    skipped: int,
    length: int,
    means: Floats,
) -> None:
    remembered = len(lanes.effective_rain) - len(lanes.flow)
    lane_tau, lane_excess = np.zeros_like(lanes.flow), np.zeros_like(lanes.flow)
    for first in range(0, len(starts), LANES):
        block = slice(first, first + LANES)
        for lane, origin in enumerate(origins[block]):
            lanes.production_level[lane] = production[origin]
            lanes.routing_level[lane] = routing[origin]
        gather(effective_rain[1:], origins[block], lanes.effective_rain[:remembered])
        gather(tau, starts[block], lane_tau)
        gather(excess, starts[block], lane_excess)
        _run(lanes, lane_tau, lane_excess)
        average_windows(lanes.flow, skipped, length, means[block])
