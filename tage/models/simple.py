"""A model that is written as one day's equations in plain NumPy."""

from abc import abstractmethod
from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np

from tage.core.arrays import Floats, Integers
from tage.core.errors import DataError, SettingsError
from tage.models import snow
from tage.models.base import Forcing, Model, Simulation, Traces, Windows

_MOST_LANES = 20_000  # so that a day's arrays stay in the processor's cache
_TRIAL_RUNS, _TRIAL_DAYS = 8, 200
_RESERVED = {"flow", "natural", "observed", "snow"}  # names of the columns beside the stores


class SimpleModel(Model):
    """A rainfall-runoff model of your own. Subclass it, and pass that to `register_model`.

    Give it a `name`, its `parameters` as a tuple of `Parameter`, and the names of its `stores`.
    Then write `step`. Calibration, snow, forecasts and reports all work with it.
    """

    stores: tuple[str, ...]
    bands: snow.Bands = snow.NO_BANDS

    @abstractmethod
    def step(
        self, stores: Sequence[Floats], rain: Floats, pet: Floats, parameters: Sequence[Floats]
    ) -> tuple[Sequence[Floats], Floats]:
        """Return the stores at the end of a day, and that day's flow, all in mm.

        Many runs are made at once, so each value is an array with one number for each run. Use
        `np.minimum` and `np.where` in place of `min` and `if`.
        """

    def start(self, parameters: Sequence[Floats]) -> Sequence[Floats | float]:
        """Return the stores on the first day of the warm-up. By default they are empty."""
        return [0.0] * len(self.stores)

    def check(self) -> None:
        """Try some days, and refuse a model that fails or whose runs depend on each other."""
        stores = getattr(self, "stores", None)
        if not isinstance(stores, tuple | list) or len({*stores} - _RESERVED) != len(stores):
            raise SettingsError(
                f'{self.name} needs `stores`, a tuple of different names such as ("soil",). '
                f"They cannot be {', '.join(sorted(_RESERVED))}."
            )
        if unknown := {parameter.store for parameter in self.parameters} - {None, *stores}:
            raise SettingsError(
                f"A parameter of {self.name} is for '{unknown.pop()}', which is no store."
            )
        random = np.random.default_rng(0)
        x = np.array([parameter.at(random.random(_TRIAL_RUNS)) for parameter in self.parameters])
        days = np.arange(_TRIAL_RUNS * _TRIAL_DAYS).reshape(_TRIAL_DAYS, _TRIAL_RUNS)
        rain = random.exponential(15, days.size) * (random.random(days.size) < 0.5)
        weather = Forcing(rain, random.uniform(0, 6, days.size))

        def flows(runs: slice) -> Floats:
            state = self._first_state(x[:, runs])
            flow = (self._advance(state, weather, day[runs], x[:, runs]) for day in days)
            return np.array([np.broadcast_to(of_day, state.shape[1]) for of_day in flow])

        try:
            with np.errstate(all="ignore"):
                together = flows(slice(None))
                alone = np.hstack([flows(slice(run, run + 1)) for run in range(_TRIAL_RUNS)])
        except Exception as error:  # the user's code may raise anything
            raise SettingsError(
                f"The model {self.name} fails on a trial: {error}. `start` must return a value for "
                "each store, and `step` the stores and then the flow, all as arrays."
            ) from error
        if not np.allclose(together, alone, equal_nan=True):
            raise SettingsError(
                f"The runs of {self.name} depend on each other, which would make its forecasts "
                "wrong. Look for np.max, np.min or np.sum in place of np.maximum, np.minimum or +."
            )

    def capacities(self, parameters: Floats) -> dict[str, float]:
        named = zip(self.parameters, parameters, strict=True)
        return {parameter.store: float(value) for parameter, value in named if parameter.store}

    def with_snow(self, bands: snow.Bands) -> Self:
        snowy = copy(self)
        snowy.name, snowy.bands = snow.SNOWY + self.name, bands
        snowy.parameters = (*self.parameters, *snow.PARAMETERS)
        return snowy

    def simulate(self, forcing: Forcing, parameters: Floats) -> Simulation:
        x = parameters[:, np.newaxis]
        return self._run(forcing, parameters, self._first_state(x))

    def simulate_after(self, earlier: Simulation, forcing: Forcing) -> Simulation:
        if len(forcing) == len(earlier.flow):
            return earlier
        later = self._run(forcing[len(earlier.flow) :], earlier.parameters, earlier.states[:, -1:])
        flow, states = (
            np.append(earlier.flow, later.flow),
            np.hstack([earlier.states, later.states]),
        )
        return self._simulation(earlier.parameters, flow, states)

    def simulate_sets(self, forcing: Forcing, parameter_sets: Floats) -> Floats:
        state = self._first_state(parameter_sets)
        flows = np.empty((len(forcing), parameter_sets.shape[1]), np.float32)
        with np.errstate(all="ignore"):  # a search tries absurd values, which only score badly
            for day in range(len(forcing)):
                flows[day] = self._advance(state, forcing, day, parameter_sets)
        return flows

    def forecast(self, simulation: Simulation, traces: Traces, windows: Windows) -> Floats:
        origins, starts = traces.positions(len(simulation.flow), windows.horizon)
        means = np.zeros((windows.count, len(starts)))
        for first in range(0, len(starts), _MOST_LANES):
            lanes = slice(first, first + _MOST_LANES)
            state = simulation.states[:, origins[lanes]]
            x = simulation.parameters[:, np.newaxis].repeat(state.shape[1], axis=1)
            for day in range(windows.horizon):
                flow = self._advance(state, traces.weather, starts[lanes] + day, x)
                if day >= windows.skipped:
                    window = (day - windows.skipped) // windows.length
                    means[window, lanes] += self._checked(flow) / windows.length
        return np.ascontiguousarray(means.T, np.float32)

    def _first_state(self, x: Floats) -> Floats:
        """Each store, and then each band's pack and thermal state, as [row, run]."""
        if len(x) != len(self.parameters):
            raise DataError(
                f"{self.name} has {len(self.parameters)} parameters, and {len(x)} were stored for "
                "it. Give a model a new name when you change it."
            )
        count = len(self.stores)
        state = np.zeros((count + 2 * len(self.bands.warming), x.shape[1]))
        for row, content in zip(state[:count], self.start(self._without_snow(x)), strict=True):
            row[:] = content
        return state

    def _without_snow(self, x: Floats) -> list[Floats]:
        return [*(x[: -len(snow.PARAMETERS)] if len(self.bands.warming) else x)]

    def _advance(self, state: Floats, weather: Forcing, day: int | Integers, x: Floats) -> Floats:
        """Take the `state` through a day, and return the flow."""
        count, every_run = len(self.stores), np.ones(state.shape[1])
        rain, pet = weather.precip[day] * every_run, weather.pet[day] * every_run
        if len(self.bands.warming):
            assert weather.temp is not None
            warming, wetting, full_cover = (values[:, np.newaxis] for values in self.bands)
            packs, colds = state[count::2], state[count + 1 :: 2]
            packs[:], colds[:], water = snow.melt(
                packs,
                colds,
                rain * wetting,
                weather.temp[day] + warming,
                x[-2],
                x[-1],
                1 / full_cover,
            )
            rain = water.mean(axis=0)
        # The parameters are shared by all days, so a step must not be able to change them.
        stores, flow = self.step([*state[:count].copy()], rain, pet, self._without_snow(x.copy()))
        for row, content in zip(state[:count], stores, strict=True):
            row[:] = content
        return flow

    def _run(self, forcing: Forcing, parameters: Floats, first: Floats) -> Simulation:
        state, x = first.copy(), parameters[:, np.newaxis]
        flow, states = np.empty((len(forcing), 1)), np.empty((len(forcing), len(state)))
        for day in range(len(forcing)):
            flow[day] = self._advance(state, forcing, day, x)
            states[day] = state[:, 0]
        return self._simulation(parameters, self._checked(flow[:, 0]), states.T)

    def _simulation(self, parameters: Floats, flow: Floats, states: Floats) -> Simulation:
        packs = states[len(self.stores) :: 2]
        return Simulation(
            parameters,
            flow,
            snow=packs.mean(axis=0) if len(packs) else None,
            states=states,
            other_stores=dict(zip(self.stores, states, strict=False)),
        )

    def _checked(self, flow: Floats) -> Floats:
        """A member that is NaN is below no threshold, so it would pass for an all-clear."""
        if not np.all((flow >= 0) & (flow < np.inf)):
            raise DataError(
                f"The model {self.name} gave a flow that is negative or not a number. "
                "Check its step, and the ranges of its parameters."
            )
        return flow
