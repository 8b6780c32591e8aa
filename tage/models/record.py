"""A basin's daily record as arrays, checked and ready for a model."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from tage.core.arrays import Dates, Floats
from tage.models.base import Forcing


@dataclass(frozen=True)
class Record:
    """Each day from the first with rain and PET to the last. Flow and temperature may be NaN."""

    basin: str
    dates: Dates
    forcing: Forcing
    flow: Floats
    filled_days: int = 0
    hypsometry: Floats | None = None

    @property
    def last_day(self) -> date:
        """The last day with weather."""
        day: date = self.dates[-1].item()
        return day

    @property
    def last_flow_day(self) -> date:
        """The last day with an observed flow."""
        day: date = self.dates[~np.isnan(self.flow)][-1].item()
        return day
