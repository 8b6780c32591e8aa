"""Random series for the generated examples."""

import numpy as np

from tage.core.arrays import Floats


def generator(seed: int) -> np.random.RandomState:
    """NumPy's older random generator, because its stream is promised never to change."""
    return np.random.RandomState(seed)


def red_noise(random: np.random.RandomState, steps: int, memory: int) -> Floats:
    """A standard normal series whose correlation fades over `memory` steps."""
    weights = np.exp(-np.arange(8 * memory) / memory)
    white = random.standard_normal(steps + len(weights) - 1)
    return np.convolve(white, weights / np.linalg.norm(weights), mode="valid")
