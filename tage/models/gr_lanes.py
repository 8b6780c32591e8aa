"""Running any GR model, with or without snow, in SIMD lanes."""

from typing import NamedTuple

import numpy as np

from tage.core.arrays import Floats, Integers, Real
from tage.core.jit import kernel
from tage.models.lanes import average_windows, copy_rows, gather, spread
from tage.models.routing import route_gr4j, route_gr5j, route_gr6j
from tage.models.snow import Bands, melt
from tage.models.stores import convolve, produce, unit_hydrographs, weather_terms

# Rows of `Lanes.state`. Each band's pack follows them, and then each band's thermal state.
PRODUCTION, ROUTING, EXPONENTIAL, SNOW = range(4)
# Rows of weather, as drivers take it.
PRECIP, PET, TEMP = range(3)

_ROUTED_SHARE = 0.9


class Lanes(NamedTuple):
    """Parallel runs over a stretch of days. The last axis of every array is the lane."""

    order: int  # 4, 5 or 6, as in the model's name
    bands: Bands
    x: Floats  # [parameter]
    routed_weights: Floats  # [lag]
    direct_weights: Floats
    state: Floats  # [store], advanced in place
    stores: Floats  # [store, day], for the three that are not snow
    snow_history: Floats  # [pack or cold, band, day]; without days unless it is wanted
    weather: Floats  # [variable, day]
    net_rain: Floats  # [day], like all that follow
    tau: Floats
    excess: Floats
    effective_rain: Floats  # starts with the past days that the unit hydrographs remember
    routed: Floats
    direct: Floats
    flow: Floats


def new_lanes(order: int, bands: Bands, x: Floats, days: int, real: type[Real]) -> Lanes:
    """Lanes in the default state, for parameters [parameter, lane]."""
    one_sided, two_sided = unit_hydrographs(x[3])
    count = len(bands.warming)

    def zeros(*shape: int) -> Floats:
        return np.zeros((*shape, x.shape[1]), real)

    state = zeros(SNOW + 2 * count)
    state[PRODUCTION], state[ROUTING] = 0.3, 0.5
    return Lanes(
        order,
        bands,
        np.array(x, real, order="C"),  # a read-only array would have every kernel compiled again
        routed_weights=(_ROUTED_SHARE * (two_sided if order == 5 else one_sided)).astype(real),
        direct_weights=((1 - _ROUTED_SHARE) * two_sided).astype(real),
        state=state,
        stores=zeros(SNOW, days),
        snow_history=zeros(2, count, days if real is np.float64 else 0),
        weather=zeros(3, days if count else 0),
        effective_rain=zeros(len(two_sided) - 1 + days),
        **{name: zeros(days) for name in ("net_rain", "tau", "excess", "routed", "direct", "flow")},
    )


@kernel
def run_in_stretches(lanes: Lanes, weather: Floats, flow: Floats) -> None:
    """Run all lanes under the same weather [variable, day], a whole number of stretches long."""
    days = len(lanes.flow)
    net_rain = weather[PRECIP] - weather[PET]
    for first in range(0, weather.shape[1], days):
        if first:
            copy_rows(lanes.effective_rain[days:], lanes.effective_rain)
        if len(lanes.bands.warming):
            for variable in range(3):
                spread(weather[variable, first:], lanes.weather[variable])
            _run_snow(lanes)
        else:
            spread(net_rain[first:], lanes.net_rain)
        weather_terms(lanes.net_rain, lanes.x[0], lanes.tau, lanes.excess)
        _run_stores(lanes)
        copy_rows(lanes.flow, flow[first:])


@kernel
def run_traces(
    lanes: Lanes,
    states: Floats,
    effective_rain: Floats,
    weather: Floats,
    origins: Integers,
    starts: Integers,
    skipped: int,
    length: int,
    means: Floats,
) -> None:
    """Resume from `states` [store, day], and fill `means` [trace, window].

    Without snow, `weather` holds τ and the excess rain, as they are the same for every trace.
    """
    width, remembered = lanes.flow.shape[1], len(lanes.effective_rain) - len(lanes.flow)
    for first in range(0, len(starts), width):
        origin, start = origins[first : first + width], starts[first : first + width]
        for store in range(len(states)):
            gather(states[store], origin, lanes.state[store : store + 1])
        gather(effective_rain[1:], origin, lanes.effective_rain[:remembered])
        if len(lanes.bands.warming):
            for variable in range(3):
                gather(weather[variable], start, lanes.weather[variable])
            _run_snow(lanes)
            weather_terms(lanes.net_rain, lanes.x[0], lanes.tau, lanes.excess)
        else:
            gather(weather[0], start, lanes.tau)
            gather(weather[1], start, lanes.excess)
        _run_stores(lanes)
        average_windows(lanes.flow, skipped, length, means[first : first + width])


@kernel
def _run_snow(lanes: Lanes) -> None:
    weather, water, thermal = lanes.weather, lanes.net_rain, SNOW + len(lanes.bands.warming)
    for day in range(water.shape[0]):
        for lane in range(water.shape[1]):
            water[day, lane] = -weather[PET, day, lane]
    pack, cold = lanes.state[SNOW:thermal], lanes.state[thermal:]
    melt(
        weather[PRECIP], weather[TEMP], lanes.bands, lanes.x, pack, cold, lanes.snow_history, water
    )


@kernel
def _run_stores(lanes: Lanes) -> None:
    x, state, stores, flow = lanes.x, lanes.state, lanes.stores, lanes.flow
    new_rain = lanes.effective_rain[-len(flow) :]
    produce(lanes.tau, lanes.excess, x[0], state[PRODUCTION], stores[PRODUCTION], new_rain)
    convolve(lanes.effective_rain, lanes.routed_weights, lanes.routed)
    convolve(lanes.effective_rain, lanes.direct_weights, lanes.direct)
    routed, direct, level, levels = lanes.routed, lanes.direct, state[ROUTING], stores[ROUTING]
    if lanes.order == 4:
        route_gr4j(routed, direct, x, level, levels, flow)
    elif lanes.order == 5:
        route_gr5j(routed, direct, x, level, levels, flow, 0.0)
    else:
        route_gr6j(routed, direct, x, level, levels, state[EXPONENTIAL], stores[EXPONENTIAL], flow)
