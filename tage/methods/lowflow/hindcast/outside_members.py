"""Checking another system's members against the basin's observed flows."""

import pandas as pd

from tage.archive import Archive
from tage.archive.kinds import refuse_wells
from tage.archive.records import select_basins
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.loaders import ReadOptions, Source

DOUBT = "imported flow"

_BEYOND_THE_RECORD = 50  # times the highest flow
_FEW_SHARE = 0.1
_ODD = 8  # times the usual flow, or as many times less


def plausible_members(
    archive: Archive,
    basin: str,
    rows: pd.DataFrame,
    source: Source,
    options: ReadOptions,
    monitor: Monitor,
) -> tuple[pd.DataFrame, dict[str, float]]:
    """Check the members' flows against the record. Returns the rows, and any doubt's figure.

    A few flows far above the record probably mark missing values. Many suggest a wrong unit.
    """
    refuse_wells(archive, select_basins(archive, basin))
    name = "flow_mm" if "flow_mm" in rows else "flow_m3s"
    ((highest, usual),) = archive.rows(
        f"""
        SELECT max({name}), median({name}) FILTER (month(date) IN $months)
        FROM trusted_observation WHERE basin = $basin
        """,
        basin=basin,
        months=rows["date"].dt.month.unique().tolist(),
    )
    unit, flows = "mm/day" if name == "flow_mm" else "m³/s", rows[name]
    if highest and (beyond := flows > _BEYOND_THE_RECORD * highest).any():
        found = (
            f"{source}: {beyond.sum():,} of {flows.count():,} flows are far above basin {basin}'s "
            f"highest of {highest:.3g} {unit}, such as {flows[beyond].iloc[0]:g}."
        )
        if beyond.mean() > _FEW_SHARE and flows[beyond].nunique() > 1:
            raise DataError(f"{found} Check their unit, and state it in the header.")
        if not options.drop_impossible:
            raise DataError(f"{found} If they mark missing values, add --drop-impossible.")
        monitor.warn(f"{found} They are gaps.")
        flows = flows.mask(beyond)
    doubts = {}
    if usual and not usual / _ODD < flows.median() < usual * _ODD:
        doubts[DOUBT] = float(flows.median() / usual)
        monitor.warn(
            f"{source}: its median flow is {flows.median():.3g} {unit}, and basin {basin}'s is "
            f"{usual:.3g} in those months. Check its unit."
        )
    return rows.assign(**{name: flows}), doubts
