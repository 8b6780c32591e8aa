"""Gathering what the views say about an experiment, and writing its pages."""

from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from tage.archive import Archive
from tage.errors import DataError
from tage.lowflow.experiments import Experiment, find_experiment
from tage.models import MODELS
from tage.monitor import Monitor
from tage.reports.charts import diverging_colours
from tage.reports.lowflow import charts
from tage.reports.lowflow.glossary import SCORES
from tage.reports.pages import page_name, write_page
from tage.reports.queries import fetch
from tage.threads import map_ahead

# Below this validation score, a page warns that the model does not represent the basin.
POOR_FIT = 0.5

_INDEX = """
    SELECT
        basin, name, area_km2, simulated, credit, stale, hpum_days, at_least,
        (
            SELECT avg(validation_score) FROM calibration
            WHERE experiment = $experiment AND calibration.basin = basin.basin
        ) AS validation_score
    FROM basin_hpum
    JOIN scored_basin USING (experiment, basin)
    JOIN basin USING (basin)
    WHERE experiment = $experiment
    ORDER BY hpum_days DESC, basin
"""
_INDEX_MONTHS = """
    SELECT basin, month, hpum_days, at_least FROM hpum
    WHERE experiment = $experiment
    ORDER BY basin, month
"""
_UNSCORED = """
    SELECT DISTINCT basin FROM finished_step
    ANTI JOIN scored_basin USING (experiment, basin)
    WHERE experiment = $experiment ORDER BY basin
"""

_THIS_BASIN = "WHERE experiment = $experiment AND basin = $basin"
_BASIN_QUERIES = {
    "hpum": f"""
        SELECT month, low_flow_days, hpum_leads, hpum_days, at_least,
            rousseau_days, rps_days, csi, bias
        FROM hpum
        {_THIS_BASIN}
        ORDER BY month
    """,
    "skill": f"""
        SELECT month, lead, rps_skill, rmse_skill, ets_skill
        FROM skill_score
        {_THIS_BASIN}
        ORDER BY month, lead
    """,
    "contingency": f"""
        SELECT system, month, lead, hits, false_alarms, misses, correct_negatives,
            pod, far, rousseau
        FROM contingency JOIN alert_score USING (experiment, basin, system, month, lead)
        {_THIS_BASIN}
        ORDER BY system DESC, month, lead
    """,
    "days": f"""
        SELECT target_date AS date, observed_mm, threshold_mm, median_mm, low_flow, alert
        FROM verification
        {_THIS_BASIN}
            AND system = 'forecast' AND lead = 1
        ORDER BY date
    """,
    "driest_year": f"""
        SELECT year(target_date) AS year
        FROM verification
        {_THIS_BASIN} AND system = 'forecast' AND lead = 1
        GROUP BY year
        ORDER BY count(*) FILTER (low_flow) DESC, count(*) DESC, year
        LIMIT 1
    """,
    "driest_month": f"""
        SELECT month FROM verification
        {_THIS_BASIN} AND system = 'forecast' AND lead = 1
        GROUP BY month
        ORDER BY bool_or(low_flow) DESC, median(observed_mm), month
        LIMIT 1
    """,
    "thresholds": f"SELECT lowest_mm, highest_mm, zero_days FROM threshold_range {_THIS_BASIN}",
    "filling": f"""
        SELECT date, production, routing FROM store_filling
        {_THIS_BASIN}
        ORDER BY date
    """,
    "calibration": f"""
        SELECT period, first_day, last_day, parameters, calibration_score, validation_score
        FROM calibration
        {_THIS_BASIN}
        ORDER BY period
    """,
    "scores": f"""
        SELECT system, lead * target_period AS lead_days,
            {", ".join(score.column for score in SCORES)}
        FROM annual_score JOIN lowflow_setting USING (experiment)
        {_THIS_BASIN}
        ORDER BY system DESC, lead
    """,
    "errors": f"""
        SELECT system, lead * target_period AS lead_days, quantiles
        FROM annual_error_quantile JOIN lowflow_setting USING (experiment)
        {_THIS_BASIN}
        ORDER BY system DESC, lead
    """,
    "criteria": f"""
        SELECT lead, criterion, ets, rousseau, best_ets, best_rousseau
        FROM alert_criterion_score
        {_THIS_BASIN}
        ORDER BY lead, criterion
    """,
}


def report(
    archive: Archive,
    *,
    experiment: str | None = None,
    out: str | Path = "tage-report",
    monitor: Monitor | None = None,
) -> Path:
    """Write the report of an experiment, by default the last used. Returns its index page."""
    monitor = monitor or Monitor()
    chosen = find_experiment(archive, experiment)
    basins = fetch(archive, _INDEX, experiment=chosen.name)
    if not basins:
        raise DataError(
            f"Experiment '{chosen.name}' has no scores that match its settings. "
            f"Run `tage score --experiment {chosen.name}` first."
        )
    unscored = archive.column(_UNSCORED, experiment=chosen.name)
    if unscored:
        monitor.warn(f"Left out of the report, for lack of scores: {', '.join(unscored)}.")
    shared = {"experiment": chosen, "settings": chosen.settings, "poor_fit": POOR_FIT}
    months = fetch(archive, _INDEX_MONTHS, experiment=chosen.name)
    # DuckDB answers for the next basin while matplotlib draws this one.
    with closing(map_ahead(partial(_basin_page, archive, chosen), basins)) as pages:
        for basin, page in zip(monitor.track(list(basins), "Reporting"), pages, strict=True):
            path = Path(out, page_name("basin", basin["basin"]))
            write_page(path, "lowflow/basin.html", **shared, **page)
    index = Path(out, "index.html")
    write_page(
        index,
        "lowflow/index.html",
        **shared,
        basins=basins,
        months=months,
        unscored=unscored,
        colours=diverging_colours,
    )
    return index


def _basin_page(archive: Archive, experiment: Experiment, basin: dict[str, Any]) -> dict[str, Any]:
    key = {"experiment": experiment.name, "basin": basin["basin"]}
    results = {name: fetch(archive, sql, **key) for name, sql in _BASIN_QUERIES.items()}
    (year,) = results.pop("driest_year").column("year")
    days = results["days"]
    in_year = days.column("date").astype("datetime64[Y]").astype(int) + 1970 == year
    return results | {
        "basin": basin,
        "driest_year": year,
        "driest_days": days.keep(in_year),
        "parameters": MODELS[experiment.settings.model].parameters,
        "glossary": SCORES,
        "charts": charts,
        "colours": diverging_colours,
    }
