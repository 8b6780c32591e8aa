"""A gauge that gives the same flow day after day, or nearly, while the river must have fallen."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from tage.core.arrays import Floats, Integers, Mask

_FEWEST_FLOWS, _LONG_FLOWS, _UNUSUAL_FLOWS = 3, 7, 10
_WAVER = 0.02  # of the flow: the span of a week's flows that may be only the gauge's noise
# The model's fall, in spans of the flows, times the repeats: a large fall tells sooner. True rivers
# often waver about one flow for some days, and seldom repeat it exactly.
_SURPRISE, _WAVERING_SURPRISE = 20.0, 100.0
_ROUNDING_FLOWS = 365
_ALIKE = 0.75  # rests at lower flows than this share are longer by their rounding alone
_RECENT_DAYS = 60
_HELD_DAYS, _HELD_RESTS = 21, 2  # at one flow, which make it a flow that a dam holds
_HABIT_DAYS, _HABIT_RESTS, _HABIT_YEARS = 90, 3, 5  # at any flows, which make resting a habit
_LEFT = 0.15  # of the model's fall: a gauge that has moved by less has not left its flow
_MOSTLY_RELEASED = 0.8


def stuck_days(gauged: Floats, simulated: Floats, release: Floats, trusted: Mask) -> Mask:
    """The days of the last two months on which a stuck gauge repeated its flow.

    The first day of such a rest is not among them, as it is the last flow that moved. A rest that
    is over counts only if it was long. `gauged` is NaN where missing. One `trusted` day
    vouches for its whole rest.
    """
    stuck, days = np.zeros(len(gauged), bool), np.flatnonzero(~np.isnan(gauged))
    if len(days) < _FEWEST_FLOWS:
        return stuck
    flows, steady = gauged[days], _without_blips(gauged[days])
    rest_of = partial(_Rest, flows, steady, simulated[days], release[days], days)
    for wavers, places in (False, _repeats(flows)), (True, _waverings(steady)):
        firsts, ends = places.T
        for first, end in places[days[ends - 1] >= days[-1] - _RECENT_DAYS].tolist():
            rest = rest_of(first, end, wavers)
            if not (rest.is_surprising or rest.is_long_for_its_rounding) or rest.is_held:
                continue
            long = places[(firsts < first) & (ends - firsts >= _LONG_FLOWS)]
            earlier = [rest_of(one, other, wavers) for one, other in long.tolist()]
            if (rest.is_surprising or rest.is_unheard_of(earlier)) and not rest.is_habit(earlier):
                spell = days[first : rest.left_at]
                if (spell[-1] == days[-1] or len(spell) >= _LONG_FLOWS) and not trusted[
                    spell
                ].any():
                    stuck[spell[1:]] = True
    return stuck


def _without_blips(flows: Floats) -> Floats:
    """The median of each flow and its two neighbours."""
    before, after = np.r_[flows[0], flows[:-1]], np.r_[flows[1:], flows[-1]]
    return np.clip(flows, np.minimum(before, after), np.maximum(before, after))


def _repeats(flows: Floats) -> Integers:
    """The first place and the end of each run of one flow."""
    spans = _runs(np.diff(flows) == 0) + np.array([0, 1])
    return np.asarray(spans[np.diff(spans)[:, 0] >= _FEWEST_FLOWS])


def _waverings(flows: Floats) -> Integers:
    """The first place and the end of each stretch in which no week's flows are far apart."""
    weeks = max(len(flows) - _LONG_FLOWS + 1, 0)
    lagged = np.array([flows[lag : lag + weeks] for lag in range(_LONG_FLOWS)])
    is_level = lagged.max(axis=0) <= (1 + _WAVER) * lagged.min(axis=0)
    return np.asarray(_runs(is_level) + np.array([0, _LONG_FLOWS - 1]))


def _runs(holds: Mask) -> Integers:
    return np.flatnonzero(np.diff(holds, prepend=False, append=False)).reshape(-1, 2)


@dataclass(frozen=True)
class _Rest:
    """The flows from `first` to before `end`, which are all the same unless it `wavers`.

    The series have only the `days` with a flow. `steady` is the flows without their blips.
    """

    flows: Floats
    steady: Floats
    model: Floats
    release: Floats
    days: Integers
    first: int
    end: int
    wavers: bool

    def __len__(self) -> int:
        return self.end - self.first

    @cached_property
    def flow(self) -> float:
        return float(np.sort(self.flows[self.first : self.end])[len(self) // 2])

    @cached_property
    def span(self) -> float:
        return float(np.ptp(self.steady[self.first : self.end]))

    @cached_property
    def former_step(self) -> float:
        """The past year's rounding at this flow: the distance to the nearest other that it had."""
        gaps = np.abs(self._before - self.flow)
        return float(gaps[gaps > 0].min(initial=np.inf))

    @cached_property
    def step(self) -> float:
        """The rounding now, which is coarser if the last few flows are all multiples of more."""
        flows = np.r_[self._before, self.flow]
        last = np.unique(flows[np.diff(flows, prepend=-1) != 0][-_FEWEST_FLOWS - 1 :])
        if len(last) < _FEWEST_FLOWS:
            return self.former_step
        grid = float(np.diff(last).min())
        is_on_grid = np.abs(last / grid - np.round(last / grid)).max() < _WAVER
        return max(self.former_step, grid * bool(is_on_grid))

    @property
    def _before(self) -> Floats:
        return self.flows[max(self.first - _ROUNDING_FLOWS, 0) : self.first]

    @cached_property
    def falls(self) -> Floats:
        """How far each day's flow would have fallen, had its natural part followed the model."""
        model = self.model[self.first : self.end]
        natural = max(self.flow - self.release[self.first], 0) * (model[0] > 0)
        falls: Floats = natural * (1 - model / (model[0] or 1))
        return falls

    @cached_property
    def is_surprising(self) -> bool:
        """Whether rounding and noise cannot explain it. A dry bed is not expected to fall."""
        spans = float(self.falls.max()) / (self.span + self.step)
        most = _WAVERING_SURPRISE if self.wavers else _SURPRISE
        return spans > 1 and spans * (len(self) - 1) > most

    @property
    def is_long_for_its_rounding(self) -> bool:
        """Whether it repeats one flow for long, on a gauge that could tell a change.

        A trickle in the gauge's last steps may rest for any length of time, and so may a record
        that has turned coarser.
        """
        is_long = not self.wavers and len(self) > _UNUSUAL_FLOWS
        return is_long and self.flow > 2.5 * self.step and self.step <= 2 * self.former_step

    def is_unheard_of(self, earlier: list["_Rest"]) -> bool:
        """Whether it outlasts every rest at such a flow, which tells where the model is poor."""
        return all(len(self) > len(rest) for rest in earlier if rest.flow > _ALIKE * self.flow)

    @property
    def is_held(self) -> bool:
        """Whether known releases are nearly all the flow, or kept making up for the fall."""
        given = self.release[self.first : self.end]
        makes_up = 2 * (given - given[0]) * self.falls > self.falls**2
        return bool(
            np.median(given) >= _MOSTLY_RELEASED * self.flow
            or (makes_up[1:].mean() >= 0.5 and makes_up[np.abs(self.falls).argmax()])
        )

    def is_habit(self, earlier: list["_Rest"]) -> bool:
        """Whether the river has been held at this very flow before, or often rests like this."""
        alike = [rest for rest in earlier if rest.is_surprising]
        same = [len(rest) for rest in alike if abs(rest.flow - self.flow) <= self.span]
        since = self.days[self.first] - 365 * _HABIT_YEARS
        lately = [len(rest) for rest in alike if self.days[rest.end - 1] > since]
        return (len(same) >= _HELD_RESTS and sum(same) >= _HELD_DAYS) or (
            len(lately) >= _HABIT_RESTS and sum(lately) >= _HABIT_DAYS
        )

    @property
    def left_at(self) -> int:
        """The place after the rest's last flow: three in a row must be off it, and must move."""
        fall, end = float(self.falls.max()), self.end
        is_long = len(self) >= _LONG_FLOWS
        near = max(_LEFT * fall, _WAVER / 2 * self.flow) if is_long else 0
        # A float that slips may jam again. Only on a fine gauge is a repeat a sign of that.
        may_jam = is_long and self.step <= _WAVER / 2 * self.flow
        for place in range(self.end, len(self.flows)):
            if place - end >= _FEWEST_FLOWS:
                break
            flow = self.flows[place]
            is_jammed = may_jam and flow == self.flows[place - 1] and flow > self.flow - fall / 2
            if is_jammed or abs(flow - self.flow) <= near:
                end = place + 1
        return end
