"""Fitting the head model to a well's readings, however seldom it is read."""

import numpy as np

from tage.calibration.least_squares import least_squares, non_negative
from tage.core.arrays import Floats
from tage.models import Forcing
from tage.models.head import SHAPE, stacked, unit_paths

_MOST_READINGS = 1500  # neighbouring days of a logger say much the same
_CHANGE_DAYS = 30
_CHANGE_WEIGHT = 4.0  # a forecast starts from a reading, so changes matter more than levels
_PRIOR = 0.01  # keeps a parameter that the readings say nothing of in the middle of its range


def fit_heads(forcing: Forcing, heads: Floats) -> Floats:
    """The parameters that best reproduce the heads and their monthly changes.

    `heads` is NaN on the days that must not be learnt from. All earlier weather is warm-up.
    """
    days = np.flatnonzero(~np.isnan(heads))
    days = days[:: -(-len(days) // _MOST_READINGS)]
    weather, read = stacked(forcing[: days[-1] + 1]), heads[days]
    later = np.minimum(np.searchsorted(days, days + 0.8 * _CHANGE_DAYS), len(days) - 1)
    earlier = np.flatnonzero(days[later] - days <= 3 * _CHANGE_DAYS)
    later = later[earlier]
    changes = read[later] - read[earlier]
    weight = (
        _CHANGE_WEIGHT * read.std() / max(float(np.sqrt(np.mean(changes**2))), 0.1 * read.std())
    )
    scale = read.std() * np.sqrt(len(read))
    target = np.concatenate([read - read.mean(), weight * changes])

    def solved(point: Floats) -> tuple[Floats, Floats]:
        shape = np.array([parameter.at(at) for parameter, at in zip(SHAPE, point, strict=True)])
        paths, usual = unit_paths(weather, shape, days)
        means = paths.mean(axis=0)
        design = np.concatenate([paths - means, weight * (paths[later] - paths[earlier])])
        gains = non_negative(design, target)
        left = np.concatenate([(target - design @ gains) / scale, _PRIOR**0.5 * (point - 0.5)])
        return left, np.concatenate([shape, [read.mean() - means @ gains], gains, usual])

    return solved(least_squares(lambda point: solved(point)[0], len(SHAPE)))[1]
