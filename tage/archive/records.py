"""Choosing basins, and reading their daily records out of the archive."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tage.archive import Archive
from tage.archive.kinds import refuse_streams, refuse_wells, streams_among, wells_among
from tage.archive.many import by_key, of_basins
from tage.core.arrays import Floats
from tage.core.errors import DataError, SettingsError
from tage.core.gaps import name_gaps
from tage.core.monitor import Monitor
from tage.loaders.places import Place
from tage.loaders.source import Source
from tage.loaders.vocabulary import INFLUENCES
from tage.loaders.words import some
from tage.models import Forcing
from tage.models.influence import Influence
from tage.models.record import GivenParameters, Record

FORCING = ["precip_mm", "pet_mm"]

_REVISED = timedelta(120)  # ERA5 replaces its first release within three months
_FEWEST_SETTLED_FLOWS = 6 * 365
_FEWEST_SETTLED_MONTHS = 8 * 12
# No station has both, so a well's head takes the place of the flow, as it does in a `Record`.
_DAYS = """
    SELECT
        basin, date, precip_mm, pet_mm, temp_c, coalesce(flow_mm, head_m) AS flow_mm, flow_m3s,
        withdrawal_mm, release_mm, withdrawal_m3s, release_m3s,
        CAST(is_doubtful(flow_quality) AS DOUBLE) AS doubtful,
        CAST(weather_provisional AS DOUBLE) AS provisional
    FROM trusted_observation WHERE {these} AND date <= '{until}' ORDER BY basin, date
"""
# A stream is estimated without its withdrawals and releases, so it is forecast without them too.
_ESTIMATED_DAYS = """
    SELECT
        basin, date, precip_mm, pet_mm, temp_c, this.flow_mm, NULL::DOUBLE AS flow_m3s,
        NULL::DOUBLE AS withdrawal_mm, NULL::DOUBLE AS release_mm, NULL::DOUBLE AS withdrawal_m3s,
        NULL::DOUBLE AS release_m3s, NULL::DOUBLE AS doubtful,
        CAST(weather_provisional AS DOUBLE) AS provisional, low_mm, high_mm
    FROM observation LEFT JOIN estimate_day AS this USING (basin, date)
    WHERE {these} AND date <= '{until}' ORDER BY basin, date
"""
_FACTS = """
    SELECT
        basin, area_km2, lat, hypsometry_m AS hypsometry,
        basin IN (SELECT basin FROM station) AS fetched,
        measures IS NOT DISTINCT FROM 'head' AS is_well,
        (SELECT list([first_day, last_day]) FROM vouched_period WHERE basin = this.basin)
            AS vouched,
        (
            SELECT [since, date] FROM internal.dry_day
            WHERE basin = this.basin AND DATE '{until}' BETWEEN date AND until
        ) AS dry,
        (
            SELECT first({{'model': model, 'values': parameters, 'snowfall_mm': snowfall_mm}})
            FROM given_parameters WHERE basin = this.basin
        ) AS given
    FROM basin AS this WHERE {these} ORDER BY basin
"""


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


def select_codes(archive: Archive, codes: str | Sequence[str]) -> list[str]:
    """Check the codes asked for, which may be those of reservoirs as well as of basins."""
    asked = [codes] if isinstance(codes, str) else list(dict.fromkeys(codes))
    reservoirs = set(archive.column("SELECT basin FROM reservoir"))
    if rivers := [code for code in asked if code not in reservoirs]:
        select_basins(archive, rivers)
    return asked


def modelled_basins(
    archive: Archive,
    basins: str | Sequence[str] | None,
    monitor: Monitor,
    *,
    estimates: bool = False,
) -> list[str]:
    """Return the codes asked for, or by default those that have both rain and flows or heads.

    If no basin has both, all are returned, so that each is refused with its own reason.
    Estimated streams are passed over, or refused if named, unless the step takes `estimates`.
    """
    chosen = select_basins(archive, basins)
    if basins:
        refuse_streams(archive, () if estimates else chosen)
        return chosen
    whole = archive.column(
        """
        SELECT basin FROM observation GROUP BY basin
        HAVING count(precip_mm) > 0 AND count(coalesce(flow_mm, flow_m3s, head_m)) > 0
        ORDER BY basin
        """
    )
    if (streams := streams_among(archive, chosen)) and estimates:
        whole = sorted({*whole, *streams})
    elif streams:
        monitor.note(f"Passed over, for having only estimated flows: {some(streams)}.")
        whole, chosen = (sorted({*codes} - {*streams}) for codes in (whole, chosen))
    if whole and (lone := sorted(set(chosen) - set(whole))):
        measured = "flow or head" if wells_among(archive, lone) else "flow"
        monitor.note(f"Passed over, for having only rain or only {measured}: {', '.join(lone)}.")
    return whole or chosen


def modelled_rivers(
    archive: Archive, basins: str | Sequence[str] | None, monitor: Monitor
) -> list[str]:
    """Like `modelled_basins`, but pass over wells. They are refused if named, or if alone."""
    chosen = modelled_basins(archive, basins, monitor)
    wells = wells_among(archive, chosen)
    if basins or wells == chosen:
        refuse_wells(archive, wells)
    if wells:
        monitor.note(f"Passed over, for being wells, which `tage verify` scores: {some(wells)}.")
    return sorted(set(chosen) - set(wells)) if wells else chosen


def require_basin_column(file: Source, rows: pd.DataFrame, basins: Sequence[str]) -> None:
    """Refuse a file that would serve several basins without saying which rows are whose."""
    if "basin" not in rows and len(basins) > 1:
        raise SettingsError(
            file.worded(f"{file} names no basin. Add a column for it, or give one --basin.")
        )


def area_km2(archive: Archive, basin: str) -> float:
    """Return a basin's area for converting m³/s, and refuse a basin that has none."""
    (area,) = archive.column("SELECT area_km2 FROM basin WHERE basin = $code", code=basin)
    return required_area(basin, area)


def required_area(basin: str, area: float | None) -> float:
    """Refuse a basin whose area is needed and not known."""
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


@dataclass(frozen=True)
class Stored:
    """What the archive has of a basin up to the day `until`. `fetched` is true of a station's.

    If it `is_estimated`, its flows are estimates, and its rows have their `low_mm` and `high_mm`.
    """

    basin: str
    area_km2: float | None
    lat: float | None
    hypsometry: list[float] | None
    fetched: bool
    vouched: list[list[date]] | None
    until: date | None
    rows: pa.Table
    is_well: bool = False
    dry: list[date] | None = None  # the first and last dry days, if no reading has followed them
    is_estimated: bool = False
    given: dict[str, Any] | None = None

    def days(self, *, with_flow: bool = True) -> pd.DataFrame:
        """Every day from the first with rain and PET, to the last with those or with a reading."""
        if not len(self.rows) and self.until:
            raise DataError(
                f"Basin {self.basin} has no data up to {self.until}. Give a later --date."
            )
        dates = pd.DatetimeIndex(self.rows["date"].to_numpy().astype("datetime64[s]"))
        names = self.rows.column_names[2:]
        values = np.array([self.rows[name].to_numpy() for name in names], float)
        days = pd.DataFrame(values.T, dates, names, copy=False)
        if self.is_well:
            days = days_of_well(self.basin, days, self.until)
        days = modelled_days(self.basin, days, with_flow=with_flow)
        if self.dry and (last := pd.Timestamp(self.dry[1])) > days.index[-1]:
            return days.reindex(pd.date_range(days.index[0], last, unit="s"))
        return days

    def as_record(self, days: pd.DataFrame) -> Record:
        """Make a `Record` of those of its days, which must have no gap in forcing."""
        record = record_of(self.basin, days, self.hypsometry, is_well=self.is_well)
        vouched = np.full(len(days), self.is_estimated)  # there is no gauge to doubt
        for first, last in np.array(self.vouched or [], "datetime64[D]"):
            vouched |= (record.dates >= first) & (record.dates <= last)
        if self.given:
            model, values, snowfall = self.given.values()
            given = GivenParameters(model, np.array(values), snowfall and np.array(snowfall))
            record = replace(record, given=given)
        return replace(record, doubtful=days["doubtful"].to_numpy() == 1, vouched=vouched)

    def record(self, fill: str = "none", *, with_flow: bool = True) -> Record:
        """The record, as `read_record` describes it. It may lack flows unless `with_flow`."""
        days = self.days(with_flow=with_flow)
        lasting = days[FORCING][days["provisional"] != 1].dropna()
        if lasting.empty:
            raise DataError(
                f"Basin {self.basin} has only provisional weather. Fetch its earlier years."
            )
        days, filled_days = unbroken(self.basin, days.loc[: lasting.index[-1]], fill)
        return replace(self.as_record(days), filled_days=filled_days)

    def settled(self, record: Record) -> Record | None:
        """Cut a fetched record at the end of the last quarter that its services no longer revise.

        A fit on that part does not go stale every morning. Returns None if the record was not
        fetched, or if that part has too few flows.
        """
        if not self.fetched:
            return None
        quarter = pd.Period(record.last_day - _REVISED, "Q") - 1
        days = (quarter.end_time.date() - record.dates[0].item()).days + 1
        read = np.flatnonzero(np.isfinite(record.flow[: max(days, 0)]))
        enough = len(read) >= _FEWEST_SETTLED_FLOWS
        if self.is_well:  # which may be read only once a month
            enough = len(np.unique(read // 30)) >= _FEWEST_SETTLED_MONTHS
        return record[:days] if enough else None


def read_stored(
    archive: Archive, basins: list[str], until: date | None = None
) -> dict[str, Stored]:
    """Read many basins at once. Nothing is checked until a basin's days are asked for."""
    these = of_basins(basins)
    rows = archive.arrow(_DAYS.format(these=these, until=until or date.max))
    by_basin = by_key(rows)
    return {
        facts["basin"]: Stored(**facts, until=until, rows=by_basin.get(facts["basin"], rows[:0]))
        for facts in archive.listing(_FACTS.format(these=these, until=until or date.max)).records()
    }


def read_with_estimates(
    archive: Archive, basins: list[str], until: date | None = None
) -> dict[str, Stored]:
    """Like `read_stored`, but an estimated stream has its estimates in place of any flows."""
    stored = read_stored(archive, basins, until)
    if streams := streams_among(archive, basins):
        query = _ESTIMATED_DAYS.format(these=of_basins(streams), until=until or date.max)
        for basin, rows in by_key(archive.arrow(query)).items():
            stored[basin] = replace(stored[basin], rows=rows, is_estimated=True)
    return stored


def read_record(
    archive: Archive, basin: str, fill: str = "none", until: date | None = None
) -> Record:
    """Read a basin's record, up to `until`. A gap in forcing is refused, unless `fill` is given.

    `climatology` fills a gap with the calendar day's mean weather, and `dry` also sets its rain to
    zero. The last days are left out if their weather is provisional.
    """
    return read_stored(archive, [basin], until)[basin].record(fill)


def unbroken(basin: str, days: pd.DataFrame, fill: str) -> tuple[pd.DataFrame, int]:
    """Fill the gaps in rain and PET, or refuse them. Return the days, and how many had a gap."""
    missing = days.index[days[FORCING].isna().any(axis=1)].to_numpy().astype("datetime64[D]")
    if len(missing) and fill == "none":
        raise DataError(
            f"Basin {basin} has a gap in rain or PET: {name_gaps(missing)}. "
            "Ingest the missing values, or choose --fill dry or --fill climatology."
        )
    return filled(days, fill), len(missing)


def modelled_days(basin: str, days: pd.DataFrame, *, with_flow: bool = True) -> pd.DataFrame:
    """Keep every day from the first with rain and PET, to the last with those or with a flow.

    `days` has the columns of `observation`. It is refused if it lacks a variable that a model
    needs.
    """
    _refuse_missing_variables(basin, days, with_flow=with_flow)
    forced = days.index[(days["precip_mm"].notna() & days["pet_mm"].notna()).to_numpy()]
    if forced.empty:
        raise DataError(f"Basin {basin} has no day with both rain and PET. Ingest them.")
    last = max([forced[-1], *days["flow_mm"].dropna().index[-1:]])
    return days.reindex(pd.date_range(forced[0], last, unit=pd.DatetimeIndex(forced).unit))


def filled(days: pd.DataFrame, fill: str) -> pd.DataFrame:
    """Fill the gaps in weather, in the way that `read_record` describes for `fill`."""
    whole = {}
    for name in (*FORCING, "temp_c") if fill != "none" else ():
        values = days[name].to_numpy()
        if (gaps := np.isnan(values)).any() and not gaps.all():
            is_dry = (fill, name) == ("dry", "precip_mm")
            whole[name] = np.where(gaps, 0.0 if is_dry else _usual(days.index, values), values)
    return days.assign(**whole) if whole else days


def record_of(
    basin: str, days: pd.DataFrame, hypsometry: list[float] | None, *, is_well: bool = False
) -> Record:
    """Make a `Record` of the days, with naturalised flows if there are withdrawals or releases."""
    dates = days.index.to_numpy().astype("datetime64[D]")
    record = Record(
        basin,
        dates,
        Forcing(*(days[name].to_numpy() for name in (*FORCING, "temp_c"))),
        days["flow_mm"].to_numpy(),
        hypsometry=np.array(hypsometry) if hypsometry else None,
    )
    if is_well:
        return record.as_well(days["withdrawal_mm"].to_numpy())
    managed = (days[name].to_numpy() for name in ("withdrawal_mm", "release_mm"))
    return record.under(Influence.of(dates, *managed))


def days_of_well(well: str, days: pd.DataFrame, until: date | None) -> pd.DataFrame:
    """A well's days. Its pumping may be in any one unit, so it needs no area to convert m³/s."""
    if not days["flow_mm"].count():
        remedy = f" up to {until}. Give a later --date" if until else ". Ingest its heads"
        raise DataError(f"Well {well} has no reading{remedy}.")
    pumping = max(days["withdrawal_m3s"], days["withdrawal_mm"], key=pd.Series.count)
    return days.assign(withdrawal_mm=pumping, release_m3s=np.nan, withdrawal_m3s=np.nan)


def _usual(dates: pd.Index, values: Floats) -> Floats:
    """Each calendar day's mean, or that of the days around if it has no value in any year."""
    days, known = pd.DatetimeIndex(dates), ~np.isnan(values)
    slots = 31 * days.month.to_numpy() + days.day.to_numpy()
    totals, counts = (
        np.bincount(slots, weights)[slots] for weights in (np.nan_to_num(values), known)
    )
    with_mean = np.flatnonzero(counts)
    means = totals[with_mean] / counts[with_mean]
    return np.asarray(np.interp(np.arange(len(values)), with_mean, means))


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
