"""One calibrated model, ready to turn scenarios into members on any day of a period."""

from dataclasses import dataclass

import numpy as np

from tage.arrays import Floats, Integers
from tage.errors import DataError
from tage.lowflow.correction import Conditions, Correction, Run, fit_correction
from tage.lowflow.settings import HindcastSettings
from tage.models import Model, Simulation, Traces, Windows
from tage.record import Record
from tage.scenarios import Scenarios
from tage.split_sample import WARM_UP_DAYS, Period, simulate


def target_windows(target_period: int, leads: int) -> Windows:
    """Lead n is centred n target periods after the issue date."""
    return Windows(skipped=target_period // 2, length=target_period, count=leads)


@dataclass(frozen=True)
class Forecaster:
    """`simulation` starts on day `first` of the record."""

    model: Model
    simulation: Simulation
    first: int
    windows: Windows
    correction: tuple[Correction, Conditions] | None

    @classmethod
    def prepare(
        cls,
        record: Record,
        model: Model,
        parameters: Floats,
        fitted_on: Period,
        issued_in: Period,
        settings: HindcastSettings,
        windows: Windows,
    ) -> "Forecaster":
        """Run the period of issue. The correction learns where the parameters did."""

        def run(period: Period) -> Run:
            simulation = simulate(model, record, period, parameters)
            return Run(record.dates[period.run], simulation, record.flow[period.run])

        own = run(issued_in)
        if not (settings.updating or settings.error_model):
            return cls(model, own.simulation, issued_in.run.start, windows, None)
        correction = fit_correction(
            run(fitted_on),
            WARM_UP_DAYS,
            windows,
            updating=settings.updating,
            error_model=settings.error_model,
        )
        if correction is None:
            raise DataError(
                f"Basin {record.basin} has too few unbroken flows to learn the model's errors "
                "from. Ingest the missing ones, or choose --preset national."
            )
        corrected = correction, correction.conditions(own)
        return cls(model, own.simulation, issued_in.run.start, windows, corrected)

    def members(
        self, issues: Integers, scenarios: Scenarios, random: np.random.Generator
    ) -> Floats:
        """Mean flows [member, lead] of the forecasts issued on those days of the record."""
        origins = issues - self.first
        traces = Traces(scenarios.weather, np.repeat(origins, scenarios.sizes), scenarios.starts)
        flows = self.model.forecast(self.simulation, traces, self.windows)
        if self.correction is None:
            return flows
        correction, conditions = self.correction
        return correction.apply(flows, scenarios.sizes, conditions.on(origins), random)
