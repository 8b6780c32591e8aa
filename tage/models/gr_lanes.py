"""Running any GR model, with or without snow, in SIMD lanes."""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from tage.core.arrays import Floats, Integers, Real
from tage.core.jit import inlined, kernel
from tage.core.simd import LANES, Vector, load, maximum, rint, spread, store
from tage.models.base import Windows
from tage.models.lanes import empty_lanes, gather
from tage.models.routing import EXPONENTIAL_SHARE, drain, exchange_gr4j, route
from tage.models.snow import Bands, melt
from tage.models.stores import produce, rain_terms, unit_hydrographs

# Rows of `Lanes.state`. From SNOW on, each band has its pack and then its thermal state.
PRODUCTION, ROUTING, EXPONENTIAL, SNOW = range(4)
# Rows of weather. With two rows only, it holds each lane's `rain_terms` instead.
PRECIP, PET, TEMP = range(3)
NO_HISTORY = empty_lanes(0, 0)

_X1, _X2, _X3, _X4, _X5, _X6 = range(6)
_ROUTED_SHARE = 0.9
_BLOCK = 32  # days that one stage of the model runs before the next takes them up
# Rows of `Lanes.block`, before the production store and then after the unit hydrographs.
_TAU, _EXCESS = _ROUTED, _DIRECT = range(2)


class Lanes(NamedTuple):
    """Parallel runs. The last axis of every array but `bands` is the lane."""

    order: int  # 4, 5 or 6, as in the model's name
    bands: Floats  # [band, warming or wetting or 1 / full cover]
    x: Floats  # [parameter]
    routed_weights: Floats  # [lag]
    direct_weights: Floats
    state: Floats  # [store], at the start. Those of snow are advanced in place
    effective_rain: Floats  # [day], as a ring that starts with the days before the run
    block: Floats  # [row, day of the block], which one stage leaves for the next


class Workspace(NamedTuple):
    """What `run_traces` needs for the traces that are in the lanes."""

    weather: Floats  # [variable, day, lane]
    flow: Floats  # [day, lane]
    means: Floats  # [window and lane]
    window_starts: Integers  # in `means`

    @classmethod
    def of(cls, variables: int, windows: Windows) -> "Workspace":
        """Allocate the arrays. The weather is zeroed, because lanes without a trace run too."""
        weather = empty_lanes(variables, windows.horizon)
        weather[:] = 0
        means, starts = empty_lanes(windows.count).ravel(), LANES * np.arange(windows.count)
        return cls(weather, empty_lanes(windows.horizon), means, starts)


def new_lanes(order: int, bands: Bands, x: Floats, real: type[Real]) -> Lanes:
    """Lanes in the default state, for parameters [parameter, lane] or one column for all."""
    one_sided, two_sided = unit_hydrographs(x[_X4])
    routed = _ROUTED_SHARE * (two_sided if order == 5 else one_sided)
    stores, ring_days = SNOW + 2 * len(bands.warming), 2 ** (len(two_sided) + _BLOCK).bit_length()
    rows = len(x), len(routed), len(two_sided), stores, ring_days, 2 * _BLOCK
    memory = empty_lanes(sum(rows), real=real)
    memory[:] = 0
    parameters, routed_weights, direct_weights, state, ring, block = (
        memory[first:end] for first, end in pairwise(accumulate(rows, initial=0))
    )
    parameters[:], routed_weights[:], direct_weights[:] = x, routed, (1 - _ROUTED_SHARE) * two_sided
    state[PRODUCTION], state[ROUTING] = 0.3, 0.5
    terms = np.array([bands.warming, bands.wetting, 1 / bands.full_cover], real).T.copy()
    block = block.reshape(2, _BLOCK, -1)
    return Lanes(order, terms, parameters, routed_weights, direct_weights, state, ring, block)


@kernel
def run_days(lanes: Lanes, weather: Floats, flow: Floats, history: Floats) -> None:
    """Fill `flow` [day, lane] under `weather` [variable, day, lane or one column for all].

    `history` [row, day, lane], unless it is empty, takes the state and then the effective rain.

    Days are taken a block at a time. The unit hydrographs can then work on several days at once,
    and each loop is short enough for the processor to start a day before it has ended the last.
    """
    order, bands, x, routed_weights, direct_weights, state, ring, block = lanes
    x1, x2, x3, x6 = load(x, _X1), load(x, _X2), load(x, _X3), load(x, order - 1)
    per_x1, per_x3, per_x6 = 1.0 / x1, 1.0 / x3, 1.0 / x6
    remembered, wrap = len(direct_weights) - 1, len(ring) - 1
    soil, level, content = load(state, PRODUCTION), load(state, ROUTING), load(state, EXPONENTIAL)
    for start in range(0, len(flow), _BLOCK):
        end = min(start + _BLOCK, len(flow))
        if len(weather) > 2:
            for day in range(start, end):
                water = _read(weather, PRECIP, day)
                if len(bands):
                    water = _thaw(bands, x, state, water, _read(weather, TEMP, day))
                tau, excess = rain_terms(water - _read(weather, PET, day), x1, per_x1)
                store(block, (_TAU, day - start), tau)
                store(block, (_EXCESS, day - start), excess)
                if len(history):
                    for row in range(SNOW, len(state)):
                        store(history, (row, day), load(state, row))

        terms, first_day = (block, start) if len(weather) > 2 else (weather, 0)
        for day in range(start, end):
            tau, excess = (
                load(terms, (_TAU, day - first_day)),
                load(terms, (_EXCESS, day - first_day)),
            )
            soil, rain = produce(soil, tau, excess, x1)
            store(ring, (remembered + day) & wrap, rain)
            if len(history):
                store(history, (PRODUCTION, day), soil)
                store(history, (len(state), day), rain)

        _delay(ring, remembered + start, end - start, routed_weights, block, _ROUTED)
        _delay(ring, remembered + start, end - start, direct_weights, block, _DIRECT)

        for day in range(start, end):
            routed = load(block, (_ROUTED, day - start))
            # After GR4J, the exchange changes sign at the level X5 (Le Moine 2008).
            exchange = exchange_gr4j(level, x2) if order == 4 else x2 * (level - load(x, _X5))
            outflow = maximum(load(block, (_DIRECT, day - start)) + exchange, 0.0)
            if order == 6:
                content += EXPONENTIAL_SHARE * routed + exchange
                content, drained = drain(content, x6, per_x6)
                routed *= 1 - EXPONENTIAL_SHARE
                outflow += drained
            level, released = route(level, routed + exchange, x3, per_x3)
            store(flow, day, outflow + released)
            if len(history):
                store(history, (ROUTING, day), level)
                store(history, (EXPONENTIAL, day), content)


@kernel
def run_traces(
    lanes: Lanes,
    workspace: Workspace,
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

    Means are rounded to 1e-9 like observed ones, so that a dry river ties with a dry forecast.
    """
    own_weather, flow, own_means, window_starts = workspace
    remembered = len(lanes.direct_weights) - 1
    for first in range(0, len(starts), LANES):
        block = slice(first, first + LANES)
        for row in range(len(states)):
            gather(states[row], origins[block], lanes.state[row : row + 1])
        gather(effective_rain[1:], origins[block], lanes.effective_rain[:remembered])
        for variable in range(len(weather)):
            gather(weather[variable], starts[block], own_weather[variable])
        run_days(lanes, own_weather, flow, own_weather[:0])
        for window in range(len(window_starts)):
            total = load(flow, skipped + window * length)
            for day in range(1, length):
                total += load(flow, skipped + window * length + day)
            store(own_means, window * LANES, rint(total * (1e9 / length)) * 1e-9)
        gather(own_means, window_starts, means[block])


@inlined
def _delay(ring: Floats, start: int, days: int, weights: Floats, delayed: Floats, row: int) -> None:
    """Pass some days of the ring through a unit hydrograph, four at a time to share the reads."""
    wrap = len(ring) - 1
    for day in range(0, days, 4):
        today = start + day
        rain1, rain2 = load(ring, (today + 1) & wrap), load(ring, (today + 2) & wrap)
        rain3 = load(ring, (today + 3) & wrap)
        sum0 = sum1 = sum2 = sum3 = 0.0 * rain1
        for lag in range(len(weights)):
            rain0, weight = load(ring, (today - lag) & wrap), load(weights, lag)
            sum0, sum1 = sum0 + rain0 * weight, sum1 + rain1 * weight
            sum2, sum3 = sum2 + rain2 * weight, sum3 + rain3 * weight
            rain1, rain2, rain3 = rain0, rain1, rain2
        store(delayed, (row, day), sum0)
        store(delayed, (row, day + 1), sum1)
        store(delayed, (row, day + 2), sum2)
        store(delayed, (row, day + 3), sum3)


@inlined
def _read(weather: Floats, variable: int, day: int) -> Vector:
    if weather.shape[2] == 1:
        return spread(weather[variable, day, 0])
    return load(weather, (variable, day))


@inlined
def _thaw(bands: Floats, x: Floats, state: Floats, precip: Vector, temp: Vector) -> Vector:
    """Advance each band's snow by a day, and give their mean rain and melt."""
    inertia, melt_rate, water = load(x, len(x) - 2), load(x, len(x) - 1), 0.0 * precip
    for band in range(len(bands)):
        row = SNOW + 2 * band
        pack, cold, released = melt(
            load(state, row),
            load(state, row + 1),
            precip * bands[band, 1],
            temp + bands[band, 0],
            inertia,
            melt_rate,
            bands[band, 2],
        )
        store(state, row, pack)
        store(state, row + 1, cold)
        water += released
    return water * (1 / len(bands))
