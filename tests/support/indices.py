"""Drought indices by xclim, and records put straight into an archive."""

import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import xarray as xr

# Their running mean of zeros can be just under zero, which no gamma law takes.
_EXACT = {"use_bottleneck": False, "use_numbagg": False}


def store(archive, days, basin="A", area_km2=None, lat=None):
    """Store days as they are, without the loaders' checks and conversions."""
    archive.execute(
        "INSERT INTO basin (basin, area_km2, lat) VALUES ($basin, $area, $lat)",
        basin=basin,
        area=area_km2,
        lat=lat,
    )
    with archive.staged("given", pa.Table.from_pandas(days.reset_index().assign(basin=basin))):
        archive.execute("INSERT INTO observation BY NAME FROM given")


def differences(archive, basin, windows=(1, 3, 6, 12), years=(None, None)):
    """For each variable and window, how far a basin's indices are from xclim's."""
    from lmoments3.distr import glo
    from xclim.compute.stats import standardized_index

    days = archive.query("FROM observation WHERE basin = $basin ORDER BY date", basin=basin)
    days = days.set_index(pd.DatetimeIndex(days["date"], name="time"))
    found = archive.query("FROM drought_index WHERE basin = $basin ORDER BY month", basin=basin)
    gamma = {"dist": "gamma", "method": "ML", "zero_inflated": True, "fitkwargs": {"floc": 0}}
    logistic = {"dist": glo, "method": "PWM", "zero_inflated": False, "fitkwargs": {}}
    start, end = (year and str(year) for year in years)
    rows = []
    for variable, daily, law in [
        ("rain", days["precip_mm"], gamma),
        ("flow", days["flow_mm"], gamma),
        ("rain less pet", days["precip_mm"] - days["pet_mm"], logistic),
    ]:
        months = daily.resample("MS")
        lengths = months.mean().index.days_in_month
        amounts = months.mean().where(lengths - months.count() <= 3)
        amounts = (amounts if variable == "flow" else amounts * lengths).to_xarray()
        for window in windows:
            with warnings.catch_warnings(action="ignore"), xr.set_options(**_EXACT):
                theirs = standardized_index(
                    amounts, "MS", window, cal_start=start, cal_end=end, **law
                ).to_numpy()
            ours = found[(found["variable"] == variable) & (found["months"] == window)]
            errors = np.abs(ours["value"] - theirs.clip(-5, 5))
            zeros = (errors.notna() & (ours["amount"] == 0)).sum()
            rows.append(
                (variable, window, ours["value"].count(), errors.count(), zeros, errors.max())
            )
    return pd.DataFrame(
        rows, columns=["variable", "months", "rated", "compared", "zeros", "largest"]
    )
