"""What is known of a well at each reading, as terms of the regressions of its coming change."""

from typing import NamedTuple

import numpy as np

from tage.core.arrays import Floats, Integers
from tage.core.jit import kernel
from tage.corrections.base import PairedRun

WAVES = 6  # the cosines and sines of three harmonics of the year
SHIFTS, SPREADS = 10, 8  # how many terms each regression has
_SEASON_MEMORY, _SEASON_PRIOR = 20 * 365, 7 * 365  # days
_LONGEST_WEIGHT = 31  # days that one reading may stand for


class Readings(NamedTuple):
    """A run on the days with a reading. `days` count from 1970."""

    days: Integers
    head: Floats
    simulated: Floats
    soil: Floats
    waves: Floats

    @classmethod
    def of(cls, run: PairedRun, first: int = 0) -> "Readings":
        """The readings from day `first` of a run on."""
        read = first + np.flatnonzero(~np.isnan(run.observed[first:]))
        head, soil = run.observed, run.filling["production"]
        days = run.dates[read].astype(np.int64)
        return cls(days, head[read], run.simulated[read], soil[read], waves(days))


class Terms(NamedTuple):
    """One regression's terms for the mean and the spread of the change, along a last axis."""

    shift: Floats
    spread: Floats


def waves(days: Integers) -> Floats:
    """The harmonics of the year on those days, along a last axis."""
    angles = np.multiply.outer(days, 2 * np.pi / 365.25 * np.arange(1, WAVES // 2 + 1))
    return np.concatenate([np.cos(angles), np.sin(angles)], axis=-1)


def days_stood_for(days: Integers) -> Floats:
    """Each reading's weight, so that a year counts alike whether it was dipped or logged."""
    return np.diff(days, prepend=days[:1] - 1).clip(max=_LONGEST_WEIGHT).astype(float)


def usual_course(readings: Readings) -> Floats:
    """The mean and harmonics of the head and of the simulation, then the usual size of each move.

    It is [head or simulation, coefficient]. The last column has the head's standard deviation,
    and the soil's mean filling.
    """
    days, both = readings.days, np.stack([readings.head, readings.simulated])
    design, means = np.column_stack([np.ones(len(days)), readings.waves]), both.mean(axis=1)
    # A light penalty keeps the cycle tame in a season when the well is never read.
    normal = design.T @ design + np.diag([0] + [1 + 0.002 * len(days)] * WAVES)
    cycles = np.linalg.solve(normal, design.T @ (both.T - means)).T
    anomaly, simulated = both - means[:, np.newaxis] - cycles @ design.T
    cycles[:, 0] += means
    moves = [_moves(series, days).mean() + 1e-9 for series in (anomaly, anomaly - simulated)]
    return np.column_stack([cycles, moves, [readings.head.std(), readings.soil.mean()]])


def cycles_so_far(readings: Readings, usual: Floats) -> Floats:
    """The harmonics [reading, head or simulation, wave], amended by the readings up to each one.

    Pumping and river works change a well's seasons, and the fit may have seen other decades.
    """
    days = readings.days
    weights = days_stood_for(days)
    seen = (faded_sum(weights, days, _SEASON_MEMORY) + _SEASON_PRIOR) / 2
    amended = np.empty((len(days), 2, WAVES))
    for row, anomaly in enumerate(_anomalies(readings, usual)):
        left = weights * _above_mean(anomaly, days, 700)
        for column, wave in enumerate(readings.waves.T):
            amended[:, row, column] = faded_sum(left * wave, days, _SEASON_MEMORY) / seen
    return amended + usual[:, 1 : 1 + WAVES]


def terms_of(readings: Readings, usual: Floats) -> tuple[Terms, Terms]:
    """The terms of the model's correction, and those of persistence. None reads a later day.

    Shifts are in metres. The error counts only against its own recent means, because its level
    drifts over the years.
    """
    days, head = readings.days, readings.head
    anomaly, simulated = _anomalies(readings, usual)
    error, deviation, one = anomaly - simulated, usual[0, -1], np.ones(len(days))
    shared = [deviation * one, *(_above_mean(head, days, span) for span in (7, 30))]
    level = np.tanh((head - usual[0, 0]) / (2 * deviation))
    setting = [one, level, *readings.waves.T[[0, 1, 3, 4]]]

    def terms(series: Floats, usual_move: float, others: list[Floats]) -> Terms:
        recent = [_above_mean(series, days, span) for span in (2, 7, 30, 365)]
        moves = _moves(series, days) / usual_move
        unrest = [np.log(_faded_mean(moves, days, span) + 0.1) for span in (10, 60)]
        return Terms(np.column_stack(shared + recent + others), np.column_stack(setting + unrest))

    soil = deviation * (readings.soil - usual[1, -1])
    return (
        terms(error, usual[1, -2], [simulated, _above_mean(simulated, days, 120), soil]),
        terms(
            anomaly, usual[0, -2], [anomaly, *(_above_mean(anomaly, days, s) for s in (120, 1500))]
        ),
    )


def _anomalies(readings: Readings, usual: Floats) -> Floats:
    cycles = usual[:, :1] + usual[:, 1 : 1 + WAVES] @ readings.waves.T
    return np.asarray(np.stack([readings.head, readings.simulated]) - cycles)


def _moves(values: Floats, days: Integers) -> Floats:
    """How far each reading is from those just before, scaled to one day as for a random walk."""
    moves = np.abs(values[1:] - _faded_mean(values, days, 3)[:-1]) / np.sqrt(np.diff(days))
    return np.append(0.0, moves)[: len(days)]


def _above_mean(values: Floats, days: Integers, span: float) -> Floats:
    return values - _faded_mean(values, days, span)


def _faded_mean(values: Floats, days: Integers, span: float) -> Floats:
    return faded_sum(values, days, span) / faded_sum(np.ones(len(days)), days, span)


@kernel
def faded_sum(values: Floats, days: Integers, span: float) -> Floats:
    """The sum of the values so far, each weighted by exp(−age / span)."""
    sums, daily = values.copy(), np.exp(-1 / span)
    for row in range(1, len(sums)):
        sums[row] += sums[row - 1] * daily ** (days[row] - days[row - 1])
    return sums
