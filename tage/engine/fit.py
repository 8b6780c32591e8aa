"""What a forecast has learnt from the past, and the flows that it believes by that."""

from dataclasses import dataclass, field, replace

import numpy as np

from tage.core.arrays import Floats, Mask
from tage.corrections import Coefficients, ErrorModel, PairedRun
from tage.engine.believing import Verdict, limits_of, set_aside, verdict_on
from tage.models import Forcing, Model, Simulation
from tage.models.record import Record

LIMITS = "screening limits"  # the key under which they are stored with the error coefficients


@dataclass(frozen=True)
class FittedModel:
    """A model, its parameters, and the coefficients of the fit's error model.

    `begun` is its run over the first days of the one record that it will be asked to simulate.
    """

    model: Model
    parameters: Floats
    coefficients: Coefficients = field(default_factory=dict)
    begun: Simulation | None = None

    def simulate(self, forcing: Forcing) -> Simulation:
        """Its run under that weather."""
        if self.begun:
            return self.model.simulate_after(self.begun, forcing)
        return self.model.simulate(forcing, self.parameters)


@dataclass(frozen=True)
class Fit:
    """The models that are pooled. They run from their default state on `first_day` of a record.

    With `foresees_influence`, forecasts use the withdrawals and releases that really followed.
    """

    models: list[FittedModel]
    error_model: ErrorModel | None = None
    first_day: int = 0
    foresees_influence: bool = False

    def begun_on(self, known: Forcing) -> "Fit":
        """This fit, already run over a record's known weather, whatever its last days' may be."""
        if self.first_day:  # its flows are judged from the record's start, and forecast from there
            return self
        return replace(
            self, models=[replace(model, begun=model.simulate(known)) for model in self.models]
        )

    def coefficient_rows(self) -> list[dict[str, object]]:
        """The rows to store in a table of error coefficients."""
        return [
            {"model": fitted.model.name, "name": name, "coefficients": values}
            for fitted in self.models
            for name, values in fitted.coefficients.items()
        ]


def run_of(model: Model, simulation: Simulation, record: Record, limits: Floats) -> PairedRun:
    """A simulation of a record as error models take it, without the flows that are set aside.

    On a day when the river was pumped dry, the natural flow is taken to be at most the withdrawal.
    Such a day lowers the forecast, but `fit_errors` does not learn from it.
    """
    capacities = model.capacities(simulation.parameters)
    filling = {name: simulation.stores[name] / mm for name, mm in capacities.items()}
    flow = record.flow_or_at_most(simulation.flow)
    believed = np.where(set_aside(record, simulation.flow, limits), np.nan, flow)
    return PairedRun(record.dates, simulation.flow, believed, filling)


def unbelieved(record: Record, fit: Fit) -> Mask:
    """The days whose flow a fit's first model sets aside, each as judged on that day."""
    modelled = record[fit.first_day :]
    doubted = set_aside(modelled, *_simulation_and_limits(modelled, fit.models[0]))
    return np.concatenate([np.zeros(fit.first_day, bool), doubted])


def judged(record: Record, fitted: FittedModel) -> Verdict:
    """What a forecast from the record's last day makes of its flows."""
    return verdict_on(record, *_simulation_and_limits(record, fitted))


def _simulation_and_limits(record: Record, fitted: FittedModel) -> tuple[Floats, Floats]:
    """A fit without an error model has no screening limits, so they are learnt here."""
    simulated = fitted.simulate(record.forcing).flow
    limits = fitted.coefficients.get(LIMITS)
    if limits is None:
        limits = limits_of(record, simulated)
    return simulated, limits
