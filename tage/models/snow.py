"""CemaNeige (Valéry et al. 2014): a snow pack per elevation band, ahead of a model."""

from typing import NamedTuple

import numpy as np

from tage.core.arrays import Floats
from tage.core.jit import kernel
from tage.models.parameters import Parameter

PARAMETERS = (
    Parameter("CTG", "", 0.0, 1.0),
    Parameter("Kf", "mm/°C/day", 0.5, 20.0, scale="log"),
)

_BAND_PERCENTILES = 10, 30, 50, 70, 90
_COOLING_PER_M = 0.0055
_WETTING_PER_M = 0.00041
_THAWED = -1e-5  # a thermal state of 0, give or take the rounding of single precision


class Bands(NamedTuple):
    """Each band's difference from the basin's weather, and the pack that covers it wholly."""

    warming: Floats  # °C
    wetting: Floats  # factor on precipitation
    full_cover: Floats  # mm


NO_BANDS = Bands(np.empty(0), np.empty(0), np.empty(0))


def elevation_bands(precip: Floats, temp: Floats, hypsometry: Floats | None) -> Bands:
    """Five bands given elevations at even percentiles from 0 to 100, otherwise one.

    Full cover is 0.9 of the mean annual snowfall, so give the calibration period's weather alone.
    """
    heights = np.zeros(1)
    if hypsometry is not None:
        heights = np.interp(_BAND_PERCENTILES, np.linspace(0, 100, len(hypsometry)), hypsometry)
        heights -= np.median(heights)
    warming, wetting = -_COOLING_PER_M * heights, np.exp(_WETTING_PER_M * heights)
    wetting /= wetting.mean()
    snowfall = precip @ solid_share(temp[:, np.newaxis] + warming) * wetting / len(precip)
    return Bands(warming, wetting, np.maximum(0.9 * 365.25 * snowfall, 1e-3))


def solid_share(temp: Floats) -> Floats:
    """The share of precipitation that falls as snow: all at −1 °C, none at 3 °C."""
    return np.clip((3 - temp) / 4, 0, 1)


@kernel
def melt(
    precip: Floats,
    temp: Floats,
    bands: Bands,
    x: Floats,
    pack: Floats,
    cold: Floats,
    history: Floats,
    water: Floats,
) -> None:
    """Add the bands' mean rain and melt to `water` [day, lane]. `x` ends with CTG and Kf.

    `pack` and the thermal state `cold` are [band, lane], advanced in place. They are copied into
    `history` [pack or cold, band, day, lane] if it has room for the days.
    """
    real = water.dtype.type
    inertia, melt_rate, count = x[-2], x[-1], len(bands.warming)
    for band in range(count):
        warming, wetting = real(bands.warming[band]), real(bands.wetting[band])
        per_cover, weight = real(1 / bands.full_cover[band]), real(1 / count)
        snow, thermal = pack[band], cold[band]
        for day in range(water.shape[0]):
            for lane in range(water.shape[1]):
                t, p = temp[day, lane] + warming, precip[day, lane] * wetting
                solid = p * min(max((real(3) - t) * real(0.25), real(0)), real(1))
                depth = snow[lane] + solid
                state = min(t + inertia[lane] * (thermal[lane] - t), real(0))
                is_ripe = real(state > real(_THAWED))
                potential = min(depth, melt_rate[lane] * max(t, real(0))) * is_ripe
                melted = potential * (real(0.1) + real(0.9) * min(depth * per_cover, real(1)))
                # A trace of snow would shrink for ever, into numbers that are slow to compute with.
                snow[lane], thermal[lane] = (depth - melted) * real(depth > real(1e-9)), state
                water[day, lane] += weight * (p - solid + melted)
            if history.shape[2]:
                for lane in range(water.shape[1]):
                    history[0, band, day, lane] = snow[lane]
                    history[1, band, day, lane] = thermal[lane]
