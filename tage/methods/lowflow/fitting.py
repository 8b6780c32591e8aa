"""What a forecast learns from the past: each model's parameters, and its error model."""

from dataclasses import dataclass, field

import numpy as np

from tage.calibration.split_sample import WARM_UP_DAYS, Period, simulate
from tage.core.arrays import Dates, Floats
from tage.core.errors import DataError
from tage.corrections import Coefficients, ErrorModel, Run
from tage.corrections.regression import Regression
from tage.methods.lowflow.settings import HindcastSettings
from tage.models import Model, Simulation
from tage.models.record import Record


@dataclass(frozen=True)
class FittedModel:
    """A model, its parameters, and the coefficients of the fit's error model."""

    model: Model
    parameters: Floats
    coefficients: Coefficients = field(default_factory=dict)


@dataclass(frozen=True)
class Fit:
    """The models that are pooled. They run from their default state on `first_day` of a record."""

    models: list[FittedModel]
    error_model: ErrorModel | None = None
    first_day: int = 0

    def coefficient_rows(self) -> list[dict[str, object]]:
        """For the tables of error coefficients."""
        return [
            {"model": fitted.model.name, "name": name, "coefficients": values}
            for fitted in self.models
            for name, values in fitted.coefficients.items()
        ]


def error_model_of(settings: HindcastSettings) -> ErrorModel | None:
    """The one that an experiment corrects its members with, if any."""
    if not (settings.updating or settings.error_model):
        return None
    return Regression(updating=settings.updating, noise=settings.error_model)


def fit_errors(
    record: Record,
    period: Period,
    calibrated: list[tuple[Model, Floats]],
    settings: HindcastSettings,
    first_day: int = 0,
) -> Fit:
    """Learn how calibrated models err, on the period that they were calibrated on."""
    error_model = error_model_of(settings)
    if error_model is None:
        return Fit([FittedModel(*pair) for pair in calibrated], None, first_day)
    # In a hindcast, the warm-up may lie in the period that is being forecast.
    observed = np.concatenate([np.full(WARM_UP_DAYS, np.nan), record.flow[period.days]])
    models = []
    for model, parameters in calibrated:
        simulation = simulate(model, record, period, parameters)
        run = run_of(model, simulation, record.dates[period.run], observed)
        if (coefficients := error_model.fit(run, WARM_UP_DAYS, settings.reach)) is None:
            raise DataError(
                f"Basin {record.basin} has too few unbroken flows to learn the model's errors "
                "from. Ingest the missing ones, or choose --preset national."
            )
        models.append(FittedModel(model, parameters, coefficients))
    return Fit(models, error_model, first_day)


def run_of(model: Model, simulation: Simulation, dates: Dates, observed: Floats) -> Run:
    """A simulation as error models take it."""
    capacities = model.capacities(simulation.parameters)
    filling = {name: simulation.stores[name] / mm for name, mm in capacities.items()}
    return Run(dates, simulation.flow, observed, filling)
