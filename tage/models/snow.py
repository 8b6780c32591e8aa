"""CemaNeige (Valéry et al. 2014): a snow pack per elevation band, ahead of a model."""

from typing import NamedTuple

import numpy as np

from tage.core.arrays import Floats
from tage.core.errors import SettingsError
from tage.core.jit import inlined
from tage.core.simd import Operand, Vector, exceeds, maximum, minimum
from tage.models.parameters import Parameter

PARAMETERS = (
    Parameter("CTG", "", 0.0, 1.0),
    Parameter("Kf", "mm/°C/day", 0.5, 20.0, scale="log"),
)

SNOWY = "cemaneige_"  # what the name of a model with snow begins with
FULL_COVER_SHARE = 0.9  # of a year's snowfall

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
    """Five elevation bands from the `hypsometry`, or a single band without it.

    The hypsometry holds elevations at even percentiles of the area, from 0 to 100.

    Full cover is 0.9 of the mean annual snowfall, so give the calibration period's weather alone.
    """
    heights = np.zeros(1)
    if hypsometry is not None:
        heights = np.interp(_BAND_PERCENTILES, np.linspace(0, 100, len(hypsometry)), hypsometry)
        heights -= np.median(heights)
    warming, wetting = -_COOLING_PER_M * heights, np.exp(_WETTING_PER_M * heights)
    wetting /= wetting.mean()
    snowfall = precip @ solid_share(temp[:, np.newaxis] + warming) * wetting / len(precip)
    return Bands(warming, wetting, np.maximum(FULL_COVER_SHARE * 365.25 * snowfall, 1e-3))


def with_snowfall(bands: Bands, snowfall_mm: Floats) -> Bands:
    """Those bands with a mean yearly snowfall that is given, for all of them or for each."""
    count = len(bands.warming)
    if len(snowfall_mm) not in (1, count) or not (snowfall_mm > 0).all():
        raise SettingsError(f"snowfall_mm must be a positive depth, or a list of {count}.")
    return bands._replace(full_cover=FULL_COVER_SHARE * snowfall_mm * np.ones(count))


def solid_share(temp: Floats) -> Floats:
    """The share of precipitation that falls as snow: all at −1 °C, none at 3 °C."""
    return np.clip((3 - temp) / 4, 0, 1)


@inlined
def melt(
    pack: Vector,
    cold: Vector,
    precip: Vector,
    temp: Vector,
    inertia: Vector,
    melt_rate: Vector,
    per_cover: Operand,
) -> tuple[Vector, Vector, Vector]:
    """One band over one day: its new pack and thermal state, and its rain and melt.

    `inertia` is CTG, `melt_rate` is Kf, and `per_cover` is 1 / `Bands.full_cover`.
    """
    solid = precip * minimum(maximum((3.0 - temp) * 0.25, 0.0), 1.0)
    depth = pack + solid
    cold = minimum(temp + inertia * (cold - temp), 0.0)
    potential = minimum(depth, melt_rate * maximum(temp, 0.0)) * exceeds(cold, _THAWED)
    melted = potential * (0.1 + 0.9 * minimum(depth * per_cover, 1.0))
    # A trace of snow would shrink for ever, into numbers that are slow to compute with.
    return (depth - melted) * exceeds(depth, 1e-9), cold, precip - solid + melted
