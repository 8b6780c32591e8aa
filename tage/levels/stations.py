"""A station's level: its thresholds under one order after another, and its values held to them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from tage.core.arrays import Dates, Floats, Integers, Mask
from tage.levels.judging import Judged, Rule, Season, bounds_on, judge
from tage.levels.readings import last_read, lasting_days, pace

ALWAYS = date.min  # the day from which an order without a date holds


class Term(NamedTuple):
    """What an order says of a threshold, from a day on. It has no season if the order drops it."""

    since: date
    seasons: Sequence[Season]
    rule: Rule = Rule()


@dataclass(frozen=True)
class Threshold:
    """A level's name, colour and place from 1 for the mildest, with its `terms` by date.

    One that `is_head` is a well's. A head has no floor, and may be read only now and then.
    """

    name: str
    grade: int
    severity: int
    terms: Sequence[Term]
    is_head: bool = False

    def term_on(self, day: date) -> Term:
        """The term that holds on a day, or else the next one, or else the last that held."""
        held = [term for term in self.terms if term.since <= day][::-1]
        coming = [term for term in self.terms if term.since > day]
        return next(term for term in (*held[:1], *coming, *held) if term.seasons)

    def on(self, dates: Dates) -> tuple[Floats, Rule]:
        """The bound of each day, and the rule. Before its first term it is out of season."""
        floor = -np.inf if self.is_head else self.terms[0].rule.floor
        if len(self.terms) == 1 and self.terms[0].since == ALWAYS:
            return bounds_on(self.terms[0].seasons, dates), replace(self.terms[0].rule, floor=floor)
        bounds, days = np.full(len(dates), np.nan), np.ones((3, len(dates)), int)
        for since, seasons, rule in self.terms:
            holds = dates >= np.datetime64(since)
            bounds[holds] = bounds_on(seasons, dates[holds])
            days[:, holds] = [[rule.days], [rule.enter_after], [rule.lift_after]]
        return bounds, Rule(days[0], days[1], days[2], floor)


class Count(NamedTuple):
    """A threshold that has had `days` of the `needed` to be reached, or to be lifted."""

    threshold: Threshold
    days: int
    needed: int


class Course:
    """A station's daily `values` up to `last_day`, held to each of its thresholds."""

    def __init__(self, thresholds: Sequence[Threshold], values: Floats, last_day: date) -> None:
        self.thresholds, self.values, self.last_day = thresholds, values, last_day
        self.dates = self._after(1 - len(values), 1)
        self.observed = np.flatnonzero(~np.isnan(values))
        self.is_head = any(threshold.is_head for threshold in thresholds)
        self.judged = [*map(self._heads_held if self.is_head else self._flows_held, thresholds)]

    def _flows_held(self, threshold: Threshold) -> Judged:
        bounds, rule = threshold.on(self.dates)
        # The last value stands for the days since, so it is held to the last day's bound. But
        # a delay counts days that have a value, and is not cut short in this way.
        last = self.observed.max(initial=0)
        enter, lift = (np.ravel(days)[-1] for days in (rule.enter_after, rule.lift_after))
        if enter == 1 and (lift == 1 or not bounds[-1] < bounds[last]):
            bounds[last:] = bounds[-1]
        return judge(self.values[np.newaxis], bounds, rule)

    def _heads_held(self, threshold: Threshold) -> Judged:
        """A dip stands for the days until the next is overdue, so that a delay counts days.

        It is held to its own day's bound if that is higher. Bounds follow the season down, and an
        old head would pass for a recovery beside a later month's.
        """
        bounds, rule = threshold.on(self.dates)
        read = last_read(self.values)
        stands = np.arange(len(read)) - read < 2 * pace(self.values) - 1
        heads = np.where(stands, self.values[read], np.nan)
        held = np.where(np.isnan(bounds), np.nan, np.fmax(bounds, bounds[read]))
        if np.ravel(rule.enter_after)[-1] == 1:  # as for a flow, a later bound applies at once
            last = last_read(heads)[-1]
            held[last:] = np.fmax(held[last:], held[-1])
        return judge(heads[np.newaxis], held, rule)

    @property
    def recent_days(self) -> int:
        """The age up to which its last value tells the level."""
        return int(lasting_days(self.values, is_head=self.is_head)[-1])

    def is_recent(self, day: date) -> bool:
        """Whether its last value still tells the level on a day."""
        return (day - (self.last_observed or date.min)).days <= self.recent_days

    @property
    def last_observed(self) -> date | None:
        """The last day that has a value."""
        return self.dates[self.observed[-1]].item() if len(self.observed) else None

    def severities(self, reached: Sequence[Mask]) -> Integers:
        """The level that goes with whether each threshold is reached, or 0 where none is."""
        pairs = zip(self.thresholds, reached, strict=True)
        return np.asarray(
            np.max([mask * np.int8(threshold.severity) for threshold, mask in pairs], axis=0)
        )

    def until(self, day: date) -> Integers:
        """The level on each day from the first up to `day`, which may lie after the last.

        The later days have no value, so they lift nothing and count for no delay. But a season or
        an order that begins on one applies to the last value.
        """
        later, reached = self._after(1, (day - self.last_day).days + 1), []
        for threshold, past in zip(self.thresholds, self.judged, strict=True):
            bounds, rule = threshold.on(later)
            mean = past.means[0, self.observed.max(initial=0)]
            passed = np.logical_or.accumulate(rule.below(mean, bounds) & (rule.enter_after == 1))
            reached.append(np.append(past.reached[0], passed | past.reached[0, -1]))
        return self.severities(reached)

    def ahead(self, members: Floats) -> list[Judged]:
        """Hold members [member, day after the last] to each threshold, with its count so far."""
        dates = self._after(1, members.shape[1] + 1)
        pairs = zip(self.thresholds, self.judged, strict=True)
        return [judge(members, *threshold.on(dates), past) for threshold, past in pairs]

    def counts(self, *, lifting: bool) -> list[Count]:
        """The thresholds that are on their way to be reached, or lifted, the mildest first."""
        return [
            Count(threshold, int(past.runs[0]), int(np.ravel(needed)[-1]))
            for threshold, past in zip(self.thresholds, self.judged, strict=True)
            if past.runs[0] and past.reached[0, -1] == lifting
            for needed in [past.rule.lift_after if lifting else past.rule.enter_after]
        ]

    def _after(self, first: int, end: int) -> Dates:
        return np.asarray(np.datetime64(self.last_day) + np.arange(first, end))
