"""A simulated well for the tutorial: an aquifer that fills as GR4J's routing store does."""

import numpy as np
import pandas as pd

from tage.models import MODELS, Forcing
from tage.workflows.demo.weather import generator, red_noise

_PARAMETERS = np.array([174, -1.64, 3000, 1.28])
_BASE_M, _METRES_PER_MM = 40.0, 0.04
_WARM_UP = "1992"


def simulated_well(weather: pd.DataFrame, last_day: str) -> pd.DataFrame:
    """Daily rain and PET up to a day, with a head that is read every Monday."""
    days = weather.loc[:last_day, ["precip_mm", "pet_mm"]]
    forcing = Forcing(days["precip_mm"].to_numpy(), days["pet_mm"].to_numpy())
    stored = MODELS["gr4j"].simulate(forcing, _PARAMETERS).stores["routing"]
    heads = _BASE_M + _METRES_PER_MM * stored + 0.1 * red_noise(generator(1), len(days), memory=60)
    is_read = pd.DatetimeIndex(days.index).day_of_week == 0
    return days.assign(head_m=np.where(is_read, heads.round(2), np.nan)).loc[_WARM_UP:]
