"""Choosing basins, and reading their daily records out of the archive."""

from collections.abc import Sequence
from datetime import date
from difflib import get_close_matches

import numpy as np
import pandas as pd

from tage.archive import Archive
from tage.core.errors import DataError, SettingsError
from tage.core.gaps import name_gaps
from tage.core.monitor import Monitor
from tage.models import Forcing
from tage.models.record import Record


def select_basins(
    archive: Archive, basins: str | Sequence[str] | None, table: str = "observation"
) -> list[str]:
    """The codes asked for, once each. If none is, all that have rows in a table of observations."""
    known = archive.column("SELECT basin FROM basin ORDER BY basin")
    if not known:
        raise DataError(f"{archive.path} holds no basin. Load one with `tage ingest FILE`.")
    if not basins and not (
        basins := archive.column(f"SELECT DISTINCT basin FROM {table} ORDER BY basin")
    ):
        kind = "daily" if table == "observation" else "hourly"
        raise DataError(f"{archive.path} holds no {kind} record. Load one with `tage ingest FILE`.")
    asked = [basins] if isinstance(basins, str) else list(dict.fromkeys(basins))
    for basin in asked:
        if basin not in known:
            hint = "".join(f"Did you mean '{c}'? " for c in get_close_matches(basin, known, n=1))
            raise DataError(f"Unknown basin '{basin}'. {hint}`tage status` lists the basins.")
    return asked


def modelled_basins(
    archive: Archive, basins: str | Sequence[str] | None, monitor: Monitor
) -> list[str]:
    """The codes asked for. If none is, lone rain and flow gauges are passed over among basins."""
    chosen = select_basins(archive, basins)
    if basins:
        return chosen
    whole = archive.column(
        """
        SELECT basin FROM observation GROUP BY basin
        HAVING count(precip_mm) > 0 AND count(coalesce(flow_mm, flow_m3s)) > 0 ORDER BY basin
        """
    )
    if whole and (lone := sorted(set(chosen) - set(whole))):
        monitor.note(f"Passed over, for having only rain or only flow: {', '.join(lone)}.")
    return whole or chosen


def require_basin_column(file: object, rows: pd.DataFrame, basins: Sequence[str]) -> None:
    """Refuse a file that would serve several basins without saying which rows are whose."""
    if "basin" not in rows and len(basins) > 1:
        raise SettingsError(f"{file} names no basin. Add a column for it, or give one --basin.")


def area_km2(archive: Archive, basin: str) -> float:
    """The area that a flow in m³/s needs."""
    (area,) = archive.column("SELECT area_km2 FROM basin WHERE basin = $code", code=basin)
    if area is None:
        raise DataError(f"Basin {basin} has no area to convert m³/s with. Ingest it with --area.")
    return float(area)


def read_record(
    archive: Archive, basin: str, fill: str = "none", until: date | None = None
) -> Record:
    """Read a basin's record, up to `until`. A gap in forcing is refused, unless `fill` is given.

    `climatology` takes the calendar day's mean weather; `dry` does too, but with no rain.
    """
    days = archive.query(
        """
        SELECT date, precip_mm, pet_mm, temp_c, flow_mm, flow_m3s FROM trusted_observation
        WHERE basin = $basin AND date <= $until ORDER BY date
        """,
        basin=basin,
        until=until or date.max,
    ).set_index("date")
    if days.empty and until:
        raise DataError(f"Basin {basin} has no data up to {until}. Give a later --date.")
    _refuse_missing_variables(basin, days)
    forced = days.index[days["precip_mm"].notna() & days["pet_mm"].notna()]
    if forced.empty:
        raise DataError(f"Basin {basin} has no day with both rain and PET. Ingest them.")
    calendar = pd.date_range(forced[0], forced[-1])
    days = days.reindex(calendar)
    dates = calendar.to_numpy().astype("datetime64[D]")
    forcing = days[["precip_mm", "pet_mm"]]
    missing = forcing.isna().any(axis=1).to_numpy()
    if missing.any():
        if fill == "none":
            raise DataError(
                f"Basin {basin} has a gap in rain or PET: {name_gaps(dates[missing])}. "
                "Ingest the missing values, or choose --fill dry or --fill climatology."
            )
        usual = _usual(forcing)
        forcing = forcing.fillna(usual.assign(precip_mm=0.0) if fill == "dry" else usual)
    temp = days[["temp_c"]] if fill == "none" else days[["temp_c"]].fillna(_usual(days[["temp_c"]]))
    (hypsometry,) = archive.column("SELECT hypsometry_m FROM basin WHERE basin = $code", code=basin)
    return Record(
        basin,
        dates,
        Forcing(
            forcing["precip_mm"].to_numpy(), forcing["pet_mm"].to_numpy(), temp["temp_c"].to_numpy()
        ),
        days["flow_mm"].to_numpy(),
        filled_days=int(missing.sum()),
        hypsometry=np.array(hypsometry) if hypsometry else None,
    )


def _usual(days: pd.DataFrame) -> pd.DataFrame:
    """Each calendar day's mean."""
    dates = pd.DatetimeIndex(days.index)
    means = days.groupby([dates.month, dates.day]).transform("mean")
    return means.interpolate(limit_direction="both")


def _refuse_missing_variables(basin: str, days: pd.DataFrame) -> None:
    has = days.notna().any()
    if not has["precip_mm"]:
        problem = "no daily rain. Ingest a file with rain under the same --basin"
    elif not has["pet_mm"] and has["temp_c"]:
        problem = "no PET, and no latitude to compute it. Ingest it again with --lat or --basins"
    elif not has["pet_mm"]:
        problem = "neither PET nor temperature. Ingest either under the same --basin"
    elif not has["flow_mm"] and has["flow_m3s"]:
        problem = "flows in m³/s but no area. Ingest it again with --area or --basins"
    elif not has["flow_mm"]:
        problem = "no flow. Ingest a file with flows under the same --basin"
    else:
        return
    raise DataError(f"Basin {basin} has {problem}.")
