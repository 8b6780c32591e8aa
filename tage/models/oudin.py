"""Potential evapotranspiration from temperature and latitude (Oudin et al. 2005)."""

import numpy as np

from tage.core.arrays import Floats, Integers


def oudin_pet(day_of_year: Integers, temperature: Floats, latitude: float) -> Floats:
    """PET in mm/day, from the mean temperature in °C and the latitude in degrees north."""
    phi = np.radians(latitude)
    declination = 0.4093 * np.sin(day_of_year / 58.1 - 1.405)
    noon_sun = np.maximum(0.001, np.cos(phi - declination))
    swing = np.cos(phi) * np.cos(declination)
    half_day = np.arccos(np.clip(1 - noon_sun / swing, -1, 1))
    mean_sun = np.maximum(0.001, noon_sun + swing * (np.sinc(half_day / np.pi) - 1))
    radiation = 446 * half_day * mean_sun * (1 + np.cos(day_of_year / 58.1) / 30)
    return np.asarray(radiation * np.maximum(0, temperature + 5) / 2850)
