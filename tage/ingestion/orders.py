"""Storing an order: the named thresholds, delays and zones that levels are decided by."""

from collections.abc import Iterator
from datetime import date

import pandas as pd
import pyarrow as pa

from tage.archive import Archive, levels, staleness
from tage.archive.orders import stored_zones
from tage.archive.records import area_km2
from tage.core.clock import as_day
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.ingestion.order_book import OrderBook, Row
from tage.levels import ALWAYS, Listing
from tage.loaders import Data, ReadOptions, Source, source_of
from tage.loaders.seasons import month_and_day
from tage.loaders.thresholds import Orders, read_orders
from tage.loaders.well_words import datum_in

_DOUBTS = {
    "high": "the river is below {names} on nine days in ten. Check the unit",
    "low": "{names} would be under a fifth of its lowest flow on record. Check the unit",
    "order": "{names} has a higher flow than a milder level. Check the columns",
    "head_high": "{names} would be far above its highest head. Check the unit and the datum",
    "head_low": "{names} would be far below its lowest head. Check the unit and the datum",
    "head_order": "{names} is higher than a milder level. For depths, give the unit as m bgl",
}
_STORE = """
    DELETE FROM named_threshold WHERE basin IN (SELECT basin FROM given);
    DELETE FROM threshold_term WHERE basin IN (SELECT basin FROM given);
    INSERT INTO named_threshold
    SELECT basin, name, max(flow_mm), max(flow_m3s) FROM given
    WHERE coalesce(flow_mm, flow_m3s) IS NOT NULL
    GROUP BY basin, name;
    INSERT INTO threshold_term BY NAME
    SELECT
        basin, name, days, first_day, last_day, unit, unit_factor,
        coalesce(ratio(flow, max(flow) OVER (PARTITION BY basin, name)), 1) AS share
    FROM (SELECT *, coalesce(flow_mm, flow_m3s) AS flow FROM given)
    WHERE flow IS NOT NULL
"""
_BOOK = "internal.rule_season", "zone_station"
_SHOWN = ["basin", "name", "flow_mm", "flow_m3s", "days", "first_day", "last_day"]
_DEFAULTS = {"enter_after": 1, "lift_after": 1, "valid_from": ALWAYS}
_STORE_ZONES = """
    DELETE FROM basin_zone WHERE basin IN (SELECT basin FROM given);
    INSERT INTO basin_zone BY NAME FROM given
"""


def load_thresholds(
    archive: Archive,
    file: Data,
    *,
    valid_from: date | str | None = None,
    options: ReadOptions | None = None,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Give basins their named thresholds, delays and zones, in place of any they had.

    `file` is a path or a DataFrame. If it has a column `valid_from`, or that day is given, earlier
    days keep the earlier order. Returns a row per basin, threshold and season.
    """
    monitor, source = monitor or Monitor(), source_of(file)
    orders = read_orders(source, options or ReadOptions(), as_day(valid_from), other_codes(archive))
    with archive.transaction():
        zones = stored_zones(archive)
        losses = store_order(archive, orders, source)
        same = [zone.name for zone in stored_zones(archive) if zone in zones]
        archive.execute("DELETE FROM zone_forecast WHERE zone NOT IN $same", same=[*same, ""])
        levels.follow_rules(archive)
        staleness.refresh_flags(archive)
    held = orders.thresholds[orders.thresholds["basin"].isin(_stored(archive))]
    held = held.drop(columns="zone").drop_duplicates()
    doubts = *left_out(archive, orders), *losses, *misfits(archive, orders)
    for warning in *doubts, *_stale_replays(archive):
        monitor.warn(source.worded(warning))
    used = [name for name, default in _DEFAULTS.items() if (held[name] != default).any()]
    used = [name for name in ("head_m", "depth_m") if held[name].notna().any()] + used
    days = {end: [month_and_day(day) for day in held[end]] for end in ("first_day", "last_day")}
    return held[_SHOWN + used].assign(**days)


def store_order(
    archive: Archive, orders: Orders, source: Source, *, as_draft: bool = False
) -> list[str]:
    """Write a table's rules, but no levels. Returns a warning for each thing that it takes away.

    A draft's dates only say which of its rules are the latest, and those hold for all days.
    """
    stored, losses = _stored(archive), []
    known, groups = (rows[rows["basin"].isin(stored)] for rows in (orders.thresholds, orders.zones))
    if known.empty and groups.empty:
        raise DataError(
            f"No basin of {source} is in the archive. Check the codes with `tage status`."
        )
    _refuse_other_kinds(archive, known, source)
    for basin in set(known.loc[known["flow_m3s"].notna(), "basin"]):
        area_km2(archive, basin)  # refuses a basin without one
    book = OrderBook(*(archive.listing(f"FROM {name}").records() for name in _BOOK))
    rules = _records(known)
    starts = sorted({*known["valid_from"], *orders.served["valid_from"]})
    if ALWAYS in starts and not as_draft:
        dated = book.dates_of(known["basin"], orders.served["zone"])
        if lost := [str(day) for day in dated if day not in starts]:
            losses.append(
                f"This table has no date, so it replaces the orders of {', '.join(lost)} too. To "
                "keep earlier days as they were, load each order with --from DAY."
            )
    for start in starts:
        since = ALWAYS if as_draft else start
        served = orders.served[orders.served["valid_from"] == start].groupby("zone", sort=False)
        zones = {
            str(zone): Listing(since, [*stations["basin"]], int(stations["stations_needed"].max()))
            for zone, stations in served
        }
        losses += book.add(since, [row for row in rules if row["valid_from"] == start], zones)
    latest = [row for basin in dict.fromkeys(known["basin"]) for row in book.latest(basin)]
    with archive.transaction():
        for table, rows in ("order_rule", book.rules()), ("zone_station", book.listings()):
            archive.execute(f"DELETE FROM {table}")
            archive.append(table, _typed(archive, table, rows))
        with archive.staged("given", _typed(archive, "order_rule", latest)):
            archive.execute(_STORE)
        if not groups.empty:
            with archive.staged("given", pa.Table.from_pandas(groups, preserve_index=False)):
                archive.execute(_STORE_ZONES)
    return losses


def other_codes(archive: Archive) -> dict[str, str]:
    """The stored code of each well that has a second one, by that code."""
    stored = _stored(archive)
    rows = archive.rows("SELECT other_code, basin FROM station WHERE other_code IS NOT NULL")
    return {other: code for other, code in rows if other not in stored}


def _refuse_other_kinds(archive: Archive, rules: pd.DataFrame, source: Source) -> None:
    """Refuse thresholds that cannot be compared with what their stations measure."""
    heights, depths = (
        {*rules.loc[rules[column].notna(), "basin"]} for column in ("head_m", "depth_m")
    )
    flows = {*rules.loc[rules["head_m"].isna() & rules["depth_m"].isna(), "basin"]}
    wells = {*archive.column("FROM internal.well")}
    unlevelled = archive.rows("SELECT basin, datum = 'ground' FROM basin WHERE ground_m IS NULL")
    causes = {
        "{} is a river, and its thresholds are heights of water. Give them as flows": (
            (heights | depths) - wells
        ),
        "{} is a well, and its thresholds are flows. Give their unit, such as m NGF": flows & wells,
        "the thresholds of {} are heights, but the archive has only its depths below the ground. "
        "Give the thresholds as depths, with the unit m bgl, or load the well again with the "
        "ground's height": heights & {code for code, has_depths in unlevelled if has_depths},
        "the thresholds of {} are depths, but the height of the ground there is not known. Give "
        "the thresholds as heights, or load the well again with the ground's height": (
            depths & {code for code, has_depths in unlevelled if not has_depths}
        ),
    }
    for cause, codes in causes.items():
        if codes:
            raise source.error(cause.format(min(codes)))
    datums = dict(archive.rows("SELECT basin, datum FROM basin WHERE datum <> 'ground'"))
    for code, unit in zip(rules["basin"], rules["unit"], strict=True):
        if code in datums and datum_in(unit) not in (None, datums[code]):
            raise source.error(
                f"the thresholds of {code} are in {unit}, and its heads are above {datums[code]}. "
                "Convert them"
            )


def _records(rows: pd.DataFrame) -> list[Row]:
    return list(pa.Table.from_pandas(rows, preserve_index=False).to_pylist())


def _typed(archive: Archive, table: str, rows: list[Row]) -> pa.Table:
    return pa.Table.from_pylist(rows, archive.arrow(f"FROM {table} LIMIT 0").schema)


def _stored(archive: Archive) -> set[str]:
    return set(archive.column("SELECT basin FROM basin"))


def left_out(archive: Archive, orders: Orders) -> Iterator[str]:
    """Yield a warning for each part of a table that cannot be used."""
    yield from orders.warnings
    stored = _stored(archive)
    if unknown := sorted({*orders.thresholds["basin"], *orders.zones["basin"]} - stored):
        yield f"Not in the archive, so left out: {', '.join(unknown)}."
    for zone, lacking in orders.served[~orders.served["basin"].isin(stored)].groupby("zone"):
        yield (
            f"Zone {zone} lacks {', '.join(lacking['basin'].unique())}, "
            "so its level may be worse than "
            "TAGE can tell. Load this table again once the archive has it."
        )


def misfits(archive: Archive, orders: Orders) -> list[str]:
    """A warning for each stored threshold of a table's stations that is hard to believe."""
    basins = set(orders.thresholds["basin"])
    found = archive.rows(
        "SELECT basin, doubt, string_agg(threshold, ', ' ORDER BY threshold) FROM threshold_doubt "
        "GROUP BY ALL ORDER BY ALL"
    )
    return [
        f"Basin {basin}: {_DOUBTS[doubt].format(names=names)}, and load the file again."
        for basin, doubt, names in found
        if basin in basins
    ]


def _stale_replays(archive: Archive) -> list[str]:
    replays = [
        replay
        for replay in staleness.find(archive, ["verify"])
        if f"threshold days of {replay.basin}" in replay.changed
    ]
    return staleness.describe(replays)
