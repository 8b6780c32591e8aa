"""A basin's daily record as arrays, checked and ready for a model."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from tage.core.arrays import Dates, Floats, Mask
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
    doubtful: Mask | None = None  # flows that their producer flags
    vouched: Mask | None = None  # flows that the user says are right

    def __getitem__(self, days: slice) -> "Record":
        masks = {"doubtful": self.doubtful, "vouched": self.vouched}
        cut: dict[str, Any] = {name: own[days] for name, own in masks.items() if own is not None}
        return replace(
            self, dates=self.dates[days], forcing=self.forcing[days], flow=self.flow[days], **cut
        )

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
