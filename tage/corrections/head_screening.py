"""Readings of a well that neither its own habits nor the model can explain."""

from typing import NamedTuple

import numpy as np

from tage.core.arrays import Floats, Integers, Mask
from tage.core.jit import kernel

_GAPS = np.array([1, 7, 30, 90, 365])  # days between two readings, for which limits are learnt
_RARE, _FEWEST_PAIRS = 0.99, 15
_MARGIN = 3.0  # times a rare move
_MARGIN_OF_DIPS = 2.0  # a rare move in a month is much of a well's whole range
_RECHARGE = 4.0  # times the simulated rise, which a true one may reach
_STORM_DAYS, _STORM_MM = 5, 30  # so much rain doubles the limit, as a river nearby may flood
_TEST_DAYS = 7  # that a pumping test and its recovery may last
_STEP_DAYS, _STEP_READINGS = 30, 3  # a step is recent until both have passed
_STUCK_DAYS, _STUCK_READINGS = 14, 5


class HeadScreening(NamedTuple):
    """The readings set aside, and the `step` that each follows: 1 up, −1 down and 0 for none.

    `passed` are the readings of a leap that was later undone, so it alone reads later days.
    """

    set_aside: Mask
    step: Integers
    passed: Mask


def learn_head_limits(heads: Floats) -> Floats:
    """The largest believable rise over each of `_GAPS`, then the largest fall, in metres.

    The last two values are the days for which a reading may stay the same, and the resolution.
    """
    days = np.flatnonzero(~np.isnan(heads))
    read = heads[days]
    changed = np.flatnonzero(np.diff(read))
    if len(changed) < 2:
        return np.full(2 * len(_GAPS) + 2, 1e9)
    resolution = np.quantile(np.abs(np.diff(read))[changed], 0.05)
    limits: dict[int, Floats] = {}
    for gap in _GAPS:
        later = np.searchsorted(days, days + 0.75 * gap).clip(max=len(days) - 1)
        paired = np.abs(days[later] - days - gap) <= 0.5 * gap
        if paired.sum() >= _FEWEST_PAIRS:
            moves = (read[later] - read)[paired]
            # The two largest never count, or one fault in a short record would excuse the next.
            rare = np.quantile([moves, -moves], min(_RARE, 1 - 3 / len(moves)), axis=1)
            margin = _MARGIN if gap < 30 else _MARGIN_OF_DIPS
            limits[gap] = margin * np.maximum(rare, max(rare.max() / 3, 2 * resolution))
    learnt = np.array(list(limits.values()) or [np.full(2, 1e9)])
    sides = [np.interp(_GAPS, list(limits) or [1], side) for side in learnt.T]
    still = max(_STUCK_DAYS, 2 * np.quantile(np.diff(days[changed]), _RARE))
    return np.append(np.maximum.accumulate(sides, axis=1), [still, resolution])


def screen_heads(
    heads: Floats, simulated: Floats, precip: Floats, limits: Floats, vouched: Mask
) -> HeadScreening:
    """Judge each reading by those before it.

    A leap is set aside at first. A rise that the next reading confirms is followed, and so is a
    fall that outlasts a pumping test. Both are then marked as a step, for as long as it is recent.
    """
    days = np.flatnonzero(~np.isnan(heads))
    gaps = np.diff(days, prepend=days[:1])
    rise, fall = (np.interp(gaps, _GAPS, side) for side in limits[:-2].reshape(2, -1))
    rise *= 1 + np.convolve(precip, np.ones(_STORM_DAYS))[days] / _STORM_MM
    # The model may excuse a move but never accuse one, as a rise that fails to come is no fault.
    moved = np.diff(simulated[days], prepend=simulated[days[:1]])
    rise, fall = rise + _RECHARGE * moved.clip(0), fall - moved.clip(max=0)
    judged = _screen(days, heads[days], rise, fall, vouched[days])
    daily = np.zeros(len(heads), bool), np.zeros(len(heads), np.int64), np.zeros(len(heads), bool)
    for each_day, each_reading in zip(daily, judged, strict=True):
        each_day[days] = each_reading
    return HeadScreening(*daily)


def stuck_heads(heads: Floats, simulated: Floats, limits: Floats, vouched: Mask) -> Mask:
    """The last readings, if they repeat one value for unusually long while the model moves."""
    days, stuck = np.flatnonzero(~np.isnan(heads)), np.zeros(len(heads), bool)
    same = np.logical_and.accumulate((heads[days] == heads[days[-1:]])[::-1]).sum()
    spell, (still, resolution) = days[len(days) - same :], limits[-2:]
    if same >= _STUCK_READINGS and spell[-1] - spell[0] > still:
        stuck[spell[1:]] = np.ptp(simulated[spell]) > 3 * resolution
    return stuck & ~vouched


@kernel
def _screen(
    days: Integers, heads: Floats, rise: Floats, fall: Floats, vouched: Mask
) -> tuple[Mask, Integers, Mask]:
    aside, step = np.zeros(len(days), np.bool_), np.zeros(len(days), np.int64)
    passed = np.zeros(len(days), np.bool_)
    believed = 0  # the last reading that was
    leap, before, sign = 0, 0, 0  # the last leap's first reading, the one it left, and its way
    for row in range(1, len(days)):
        if row - leap >= _STEP_READINGS and days[row] - days[leap] >= _STEP_DAYS:
            sign = 0
        away = sign * (heads[row] - heads[before])
        back = sign != 0 and abs(away) < abs(heads[leap] - heads[before]) / 2
        move = heads[row] - heads[believed]
        if vouched[row]:
            sign = 0
        elif back and abs(away) <= max(rise[row], fall[row]):
            passed[leap:row], sign = True, 0
        elif aside[row - 1] and away > 0:
            aside[row] = sign < 0 and days[row] - days[leap] < _TEST_DAYS
        elif (move > rise[row] and sign <= 0) or -move > fall[row]:  # a followed rise may go on
            leap, before, sign = row, believed, 1 if move > 0 else -1
            aside[row] = True
        if not aside[row]:
            believed, step[row] = row, sign
    return aside, step, passed
