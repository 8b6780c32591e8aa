"""What the low-flow pages ask of the views."""

from tage.reports.lowflow.glossary import SCORES

INDEX = """
    WITH traits AS (
        SELECT
            basin,
            max(value) FILTER (trait = 'validation_score') AS validation_score,
            max(value) FILTER (trait = 'X3') AS x3_mm
        FROM basin_trait
        WHERE experiment = $experiment AND trait <> 'hpum_days'
        GROUP BY basin
    )
    SELECT
        basin, name, area_km2, lat, lon, simulated, credit, stale,
        hpum_days, at_least, validation_score, x3_mm
    FROM basin_hpum
    JOIN basin USING (basin)
    LEFT JOIN traits USING (basin)
    WHERE experiment = $experiment
    ORDER BY hpum_days DESC, basin
"""
ATLAS = {
    "correlations": """
        SELECT trait, other, basins, spearman,
            abs(spearman) * sqrt(basins - 1) > 1.96 AS beyond_chance
        FROM trait_correlation
        WHERE experiment = $experiment AND basins >= 15  -- fewer give large ones by chance alone
        ORDER BY trait = 'hpum_days', trait, other
    """,
    "failures": """
        SELECT message FROM failed_step ANTI JOIN usable_score USING (experiment, basin)
        WHERE experiment = $experiment ORDER BY basin
    """,
}
UNSCORED = """
    SELECT DISTINCT basin FROM finished_step
    ANTI JOIN usable_score USING (experiment, basin)
    WHERE experiment = $experiment ORDER BY basin
"""

_THIS_BASIN = "WHERE experiment = $experiment AND basin = $basin"
# `hpum` checks each record for changes, so one query serves the index and all the basins' pages.
_HPUM = """
    SELECT basin, month, low_flow_days, hpum_leads, hpum_days, at_least,
        rousseau_days, rps_days, csi, bias
    FROM hpum
    {}
    ORDER BY basin, month
"""
MONTHS, MONTHS_OF_BASIN = _HPUM.format("WHERE experiment = $experiment"), _HPUM.format(_THIS_BASIN)
# These are in the order in which the page needs them. Each has the column `basin`, so that it can
# be run for several basins at once.
BASIN = {
    "thresholds": f"""
        SELECT basin, lowest_mm, highest_mm, zero_days FROM threshold_range
        {_THIS_BASIN}
    """,
    "driest_month": f"""
        SELECT basin, month FROM verification
        {_THIS_BASIN} AND system = 'forecast' AND lead = 1
        GROUP BY basin, month
        QUALIFY 1 = row_number() OVER (
            PARTITION BY basin ORDER BY bool_or(low_flow) DESC, median(observed_mm), month
        )
    """,
    "signs": f"SELECT basin, sign, share, since FROM influence_sign {_THIS_BASIN} ORDER BY ALL",
    "managed": "SELECT DISTINCT basin FROM managed_day WHERE basin = $basin",
    "intervals": f"SELECT basin, month, low_days, high_days FROM hpum_interval {_THIS_BASIN}",
    "skill": f"""
        SELECT basin, month, lead, rps_skill, rmse_skill, ets_skill
        FROM skill_score
        {_THIS_BASIN}
        ORDER BY month, lead
    """,
    "days": f"""
        SELECT basin, target_date AS date, year(target_date) AS year,
            observed_mm, threshold_mm, median_mm, low_flow, alert
        FROM verification
        {_THIS_BASIN}
            AND system = 'forecast' AND lead = 1
        ORDER BY date
    """,
    "driest_year": f"""
        SELECT basin, year(target_date) AS year
        FROM verification
        {_THIS_BASIN} AND system = 'forecast' AND lead = 1
        GROUP BY basin, year
        QUALIFY 1 = row_number() OVER (
            PARTITION BY basin ORDER BY count(*) FILTER (low_flow) DESC, count(*) DESC, year
        )
    """,
    "statistics": "FROM low_flow_statistic WHERE basin = $basin",
    "flow_duration": "SELECT basin, exceeded_pct, flow_mm FROM flow_duration WHERE basin = $basin",
    "calibration": f"""
        SELECT basin, model, period, first_day, last_day, parameters, parameter_names,
            calibration_score, validation_score
        FROM calibration
        {_THIS_BASIN}
        ORDER BY model, period
    """,
    "filling": f"""
        SELECT basin, date, production, routing FROM store_filling
        {_THIS_BASIN}
        QUALIFY model = min(model) OVER (PARTITION BY basin)
        ORDER BY date
    """,
    "ensemble_scores": f"""
        SELECT basin, lead * target_period AS lead_days, crps, ordinary_crps, score.crpss,
            coverage_80, bounds.crpss[1] AS low, bounds.crpss[2] AS high
        FROM annual_ensemble_score AS score
        JOIN annual_skill_interval AS bounds USING (experiment, basin, lead)
        JOIN lowflow_setting USING (experiment)
        {_THIS_BASIN}
        ORDER BY lead
    """,
    "recession": f"""
        SELECT basin, lead * target_period AS lead_days, recession_crpss, skill_recession
        FROM recession_score JOIN lowflow_setting USING (experiment)
        {_THIS_BASIN}
        ORDER BY lead
    """,
    "reliability": f"""
        SELECT basin, lead * target_period AS lead_days, probability, frequency, days
        FROM reliability_diagram JOIN lowflow_setting USING (experiment)
        {_THIS_BASIN} AND system = 'forecast' AND lead IN (1, 3)
        ORDER BY lead, bin
    """,
    "ranks": f"""
        SELECT basin, lead * target_period AS lead_days, bin, share
        FROM rank_histogram JOIN lowflow_setting USING (experiment)
        {_THIS_BASIN} AND lead IN (1, 3)
        ORDER BY lead, bin
    """,
    "roc": f"""
        SELECT basin, lead * target_period AS lead_days, hit_rate, false_alarm_rate
        FROM roc_curve JOIN lowflow_setting USING (experiment)
        {_THIS_BASIN} AND system = 'forecast' AND lead IN (1, 3)
        ORDER BY lead, probability DESC
    """,
    "scores": f"""
        SELECT basin, system, lead * target_period AS lead_days,
            {", ".join(score.column for score in SCORES)}
        FROM annual_score JOIN lowflow_setting USING (experiment)
        {_THIS_BASIN}
        ORDER BY system DESC, lead
    """,
    "errors": f"""
        SELECT basin, system, lead * target_period AS lead_days, quantiles
        FROM annual_error_quantile JOIN lowflow_setting USING (experiment)
        {_THIS_BASIN}
        ORDER BY system DESC, lead
    """,
    "criteria": f"""
        SELECT basin, lead, criterion, ets, rousseau, best_ets, best_rousseau
        FROM alert_criterion_score
        {_THIS_BASIN}
        ORDER BY lead, criterion
    """,
    "contingency": f"""
        SELECT basin, system, month, lead, hits, false_alarms, misses, correct_negatives,
            unnest(alert_scores(hits, false_alarms, misses, correct_negatives))
        FROM contingency
        {_THIS_BASIN}
        ORDER BY system DESC, month, lead
    """,
}
OF_MEMBERS = ("errors",)  # the queries that read every member, and so take much memory
