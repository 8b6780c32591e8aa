"""The additive errors of a well's model, from its last reading however old."""

import numpy as np

from tage.core.arrays import Floats, Integers
from tage.corrections.base import Coefficients, ErrorModel, Run

MODEL_SHARE = "model share"


class HeadErrors(ErrorModel):
    """Shifts the members to the last reading."""

    def fit(self, run: Run, first: int, horizon: int) -> Coefficients | None:
        return {MODEL_SHARE: np.ones(1)}

    def conditions(self, coefficients: Coefficients, run: Run) -> Floats:
        errors, days = run.observed - run.simulated, np.arange(len(run.dates))
        last = np.maximum.accumulate(np.where(np.isnan(errors), 0, days))
        return np.nan_to_num(errors[last])[:, np.newaxis]

    def apply(
        self,
        coefficients: Coefficients,
        flows: Floats,
        sizes: Integers,
        conditions: Floats,
        keys: Integers | None,
    ) -> Floats:
        return np.asarray(flows + np.repeat(conditions, sizes, axis=0), np.float32)
