"""The page of an analogue experiment."""

from pathlib import Path
from typing import Any

import numpy as np

from tage.archive import Archive, doubts, experiments, staleness
from tage.archive.rows import fetch
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.loaders.grids import Mesh
from tage.methods.analogues.settings import YARDSTICKS, AnalogueSettings
from tage.reports.analogues import charts
from tage.reports.pages import write_page

_QUERIES = {
    "basins": """
        SELECT basin, name, lat, lon, simulated, credit FROM basin
        WHERE basin IN (SELECT basin FROM analogue_rain WHERE experiment = $experiment)
        ORDER BY basin
    """,
    # The row without a basin is the mean of them all.
    "scores": """
        SELECT basin, method, max(days) AS days,
            avg(rps) AS rps, avg(skill) AS skill,
            avg(rps_unseen) AS rps_unseen, avg(skill_unseen) AS skill_unseen
        FROM analogue_score WHERE experiment = $experiment
        GROUP BY method, ROLLUP (basin) ORDER BY basin, rps_unseen
    """,
    "fits": "FROM analogue_fit WHERE experiment = $experiment ORDER BY method",
    "events": """
        SELECT basin, date, precip_mm FROM analogue_rain
        WHERE experiment = $experiment AND scored
        QUALIFY (precip_mm, date, basin) = max((precip_mm, date, basin)) OVER (
            ORDER BY date RANGE BETWEEN INTERVAL 10 DAYS PRECEDING AND INTERVAL 10 DAYS FOLLOWING
        )
        ORDER BY precip_mm DESC, date LIMIT 3
    """,
    # The ten latest days forecast, by the method that reaches furthest.
    "forecasts": """
        SELECT basin, method, date, q20_mm, q60_mm, q90_mm, probabilities, precip_mm
        FROM analogue_quantile
        JOIN analogue_probability USING (experiment, basin, method, kind, date)
        LEFT JOIN analogue_rain USING (experiment, basin, date)
        WHERE experiment = $experiment AND kind = 'forecast'
        QUALIFY date > max(date) OVER () - 10 AND method = arg_max(method, (date, method)) OVER ()
        ORDER BY basin, date
    """,
}
_AROUND = """
    SELECT date, q20_mm, q60_mm, q90_mm, precip_mm
    FROM analogue_quantile JOIN analogue_rain USING (experiment, basin, date)
    WHERE experiment = $experiment AND basin = $basin AND method = $method AND kind = 'hindcast'
        AND date BETWEEN CAST($day AS DATE) - 10 AND CAST($day AS DATE) + 10
    ORDER BY date
"""
_BESIDE = """
    SELECT rank, date, precip_mm, points
    FROM (
        SELECT 0 AS rank, CAST($day AS DATE) AS date
        UNION ALL
        SELECT rank, analogue_date FROM analogue
        WHERE experiment = $experiment AND method = $method AND kind = 'hindcast'
            AND date = CAST($day AS DATE) AND rank <= 3
    )
    JOIN analogue_rain USING (date) JOIN field_day USING (date)
    WHERE experiment = $experiment AND basin = $basin AND field = $field
    ORDER BY rank
"""
_LOWEST_FIELD = """
    SELECT field, unit, lat, lon FROM field WHERE field IN $names
    ORDER BY level_hpa DESC NULLS FIRST, field DESC LIMIT 1
"""


def write_site(archive: Archive, name: str, out: Path, _: Monitor) -> Path:
    """Write the page, and return it."""
    chosen = experiments.find(archive, AnalogueSettings, name)
    found: dict[str, Any] = {
        part: fetch(archive, sql, experiment=name) for part, sql in _QUERIES.items()
    }
    fields = list(fetch(archive, _LOWEST_FIELD, names=list(chosen.settings.field_names)))
    if not fields or not found["basins"]:
        raise DataError(f"Experiment '{name}' has lost its data. Run `tage analogues hindcast`.")
    ranked = (row for row in found["scores"].where(basin=None) if row["method"] not in YARDSTICKS)
    best, events, beside, extremes = next(ranked, None), [], None, None
    for event in found.pop("events") if best else ():
        key = {"experiment": name, "method": best and best["method"], "basin": event["basin"]}
        key["day"] = str(event["date"])
        events.append(event | {"days": fetch(archive, _AROUND, **key)})
        beside = beside or fetch(archive, _BESIDE, field=fields[0]["field"], **key)
    shown = {f"{row['method']} {row['date']}" for row in found["forecasts"]}
    stale = [
        result
        for result in staleness.find(archive, experiments=[name])
        if result.step == "analogues hindcast" or result.item in shown
    ]
    if beside:
        points = np.concatenate(beside.column("points"))
        extremes = points.min(), points.max()
    write_page(
        out / "index.html",
        "analogues/page.html",
        **found | {"events": events},
        experiment=chosen,
        field=fields[0],
        mesh=Mesh(np.array(fields[0]["lat"]), np.array(fields[0]["lon"])),
        best=best,
        beside=beside,
        extremes=extremes,
        charts=charts,
        stale=stale,
        doubts=doubts.find(archive, found["basins"].column("basin")),
    )
    return out / "index.html"
