"""A basin's daily record as arrays, checked and ready for a model."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Literal, NamedTuple

import numpy as np

from tage.core.arrays import Dates, Floats, Mask
from tage.models.base import Forcing
from tage.models.influence import Influence

_DAILY = "dates", "forcing", "flow", "doubtful", "vouched", "influence", "measured"


class GivenParameters(NamedTuple):
    """A row of `given_parameters`."""

    model: str
    values: Floats
    snowfall_mm: Floats | None


@dataclass(frozen=True)
class Record:
    """A basin's daily series, from its first day with rain and PET to its last.

    Flow and temperature may be NaN.

    `flow` is what a model is fitted on. With an `influence` it is the naturalised flow, and
    `gauged` is the one that was measured. A well `measures` a head: its `flow` is then that head
    in metres, and NaN on the days without a reading.
    """

    basin: str
    dates: Dates
    forcing: Forcing
    flow: Floats
    filled_days: int = 0
    hypsometry: Floats | None = None
    doubtful: Mask | None = None  # flows that their producer flags
    vouched: Mask | None = None  # flows that the user says are right
    influence: Influence | None = None
    measured: Floats | None = None  # the flow at the gauge, kept only if there is an influence
    measures: Literal["flow", "head"] = "flow"
    given: GivenParameters | None = None

    def __getitem__(self, days: slice) -> "Record":
        series = {name: getattr(self, name) for name in _DAILY}
        cut: dict[str, Any] = {
            name: values[days] for name, values in series.items() if values is not None
        }
        return replace(self, **cut)

    def under(self, influence: Influence | None) -> "Record":
        """A copy of this record of gauged flows, naturalised for these withdrawals and releases."""
        if influence is None:
            return self
        natural = influence.naturalised(self.flow)
        return replace(self, flow=natural, influence=influence, measured=self.flow)

    def as_well(self, pumping: Floats | None = None) -> "Record":
        """A copy whose `flow` is taken as a head. Days that `pumping` lacks get the usual one."""
        taken = None if pumping is None else Influence.of(self.dates, pumping, 0 * pumping)
        forcing = replace(self.forcing, pumping=None if taken is None else taken.actual[0])
        return replace(self, forcing=forcing, measures="head")

    @property
    def is_well(self) -> bool:
        """Whether the observed series is a head."""
        return self.measures == "head"

    def without_flows(self, days: Mask) -> "Record":
        """A copy of the record in which the flows of those days are missing."""
        measured = None if self.measured is None else np.where(days, np.nan, self.measured)
        return replace(self, flow=np.where(days, np.nan, self.flow), measured=measured)

    @property
    def gauged(self) -> Floats:
        """The flow at the gauge."""
        return self.flow if self.measured is None else self.measured

    def flow_or_at_most(self, guess: Floats) -> Floats:
        """`flow`, with `guess` on the days when the river was pumped dry.

        The natural flow of such a day was at most the net withdrawal, so the guess is capped there.
        """
        if self.influence is None:
            return self.flow
        dried = self.influence.dried(self.gauged)
        return np.where(dried, np.fmin(guess, self.influence.taken), self.flow)

    @property
    def last_day(self) -> date:
        """The last day with weather."""
        day: date = self.dates[-1].item()
        return day

    @property
    def last_flow_day(self) -> date:
        """The last day with an observed flow."""
        day: date = self.dates[~np.isnan(self.gauged)][-1].item()
        return day
