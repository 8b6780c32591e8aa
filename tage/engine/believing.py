"""Which flows or heads a forecast does not believe. The stored values are never altered."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from tage.core.arrays import Floats, Integers, Mask
from tage.corrections.head_screening import learn_head_limits, screen_heads, stuck_heads
from tage.corrections.screening import Screening, far_above_model, leapt, learn_limits, screen
from tage.corrections.stuck import stuck_days
from tage.models.record import Record

STUCK, RISEN, FLAGGED = "stuck gauge", "unexplained rise", "flagged flow"
FALLEN = "unexplained fall"  # of a well only
# A forecast that is blind for a whole flagged summer would give false all-clears.
_MOST_FLAGGED_IN_A_ROW = 10
_LONGEST_MEAN = 60  # days


class GaugeDoubt(NamedTuple):
    """What is wrong with a record's last flow, and since when."""

    kind: str
    since: date


class Verdict(NamedTuple):
    """What a real forecast makes of a record's flows. The `stuck` days are `set_aside` too."""

    set_aside: Mask
    stuck: Mask
    doubt: GaugeDoubt | None


def limits_of(record: Record, simulated: Floats) -> Floats:
    """How far a record's observations may move, as the screening needs it."""
    if record.is_well:
        return learn_head_limits(record.flow)
    return learn_limits(record.flow, simulated, record.forcing.precip)


def set_aside(record: Record, simulated: Floats, limits: Floats) -> Mask:
    """The flows that their producer flags, or that rain and the model cannot explain.

    A day's verdict reads no later day. Flows that the user vouches for are always believed.
    """
    if _vouched(record).all():  # as they are once a real forecast has judged them
        return np.zeros(len(record.dates), bool)
    return _screened(record, simulated, limits).set_aside


def verdict_on(record: Record, simulated: Floats, limits: Floats) -> Verdict:
    """Judge the flows as of the record's last day, which can tell that a gauge stuck earlier."""
    if record.is_well:
        return _verdict_on_well(record, simulated, limits)
    release = np.zeros(len(simulated)) if record.influence is None else record.influence.actual[1]
    stuck = stuck_days(record.gauged, simulated, release, _vouched(record))
    screening = _screened(record.without_flows(stuck), simulated, limits)
    believed = np.where(stuck | screening.set_aside, np.nan, record.flow)
    risen = screening.risen | far_above_model(believed, simulated, limits, _vouched(record))
    risen |= leapt(believed, simulated, record.forcing.precip, limits, _vouched(record))
    doubts = {
        STUCK: stuck,
        RISEN: risen,
        FLAGGED: _flagged(record) & ~screening.set_aside,
    }
    doubt = _first_doubt(record, doubts)
    # A rise that has ended may have been a fault, and must not linger in a threshold's mean.
    ended = risen & (record.dates > record.dates[-1] - _LONGEST_MEAN)
    if doubt and doubt.kind == RISEN:
        ended &= record.dates < np.datetime64(doubt.since)
    return Verdict(stuck | screening.set_aside | ended, stuck, doubt)


def _verdict_on_well(record: Record, simulated: Floats, limits: Floats) -> Verdict:
    stuck = stuck_heads(record.flow, simulated, limits, _vouched(record))
    aside = stuck | _screened(record.without_flows(stuck), simulated, limits).set_aside
    heads = np.where(stuck | (aside & _flagged(record)), np.nan, record.flow)
    _, step, passed = screen_heads(
        heads, simulated, record.forcing.precip, limits, _vouched(record)
    )
    aside |= passed  # it would linger in the recent means that a forecast starts from
    doubts = {RISEN: step > 0, FALLEN: step < 0, FLAGGED: _flagged(record) & ~aside}
    # A step is dated from its first readings, which were set aside before it was followed.
    followed = np.flatnonzero(~np.isnan(record.flow) & ~aside)
    if len(followed):
        next_followed = followed[np.searchsorted(followed[:-1], np.arange(len(step)))]
        doubts = {kind: days[next_followed] for kind, days in doubts.items()}
    return Verdict(aside, stuck, _first_doubt(record, {STUCK: stuck} | doubts))


def _first_doubt(record: Record, doubts: dict[str, Mask]) -> GaugeDoubt | None:
    """The first kind of doubt that holds on the last observed day."""
    gauged = np.flatnonzero(~np.isnan(record.gauged))
    for kind, days in doubts.items():
        if spell := int(np.logical_and.accumulate(days[gauged][::-1]).sum()):
            return GaugeDoubt(kind, record.dates[gauged[-spell]].item())
    return None


def _screened(record: Record, simulated: Floats, limits: Floats) -> Screening:
    flow = record.flow
    if record.influence:  # a day pumped dry is judged as a fall, and never as a rise
        flow = record.flow_or_at_most(pd.Series(flow).ffill().to_numpy())
    observed, flagged = ~np.isnan(flow), _flagged(record)
    if record.doubtful is not None:
        count = np.cumsum(record.doubtful & observed)
        in_a_row: Integers = count - np.maximum.accumulate(
            np.where(observed & ~record.doubtful, count, 0)
        )
        flagged &= observed & (in_a_row <= _MOST_FLAGGED_IN_A_ROW)
    flow = np.where(flagged, np.nan, flow)
    if record.is_well:
        aside, step, _ = screen_heads(
            flow, simulated, record.forcing.precip, limits, _vouched(record)
        )
        return Screening(flagged | aside, step > 0)
    found = screen(flow, simulated, record.forcing.precip, limits, _vouched(record))
    return Screening(flagged | found.set_aside, found.risen)


def _vouched(record: Record) -> Mask:
    return np.zeros(len(record.dates), bool) if record.vouched is None else record.vouched


def _flagged(record: Record) -> Mask:
    if record.doubtful is None:
        return np.zeros(len(record.dates), bool)
    return record.doubtful & ~_vouched(record)
