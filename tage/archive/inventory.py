"""What an archive holds, and what remains to be done."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from tage.archive import Archive, doubts, holding, staleness
from tage.archive.doubts import Doubt

if TYPE_CHECKING:
    import pandas as pd

Table = TypeVar("Table")

_BASINS = """
    SELECT
        basin, name, first_day, last_day,
        missing_flow_days AS no_flow, missing_forcing_days AS no_forcing
    FROM basin_record WHERE first_day IS NOT NULL ORDER BY basin
"""
_RESULTS = """
    SELECT
        experiment,
        basin,
        max(state) FILTER (step = 'calibrate') AS calibrate,
        max(state) FILTER (step = 'hindcast') AS hindcast,
        max(state) FILTER (step = 'score') AS score,
        greatest(max(coalesce(last_weather_day, last_day) - record_last_day), 0) AS new_days,
        max(state) FILTER (step = 'verify') AS verify
    FROM step_status JOIN basin_record USING (basin) LEFT JOIN usable_record USING (basin)
    GROUP BY experiment, basin ORDER BY experiment, basin
"""
_FORECASTS = """
    SELECT
        experiment, basin, count(*) AS forecasts, max(issue_date) AS last_issue,
        if(arg_max(stale, issue_date), 'stale', 'current') AS state
    FROM forecast_status GROUP BY experiment, basin ORDER BY experiment, basin
"""
_COMPANIONS = {
    "Wells": """
        SELECT basin, count(*) AS readings, min(date) AS first_read, max(date) AS last_read,
            min(head_m) AS lowest_m, max(head_m) AS highest_m, datum
        FROM observation JOIN basin USING (basin)
        WHERE measures = 'head' AND head_m IS NOT NULL GROUP BY ALL ORDER BY basin
    """,
    "Hourly records": """
        SELECT basin, min(time) AS first_time, max(time) AS last_time,
            count(precip_mm) AS rain_hours, count(coalesce(flow_mm, flow_m3s)) AS flow_hours
        FROM hourly_observation GROUP BY basin ORDER BY basin
    """,
    "Reservoirs": """
        SELECT basin, name, dam.capacity_m3 / 1e6 AS capacity_hm3,
            min(date) AS first_day, max(date) AS last_day, count(date) AS readings
        FROM reservoir AS dam LEFT JOIN reservoir_reading USING (basin) GROUP BY ALL ORDER BY basin
    """,
    "Stations": """
        SELECT basin, service, weather, weather_forecast, weather_wanted, weather_from
        FROM station ORDER BY basin
    """,
    "Outlines": "SELECT basin, round(area_km2, 1) AS km2, source FROM basin_outline ORDER BY 1",
    "Weather forecasts": "FROM weather_source ORDER BY source, basin",
    "Fields": """
        SELECT field, min(date) AS first_day, max(date) AS last_day, count(*) AS days
        FROM field_day GROUP BY field ORDER BY field
    """,
    "Other experiments": """
        SELECT experiment, method, date_trunc('second', used_at) AS last_used FROM experiment
        WHERE method <> 'lowflow' ORDER BY method, experiment
    """,
    "Estimated streams": """
        SELECT basin, max(date) AS last_day, gaugings, len(donors) AS donors,
            if(stale, 'stale', 'current') AS state
        FROM estimated_basin JOIN estimate_day USING (basin) GROUP BY ALL ORDER BY basin
    """,
    "Daily routine": "SELECT experiment, CAST(chosen_at AS DATE) AS since FROM routine",
    "Gauges checked": "SELECT basin, against, model, step FROM gauge_comparison ORDER BY basin",
    "Suspect periods": "SELECT basin, first_day, last_day, note FROM suspect_period ORDER BY ALL",
    "Doubts settled": "SELECT basin, doubt, figure, note FROM settled_doubt ORDER BY ALL",
    "Flows vouched for": "SELECT basin, first_day, last_day, note FROM vouched_period ORDER BY ALL",
}


def _no_rows() -> Any:
    import pandas as pd

    return pd.DataFrame()


@dataclass(frozen=True)
class Status(Generic[Table]):
    """What an archive holds, as `status` returns it.

    `basins` has a row per basin. For each experiment and basin, `results` gives the state of each
    step, `forecasts` the latest forecast, and `failures` any step that failed.

    `companions` holds further tables by heading, such as hourly records and the other methods'
    experiments. `stale` lists the results of any method whose data or settings have changed, and
    `doubts` lists what looks wrong in the records.
    """

    basins: Table
    results: Table
    forecasts: Table
    failures: Table = field(default_factory=_no_rows)
    companions: dict[str, Table] = field(default_factory=dict)
    stale: list[staleness.Stale] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)


@holding
def status(archive: Archive) -> Status[pd.DataFrame]:
    """Return a summary of the archive's records and results.

    A step is `current`, `stale` (its data changed), `outdated` (settings changed) or missing.
    `new_days` counts the days appended to a record since its steps ran. Those days do not make
    the results stale.
    """
    return survey(archive, archive.query)


def survey(archive: Archive, fetch: Callable[[str], Table]) -> Status[Table]:
    """Gather what `status` returns, using `fetch` to turn each query into a table."""
    with archive.frozen("result_status"):
        return Status(
            basins=fetch(_BASINS),
            results=fetch(_RESULTS),
            forecasts=fetch(_FORECASTS),
            failures=fetch("FROM failed_step ORDER BY experiment, basin"),
            companions={heading: fetch(sql) for heading, sql in _COMPANIONS.items()},
            stale=_still_in_use(archive, staleness.find(archive)),
            doubts=doubts.find(archive),
        )


def _still_in_use(archive: Archive, stale: list[staleness.Stale]) -> list[staleness.Stale]:
    """Drop the forecasts before each basin's latest. They are only a record, and are not redone."""
    latest = archive.rows(
        "SELECT experiment, basin, max(issue_date)::VARCHAR FROM issued_forecast GROUP BY ALL"
    )
    return [s for s in stale if s.step != "forecast" or (s.experiment, s.basin, s.item) in latest]
