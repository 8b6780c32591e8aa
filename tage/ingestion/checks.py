"""Doubts about a basin's record that do not justify refusing it."""

from collections.abc import Iterator

import numpy as np

from tage.ingestion.merging import MM_KM2_PER_M3S, VALUES, StoredRecord

_YEAR = 365
_RUNOFF_RATIO = 0.02, 1.5
_ANNUAL_RAIN_MM = 50, 8000
_DAILY_RAIN_MM = 600
_AREA_TOLERANCE = 0.2


def doubts(record: StoredRecord) -> Iterator[str]:
    """What looks like a wrong unit, a wrong area, or a missing fact."""
    basin, days = record.basin, record.days
    has = {name: days[name].count() > 0 for name in VALUES}
    if has["flow_m3s"] and basin.area_km2 is None and not has["flow_mm"]:
        yield "Without an area, flows cannot be modelled. Give --area or --basins."
    if has["temp_c"] and not has["pet_mm"]:
        yield "Without a latitude, PET cannot be computed. Give --lat or --basins."
    if len(days) > 2 and np.diff(days.index).min() > np.timedelta64(1, "D"):
        yield "No two days follow each other. TAGE needs daily values."

    rain = days["precip_mm"]
    if rain.max() > _DAILY_RAIN_MM:
        yield f"Rain of {rain.max():g} mm on {rain.idxmax():%Y-%m-%d} is implausible. Check it."
    annual = rain.mean() * _YEAR
    if rain.count() >= _YEAR and not _ANNUAL_RAIN_MM[0] <= annual <= _ANNUAL_RAIN_MM[1]:
        yield f"Rainfall of {annual:.0f} mm a year is implausible. Check its unit."
    both = days[["precip_mm", "flow_mm"]].dropna()
    if len(both) >= _YEAR and both["precip_mm"].any():
        ratio = both["flow_mm"].sum() / both["precip_mm"].sum()
        if not _RUNOFF_RATIO[0] <= ratio <= _RUNOFF_RATIO[1]:
            yield f"A runoff ratio of {ratio:.3g} is implausible. Check the flow unit and the area."

    flows = days[["flow_mm", "flow_m3s"]].dropna().sum()
    if basin.area_km2 and flows["flow_mm"] > 10:  # below that, rounding could explain a mismatch
        implied = MM_KM2_PER_M3S * flows["flow_m3s"] / flows["flow_mm"]
        if abs(implied / basin.area_km2 - 1) > _AREA_TOLERANCE:
            yield (
                f"Flows in mm and in m³/s imply {implied:.4g} km², not {basin.area_km2:g}. "
                "Models use the flows in mm. Check the area."
            )
