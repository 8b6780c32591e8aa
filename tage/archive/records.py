"""Choosing basins, and reading their daily records out of the archive."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from difflib import get_close_matches

import numpy as np
import pandas as pd

from tage.archive import Archive
from tage.core.errors import DataError, SettingsError
from tage.core.gaps import name_gaps
from tage.core.monitor import Monitor
from tage.loaders.places import Place
from tage.loaders.source import Source
from tage.loaders.vocabulary import INFLUENCES
from tage.models import Forcing
from tage.models.influence import Influence
from tage.models.record import Record

FORCING = ["precip_mm", "pet_mm"]

_REVISED = timedelta(120)  # ERA5 replaces its first release within three months
_FEWEST_SETTLED_FLOWS = 6 * 365


def select_basins(
    archive: Archive, basins: str | Sequence[str] | None, table: str = "observation"
) -> list[str]:
    """Check the codes asked for, and drop repeats. By default, take all with rows in `table`."""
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
    """Return the codes asked for, or by default the basins that have both rain and flow.

    If no basin has both, all are returned, so that each is refused with its own reason.
    """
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


def require_basin_column(file: Source, rows: pd.DataFrame, basins: Sequence[str]) -> None:
    """Refuse a file that would serve several basins without saying which rows are whose."""
    if "basin" not in rows and len(basins) > 1:
        raise SettingsError(
            file.worded(f"{file} names no basin. Add a column for it, or give one --basin.")
        )


def area_km2(archive: Archive, basin: str) -> float:
    """Return a basin's area for converting m³/s, and refuse a basin that has none."""
    (area,) = archive.column("SELECT area_km2 FROM basin WHERE basin = $code", code=basin)
    if area is None:
        raise DataError(f"Basin {basin} has no area to convert m³/s with. Ingest it with --area.")
    return float(area)


def places(archive: Archive, basins: Sequence[str] | None = None) -> list[Place]:
    """Return the position, area and outline of some basins, or of all."""
    rows = archive.rows(
        """
        SELECT basin, lat, lon, basin.area_km2, geojson FROM basin
        LEFT JOIN basin_outline USING (basin)
        WHERE coalesce(basin IN CAST($codes AS VARCHAR[]), true) ORDER BY basin
        """,
        codes=basins and list(basins),
    )
    return [Place(*row) for row in rows]


def settled(archive: Archive, record: Record) -> Record | None:
    """Cut a fetched record at the end of the last quarter that its services no longer revise.

    A fit on that part does not go stale every morning. Returns None if the record was not fetched,
    or if that part has too few flows.
    """
    quarter = pd.Period(record.last_day - _REVISED, "Q") - 1
    days = (quarter.end_time.date() - record.dates[0].item()).days + 1
    if not archive.rows("FROM station WHERE basin = $code", code=record.basin):
        return None
    enough = np.isfinite(record.flow[: max(days, 0)]).sum() >= _FEWEST_SETTLED_FLOWS
    return record[:days] if enough else None


def read_record(
    archive: Archive, basin: str, fill: str = "none", until: date | None = None
) -> Record:
    """Read a basin's record, up to `until`. A gap in forcing is refused, unless `fill` is given.

    `climatology` fills a gap with the calendar day's mean weather, and `dry` also sets its rain to
    zero. The last days are left out if their weather is provisional.
    """
    days = read_days(archive, basin, until)
    lasting = days[FORCING][days["provisional"] != 1].dropna()
    if lasting.empty:
        raise DataError(f"Basin {basin} has only provisional weather. Fetch its earlier years.")
    days, filled_days = unbroken(basin, days.loc[: lasting.index[-1]], fill)
    return replace(as_record(archive, basin, days), filled_days=filled_days)


def unbroken(basin: str, days: pd.DataFrame, fill: str) -> tuple[pd.DataFrame, int]:
    """Fill the gaps in rain and PET, or refuse them. Return the days, and how many had a gap."""
    missing = days.index[days[FORCING].isna().any(axis=1)].to_numpy().astype("datetime64[D]")
    if len(missing) and fill == "none":
        raise DataError(
            f"Basin {basin} has a gap in rain or PET: {name_gaps(missing)}. "
            "Ingest the missing values, or choose --fill dry or --fill climatology."
        )
    return filled(days, fill), len(missing)


def read_days(archive: Archive, basin: str, until: date | None) -> pd.DataFrame:
    """Every day from the first with rain and PET, to the last with those or with a flow."""
    days = archive.query(
        """
        SELECT
            date, precip_mm, pet_mm, temp_c, flow_mm, flow_m3s, withdrawal_mm, release_mm,
            withdrawal_m3s, release_m3s,
            CAST(is_doubtful(flow_quality) AS DOUBLE) AS doubtful,
            CAST(weather_provisional AS DOUBLE) AS provisional
        FROM trusted_observation WHERE basin = $basin AND date <= $until ORDER BY date
        """,
        basin=basin,
        until=until or date.max,
    ).set_index("date")
    if days.empty and until:
        raise DataError(f"Basin {basin} has no data up to {until}. Give a later --date.")
    return modelled_days(basin, days)


def modelled_days(basin: str, days: pd.DataFrame, *, with_flow: bool = True) -> pd.DataFrame:
    """Keep every day from the first with rain and PET, to the last with those or with a flow.

    `days` has the columns of `observation`. It is refused if it lacks a variable that a model
    needs.
    """
    _refuse_missing_variables(basin, days, with_flow=with_flow)
    forced = days[FORCING].dropna().index
    if forced.empty:
        raise DataError(f"Basin {basin} has no day with both rain and PET. Ingest them.")
    last = max([forced[-1], *days["flow_mm"].dropna().index[-1:]])
    return days.reindex(pd.date_range(forced[0], last))


def filled(days: pd.DataFrame, fill: str) -> pd.DataFrame:
    """Fill the gaps in weather, in the way that `read_record` describes for `fill`."""
    gaps = days[[*FORCING, "temp_c"]].isna()
    if fill == "none" or not (gaps.any() & ~gaps.all()).any():
        return days
    usual = _usual(days[[*FORCING, "temp_c"]])
    return days.fillna(usual.assign(precip_mm=0.0) if fill == "dry" else usual)


def as_record(archive: Archive, basin: str, days: pd.DataFrame) -> Record:
    """Make a `Record` of days with no gap in forcing, with what the archive knows of the basin."""
    dates = days.index.to_numpy().astype("datetime64[D]")
    (hypsometry,) = archive.column("SELECT hypsometry_m FROM basin WHERE basin = $code", code=basin)
    vouched = np.zeros(len(dates), bool)
    for first, last in archive.rows(
        "SELECT first_day, last_day FROM vouched_period WHERE basin = $code", code=basin
    ):
        vouched |= (dates >= np.datetime64(first)) & (dates <= np.datetime64(last))
    record = record_of(basin, days, hypsometry)
    return replace(record, doubtful=days["doubtful"].to_numpy() == 1, vouched=vouched)


def record_of(basin: str, days: pd.DataFrame, hypsometry: list[float] | None) -> Record:
    """Make a `Record` of the days, with naturalised flows if there are withdrawals or releases."""
    dates = days.index.to_numpy().astype("datetime64[D]")
    record = Record(
        basin,
        dates,
        Forcing(*(days[name].to_numpy() for name in (*FORCING, "temp_c"))),
        days["flow_mm"].to_numpy(),
        hypsometry=np.array(hypsometry) if hypsometry else None,
    )
    managed = (days[name].to_numpy() for name in ("withdrawal_mm", "release_mm"))
    return record.under(Influence.of(dates, *managed))


def _usual(days: pd.DataFrame) -> pd.DataFrame:
    """Each calendar day's mean."""
    dates = pd.DatetimeIndex(days.index)
    means = days.groupby([dates.month, dates.day]).transform("mean")
    return means.interpolate(limit_direction="both")


def _refuse_missing_variables(basin: str, days: pd.DataFrame, *, with_flow: bool) -> None:
    has = days.notna().any()
    if not has["precip_mm"]:
        problem = "no daily rain. Ingest a file with rain under the same --basin"
    elif not has["pet_mm"] and has["temp_c"]:
        problem = "no PET, and no latitude to compute it. Ingest it again with --lat or --basins"
    elif not has["pet_mm"]:
        problem = "neither PET nor temperature. Ingest either under the same --basin"
    elif with_flow and not has["flow_mm"] and has["flow_m3s"]:
        problem = "flows in m³/s but no area. Ingest it again with --area or --basins"
    elif with_flow and not has["flow_mm"]:
        problem = "no flow. Ingest a file with flows under the same --basin"
    elif any(has[f"{name}_m3s"] and _is_unconverted(days, name) for name in INFLUENCES):
        problem = "withdrawals or releases in m³/s but no area. Ingest it with --area or --basins"
    else:
        return
    raise DataError(f"Basin {basin} has {problem}.")


def _is_unconverted(days: pd.DataFrame, name: str) -> bool:
    return bool((days[f"{name}_mm"].isna() & days[f"{name}_m3s"].notna()).any())
