"""The bulletin's figures for other programs, as JSON and CSV: see `docs/tasks/bulletin.md`."""

import json
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from tage.archive import Archive
from tage.core.files import replacing
from tage.exports.tables import write_csv
from tage.levels import OUTLOOK_WEEKS
from tage.loaders.seasons import month_and_day
from tage.reports.bulletin.gathering import Answers, Row
from tage.reports.bulletin.issuer import Issuer
from tage.reports.bulletin.levels import Level, Unconfirmed
from tage.reports.bulletin.queries import FAN
from tage.reports.bulletin.rivers import River
from tage.reports.bulletin.standing import Expected, counted
from tage.reports.bulletin.zones import ZoneRow
from tage.reports.language import language

LAYOUT = 1
_STORAGE = "alternative date q10_m3 q50_m3 q90_m3 run_out"


def of_rivers(rivers: list[River], managed: dict[str, Row | None]) -> list[Row]:
    """Each river's row on the first page, its thresholds and its management."""
    return [
        tidied(_summary(river) | _details(river) | {"management": managed.get(river.code)})
        for river in rivers
    ]


def of_zones(zones: list[ZoneRow]) -> list[Row]:
    """Each zone's row on the first page, and what each of its stations has come to."""
    return [
        tidied(_zone(zone) | _coming(zone) | {"drivers": zone.row["stations"]}) for zone in zones
    ]


def as_json(heading: Row, issuer: Issuer, rivers: list[River], lists: Row) -> str:
    """The text of `bulletin.json`. `heading` has its date and edition, and `lists` the rest."""
    figures = tidied({"layout": LAYOUT} | heading) | {
        "language": language.get(),
        "issuer": issuer.name or None,
        "comment": issuer.comment or None,
        "counts": [_level(level) | {"rivers": count} for level, count in counted(rivers)],
        **lists,
    }
    return json.dumps(figures, ensure_ascii=False, allow_nan=False, indent=1) + "\n"


def flat_rivers(rivers: list[River]) -> pd.DataFrame:
    """A row per river, as on the first page."""
    rows = []
    for river in rivers:
        zones = zip(river.zones, river.zones_in([*river.zones]), strict=True)
        rows.append(
            _summary(river)
            | _flat(river)
            | {f"zone_{zoning}": "; ".join(names) for zoning, names in zones}
        )
    table = pd.DataFrame(tidied(rows), dtype=object)
    # A spreadsheet may find its columns by their place, so those of later releases come last.
    later = [name for name in table if str(name).startswith(("unconfirmed_", "worst_likely_"))]
    later += ["measures", "estimated"]
    return table[[*table.columns.drop(later), *later]]


def flat_zones(zones: list[ZoneRow]) -> pd.DataFrame:
    """A row per zone, as on the first page."""
    rows = []
    for zone in zones:
        row = _zone(zone)
        row |= {name: "; ".join(row[name]) for name in ("stations", "lacking")}
        lifting = _picked(row.pop("lifting") or {}, "probability likely_crossing")
        rows.append(row | _flat(zone) | {f"lifting_{key}": lifting[key] for key in lifting})
        rows[-1]["estimated"] = rows[-1].pop("estimated")  # a later release's column comes last
    return pd.DataFrame(tidied(rows), dtype=object)


def _flat(standing: River | ZoneRow) -> Row:
    coming = _coming(standing)
    parts = {"next": (coming["next"], "threshold probability likely_crossing")}
    for weeks in OUTLOOK_WEEKS:
        found = next((week for week in coming["outlook"] if week["weeks"] == weeks), None)
        parts[f"week_{weeks}"] = found, "state threshold probability"
    parts["unconfirmed"] = coming["unconfirmed"], "threshold grade reason"
    parts["worst_likely"] = coming["worst_likely"], "threshold probability"
    return {"doubts": "; ".join(standing.doubts)} | {
        f"{prefix}_{key}": part and part[key]
        for prefix, (part, keys) in parts.items()
        for key in keys.split()
    }


def management(river: River, answers: Answers) -> Row | None:
    """What a managed river's sheet says of its plan, its alternatives and its reservoir."""
    if not answers["management"]:
        return None
    (managed,) = answers["management"]
    compared = "alternative threshold probability_30_days probability days_below deficit_m3"
    reservoirs = [
        _picked(row, "reservoir capacity_m3 storage_m3 measured_on threshold")
        | {"outlook": [_picked(day, _STORAGE) for day in answers["storage"]]}
        for row in answers["reservoir"]
    ]
    return {
        "planned_until": managed["planned_until"],
        "withdrawal": river.scaled(managed["withdrawal_mm"]),
        "release": river.scaled(managed["release_mm"]),
        "shortfalls": [
            _picked(row, "alternative probability early_day shortfall_m3")
            for row in answers["shortfalls"]
        ],
        "alternatives": [_picked(row, compared) for row in answers["alternatives"]],
        "water_needed": [
            _picked(row, "threshold date confidence volume_m3 cut")
            | {"steady": river.scaled(row["steady_mm"])}
            for row in answers["needs"]
        ],
        "reservoir": next(iter(reservoirs), None),
    }


def write_flows(archive: Archive, path: Path, rivers: list[River], fans: list[pa.Table]) -> None:
    """A row per river and day ahead, in the river's unit."""
    forecast = [river for river in rivers if river.forecast]
    units = pd.DataFrame(
        _picked(river.basin, "basin unit per_mm")
        | _picked(river.forecast, "issue_date")
        | {"estimated": river.is_estimated}
        for river in forecast
    )
    flows = ", ".join(f"CAST(printf('%.6g', {n}_mm * per_mm) AS DOUBLE) AS {n}" for n in FAN)
    query = f"""
        SELECT basin, issue_date, date, unit, {flows}, estimated FROM fans JOIN units USING (basin)
        ORDER BY basin, date
    """
    with (
        archive.staged("fans", pa.concat_tables(fans)),
        archive.staged("units", pa.Table.from_pandas(units)),
        replacing(path) as draft,
    ):
        write_csv(archive.native.sql(query), draft)


def write_table(archive: Archive, path: Path, rows: pd.DataFrame) -> None:
    """Write flat rows as CSV."""
    with replacing(path) as draft:
        write_csv(archive.native.from_df(rows.convert_dtypes()), draft)


def _level(level: Level) -> Row:
    return {"state": level.state, "threshold": level.threshold, "grade": level.grade}


def _summary(river: River) -> Row:
    return (
        _picked(river.basin, "basin name simulated lat lon unit")
        | _picked(river.forecast, "issue_date")
        | _level(river.now)
        | {"since": river.since, "flow": river.scaled(river.flow.get("flow_mm"))}
        | _picked(river.flow, "last_flow_day trend change years years_as_low")
        | _picked(river.forecast, "useful_days")
        | {"measures": "head" if river.is_well else "flow", "estimated": river.is_estimated}
    )


def _zone(zone: ZoneRow) -> Row:
    return (
        {"zone": zone.code, "issue_date": zone.row["issue_date"]}
        | _level(zone.now)
        | _picked(zone.row, "since at_least stations_needed")
        | {
            "stations": [station["basin"] for station in zone.row["stations"]],
            "lacking": zone.lacking,
        }
        | {"reason": " ".join(reason.unescape() for reason in zone.reasons)}
        | {"lifting": zone.row["lifting"], "estimated": zone.is_estimated}
    )


def _coming(standing: River | ZoneRow) -> Row:
    crossing = "threshold grade probability early_crossing likely_crossing"
    return {
        "doubts": standing.doubts,
        "unconfirmed": standing.unconfirmed and _unconfirmed(standing.unconfirmed),
        "next": standing.next and _picked(standing.next.row, crossing),
        "worst_likely": standing.worst_likely and _picked(standing.worst_likely.row, crossing),
        "outlook": [
            _picked(week.row, "weeks date")
            | _level(week.level)
            | _picked(week.row, "probability")
            | {"useful": standing.is_useful(7 * week.row["weeks"])}
            for week in standing.ahead
        ],
    }


def _details(river: River) -> Row:
    return _coming(river) | {
        "zones": river.zones,
        "previous": river.was and {"issue_date": river.was_on} | _level(river.was),
        "thresholds": [_threshold(river, threshold) for threshold in river.thresholds],
    }


def _unconfirmed(unconfirmed: Unconfirmed) -> Row:
    level = {"threshold": unconfirmed.level.threshold, "grade": unconfirmed.level.grade}
    level["estimated"] = bool(unconfirmed.estimated_by)
    return level | {
        "reason": unconfirmed.reason.unescape(),
        "days": sorted(unconfirmed.doubted + unconfirmed.unseen),
    }


def _threshold(river: River, expected: Expected) -> Row:
    seasons = [
        {
            "from": month_and_day(season["first_day"]),
            "to": month_and_day(season["last_day"]),
            "flow": river.scaled(season["flow_mm"]),
        }
        for season in expected.row["seasons"]
    ]
    return (
        _picked(expected.row, "threshold severity grade days")
        | {"seasons": seasons}
        | _picked(
            expected.row, "in_season since probability_30_days early_crossing likely_crossing"
        )
        | _picked(expected.row, "days_below deficit_m3 enter_after lift_after days_counted")
    )


def _picked(row: Row, names: str) -> Row:
    return {name: row.get(name) for name in names.split()}


def tidied(value: Any) -> Any:
    """A copy with dates as text, and numbers rounded to drop the noise of a change of unit."""
    if isinstance(value, dict):
        return {key: tidied(item) for key, item in value.items()}
    if isinstance(value, list):
        return [tidied(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.6g}")
    return value.isoformat() if isinstance(value, date) else value
