"""One reservoir, run day by day for every member at once. Volumes are in any one unit."""

from typing import NamedTuple

import numpy as np

from tage.core.arrays import Floats


class Operation(NamedTuple):
    """[member, day]. Storage is at the end of the day, and `lacking` was wanted but not there."""

    outflow: Floats
    spill: Floats
    storage: Floats
    lacking: Floats


def operate(storage: float, capacity: float, inflow: Floats, wanted: Floats) -> Operation:
    """Let out what is wanted while there is water, and spill what does not fit."""
    outflow, spill, left = np.empty((3, *inflow.shape))
    held = np.full(len(inflow), float(storage))
    for day in range(inflow.shape[1]):
        held = held + inflow[:, day]
        outflow[:, day] = np.clip(held, 0, wanted[:, day])
        held = held - outflow[:, day]
        spill[:, day] = np.maximum(held - capacity, 0)
        held = left[:, day] = np.minimum(held, capacity)
    return Operation(outflow, spill, left, wanted - outflow)
