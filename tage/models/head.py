"""A well's head: snow and a soil give recharge, which lifts it by a quick and a slow path."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from tage.core.arrays import Floats, Integers
from tage.core.jit import inlined, kernel
from tage.models.base import Forcing, Model, Simulation, Traces, Windows
from tage.models.parameters import Parameter
from tage.models.snow import Bands

# These shape the paths, and are searched for.
SHAPE = (
    Parameter("soil", "mm", 5.0, 1500.0, scale="log", store="production"),
    Parameter("crop", "", 0.3, 2.5, scale="log"),  # factor on PET
    Parameter("bypass", "", 0.0, 0.6),  # share of the rain that passes the soil by
    Parameter("thaw", "°C", -4.0, 8.0),  # the recharge area may lie far above the thermometer
    Parameter("melt", "mm/°C/day", 0.5, 12.0, scale="log"),
    Parameter("lag", "days", 0.2, 30.0, scale="log"),
    Parameter("quick", "days", 1.5, 200.0, scale="log"),
    Parameter("quick_brim", "mm/day", 0.1, 20.0, scale="log"),
    Parameter("quick_spill", "", 0.02, 30.0, scale="log"),
    Parameter("delay", "days", 0.5, 400.0, scale="log"),
    Parameter("slow", "days", 20.0, 3000.0, scale="log"),
    Parameter("slow_brim", "mm/day", 0.1, 10.0, scale="log"),
    Parameter("slow_spill", "", 0.02, 30.0, scale="log"),
    Parameter("draw", "days", 2.0, 1000.0, scale="log"),
)
# The head is linear in these, so least squares give them.
GAINS = (
    Parameter("base", "m", -1e5, 1e5),
    Parameter("quick_gain", "m per mm/day", 0.0, 1e5),
    Parameter("slow_gain", "m per mm/day", 0.0, 1e5),
    Parameter("dry_gain", "m per mm/day", 0.0, 1e5),
    Parameter("pump_gain", "m per unit pumped", 0.0, 1e12),
)
# A run starts in balance with these, as an aquifer may remember more years than a warm-up has.
USUAL = (
    Parameter("usual_recharge", "mm/day", 0.0, 1e3),
    Parameter("usual_pumping", "", -1e12, 1e12),
)
_GAIN, _USUAL = len(SHAPE), len(SHAPE) + len(GAINS)
_NO_FROST = 30.0  # °C, taken where the temperature is unknown
_YEAR, _PUMPING_YEARS = 365, 3

# Snow and soil in mm. Then, as the mm/day that they give out: the lag, the quick path, the delay,
# the slow path, and the demand that the soil did not meet. Last, the pumping that the well feels.
State: TypeAlias = tuple[float, float, float, float, float, float, float, float]
_STATES = 8
_PATHS = [3, 5, 6, 7]
_SIGNS = np.array([1.0, 1.0, -1.0, -1.0])


@dataclass(frozen=True)
class Head(Model):
    """The model of every well. Its `Simulation.flow` is the head in metres."""

    name: str = "head"
    parameters: tuple[Parameter, ...] = SHAPE + GAINS + USUAL

    def with_snow(self, bands: Bands) -> "Head":
        return self  # it has a pack of its own, wherever the temperature is known

    def simulate(self, forcing: Forcing, parameters: Floats) -> Simulation:
        weather = stacked(forcing)
        if forcing.pumping is None:
            weather[:, 3] = parameters[_USUAL + 1]
        states = _run(_rates(parameters), weather).T
        gains = parameters[_GAIN:_USUAL]
        return Simulation(
            parameters,
            gains[0] + (gains[1:] * _SIGNS) @ states[_PATHS],
            production=states[1],
            snow=None if forcing.temp is None else states[0],
            states=np.vstack([states, weather[:, 3]]),
            other_stores={"quick": states[3] * parameters[6], "slow": states[5] * parameters[10]},
        )

    def simulate_sets(self, forcing: Forcing, parameter_sets: Floats) -> Floats:
        heads = [self.simulate(forcing, parameters).flow for parameters in parameter_sets.T]
        return np.stack(heads, axis=1, dtype=np.float32)

    def forecast(self, simulation: Simulation, traces: Traces, windows: Windows) -> Floats:
        origins, starts = traces.positions(len(simulation.flow), windows.horizon)
        heads = _run_traces(
            _rates(simulation.parameters),
            simulation.states,
            stacked(traces.weather),
            origins,
            starts,
            windows.horizon,
        )
        days = heads[:, windows.skipped :].reshape(len(heads), windows.count, windows.length)
        return np.asarray(days.mean(axis=2), np.float32)


HEAD = Head()


def stacked(forcing: Forcing) -> Floats:
    """Rain, PET, temperature and pumping, as [day, series]."""
    weather = np.zeros((len(forcing), 4))
    weather[:, 0], weather[:, 1] = forcing.precip, forcing.pet
    weather[:, 2] = (
        _NO_FROST if forcing.temp is None else np.nan_to_num(forcing.temp, nan=_NO_FROST)
    )
    if forcing.pumping is not None:
        weather[:, 3] = forcing.pumping
    return weather


def unit_paths(weather: Floats, shape: Floats, days: Integers) -> tuple[Floats, Floats]:
    """What each gain but the base multiplies on those days, as [day, gain], and the `USUAL` values.

    Those are the means from the first of the days to the end of the `stacked` weather.
    """
    x = _rates(np.concatenate([shape, np.zeros(len(GAINS) + len(USUAL))]))
    return _unit_paths(x, weather, days) * _SIGNS, x[_USUAL:]


def _rates(parameters: Floats) -> Floats:
    """The parameters, with each time constant as the share that drains in a day."""
    x = np.array(parameters, float)
    for time, spill in (6, 8), (10, 12):
        x[spill] = -np.expm1(-x[spill] / x[time])
    times = [5, 6, 9, 10, 13]
    x[times] = -np.expm1(-1 / x[times])
    return x


@inlined
def _recharge(
    x: Floats, pack: float, soil: float, precip: float, pet: float, temp: float
) -> tuple[float, float, float, float]:
    """A day of snow and soil: their new contents, the recharge, and the demand left unmet."""
    warmth = temp - x[3]
    solid = precip * min(max(0.5 - 0.25 * warmth, 0.0), 1.0)
    melted = min(pack + solid, x[4] * max(warmth, 0.0))
    water, demand = precip - solid + melted, x[1] * pet
    passing = x[2] * water
    net, full = water - passing - demand, soil * (1 / x[0])
    # GR4J's production store, to first order in a day's water.
    kept = min(max(net, 0.0) * (1 - full * full), x[0] - soil)
    dried = min(max(-net, 0.0) * full * (2 - full), soil)
    recharge = passing + max(net, 0.0) - kept
    return pack + solid - melted, soil + kept - dried, recharge, max(-net, 0.0) - dried


@inlined
def _path(level: float, inflow: float, rate: float, brim: float, spill: float) -> float:
    """A linear store with a second outlet above its brim, as when the water table meets a drain."""
    level += rate * (inflow + 1e-12 - level)  # a level that tends to 0 is slow to compute with
    return level - spill * max(level - brim, 0.0)


@inlined
def _routed(x: Floats, state: State, day: tuple[float, float, float, float], pump: float) -> State:
    _, _, lagged, quick, delayed, slow, dry, drawn = state
    pack, soil, recharge, unmet = day
    lagged += x[5] * (recharge + 1e-12 - lagged)
    delayed += x[9] * (recharge + 1e-12 - delayed)
    quick = _path(quick, lagged, x[6], x[7], x[8])
    slow = _path(slow, delayed, x[10], x[11], x[12])
    dry += x[6] * (unmet + 1e-12 - dry)
    return pack, soil, lagged, quick, delayed, slow, dry, drawn + x[13] * (pump + 1e-12 - drawn)


@inlined
def _start(x: Floats) -> State:
    usual, kept = x[_USUAL], 1 - x[12]
    spilling = (kept * x[10] * usual + x[12] * x[11]) / (1 - kept * (1 - x[10]))
    return 0.0, 0.6 * x[0], usual, min(usual, x[7]), usual, min(usual, spilling), 0.0, x[_USUAL + 1]


@kernel
def _run(x: Floats, weather: Floats) -> Floats:
    states, state = np.empty((len(weather), _STATES)), _start(x)
    for day in range(len(weather)):
        top = _recharge(x, state[0], state[1], weather[day, 0], weather[day, 1], weather[day, 2])
        state = _routed(x, state, top, weather[day, 3])
        for store in range(_STATES):
            states[day, store] = state[store]
    return states


@kernel
def _unit_paths(x: Floats, weather: Floats, days: Integers) -> Floats:
    """It also writes the usual recharge and pumping into `x`."""
    tops, pack, soil = np.empty((len(weather), 2)), 0.0, 0.6 * x[0]
    for day in range(len(weather)):
        pack, soil, tops[day, 0], tops[day, 1] = _recharge(
            x, pack, soil, weather[day, 0], weather[day, 1], weather[day, 2]
        )
    x[_USUAL], x[_USUAL + 1] = tops[days[0] :, 0].mean(), weather[days[0] :, 3].mean()
    paths, state, row = np.empty((len(days), 4)), _start(x), 0
    for day in range(days[-1] + 1):
        state = _routed(x, state, (0.0, 0.0, tops[day, 0], tops[day, 1]), weather[day, 3])
        if day == days[row]:
            paths[row, 0], paths[row, 1] = state[3], state[5]
            paths[row, 2], paths[row, 3] = state[6], state[7]
            row += 1
    return paths


@inlined
def _pumping_ahead(pumped: Floats, origin: int, ahead: Floats) -> None:
    """Each coming day gets the mean of the same day in the last years, or else today's pumping."""
    for day in range(len(ahead)):
        total, years = 0.0, 0
        for year in range(1, _PUMPING_YEARS + 1):
            earlier = origin + 1 + day % _YEAR - year * _YEAR
            if earlier >= 0:
                total, years = total + pumped[earlier], years + 1
        ahead[day] = total / years if years else pumped[origin]


@kernel
def _run_traces(
    x: Floats, states: Floats, weather: Floats, origins: Integers, starts: Integers, horizon: int
) -> Floats:
    heads, pumping = np.empty((len(starts), horizon)), np.empty(horizon)
    for trace in range(len(starts)):
        if trace == 0 or origins[trace] != origins[trace - 1]:
            _pumping_ahead(states[_STATES], origins[trace], pumping)
        s = states[:, origins[trace]]
        state = s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]
        for ahead in range(horizon):
            day = starts[trace] + ahead
            precip, pet, temp = weather[day, 0], weather[day, 1], weather[day, 2]
            top = _recharge(x, state[0], state[1], precip, pet, temp)
            state = _routed(x, state, top, pumping[ahead])
            lift = x[_GAIN + 1] * state[3] + x[_GAIN + 2] * state[5]
            heads[trace, ahead] = (
                x[_GAIN] + lift - x[_GAIN + 3] * state[6] - x[_GAIN + 4] * state[7]
            )
    return heads
