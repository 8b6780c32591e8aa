"""The situation report's figures for other programs: see `docs/tasks/situation.md`."""

import json
from collections.abc import Sequence

import pandas as pd
from markupsafe import Markup

from tage.reports.bulletin.figures import tidied
from tage.reports.bulletin.gathering import Row
from tage.reports.bulletin.issuer import Issuer
from tage.reports.language import language
from tage.reports.situation.class_map import CLASSES
from tage.reports.situation.levels import Strip
from tage.reports.situation.situation import Situation
from tage.reports.situation.stations import Station

LAYOUT = 1
TABLES = "stations", "levels", "reservoirs", "outcomes"


def figures_of(situation: Situation, issuer: Issuer, digest: str) -> Row:
    """What `situation.json` holds."""
    month = situation.month
    figures: Row = tidied(
        {
            "layout": LAYOUT,
            "month": f"{month.first:%Y-%m}",
            "language": language.get(),
            "digest": digest,
            "issuer": issuer.name or None,
            "experiment": month.experiment_name or None,
            "reference": month.reference and [*month.reference],
            "provisional": situation.is_provisional,
            "summary": [Markup(" ").join(told).striptags() for told in situation.summary()],
            "stations": [_station(station) for station in situation.stations],
            "levels": [row for strip in situation.strips for row in _levels(strip)],
            "reservoirs": situation.reservoirs,
            "edition": situation.edition,
            "outcomes": situation.outcomes,
            "score": situation.score,
        }
    )
    return figures


def as_json(figures: Row) -> str:
    """The text of `situation.json`."""
    return json.dumps(figures, ensure_ascii=False, allow_nan=False, indent=1) + "\n"


def flat(rows: list[Row]) -> pd.DataFrame:
    """One of the `TABLES`, with a column for each nested name, as `rain_3_class`."""
    table = pd.DataFrame([_flattened(row) for row in rows], dtype=object)
    # A spreadsheet may find its columns by their place, so that of a later release comes last.
    return table[sorted(table.columns, key=lambda name: name == "estimated")]


def _flattened(row: Row, prefix: str = "") -> Row:
    columns: Row = {}
    for name, value in row.items():
        if isinstance(value, dict):
            columns |= _flattened(value, f"{prefix}{name}_")
        else:
            columns[prefix + name] = "; ".join(value) if isinstance(value, list) else value
    return columns


def _station(station: Station) -> Row:
    figures = {name: dict(row) for name, row in station.figures.items()}
    for row in figures.values():
        if chances := row.pop("chances", None):
            names = (name.replace(" ", "_") for name in CLASSES)
            row["chances"] = dict(zip(names, chances, strict=True))
    facts = {
        name: station.basin[name]
        for name in ("basin", "name", "simulated", "lat", "lon", "measures")
    }
    facts["estimated"] = station.is_estimated
    return facts | {"doubts": station.doubts, "provisional": station.is_provisional} | figures


def _levels(strip: Strip) -> list[Row]:
    """A row for each of its thresholds, or one without a threshold if it has none."""
    shared: Row = {"kind": strip.kind, "code": strip.code, "state": strip.last.state}
    shared |= {"level": strip.last.threshold, "at_least": strip.is_partial}
    shared |= {"doubted": [one.code for one in strip.doubted], "unknown_days": strip.unknown_days}
    shared["estimated"] = strip.is_estimated
    usual: Sequence[float | None] = strip.usual or [None] * len(strip.levels)
    return [
        shared
        | {"threshold": level.threshold, "grade": level.grade, "days": days}
        | {"usual_days": mean, "other_years": len(strip.days) - 1}
        for level, days, mean in zip(strip.levels, strip.days[strip.year], usual, strict=True)
    ] or [shared]
