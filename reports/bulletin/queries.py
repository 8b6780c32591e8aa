"""What the bulletin asks of the views. Flows are in mm/day, and `per_mm` gives the user's unit.

A well's heads go under the names of flows, with a `per_mm` of 1. So rows, editions and figures have
one form for both.
"""

FAN = "q10", "q25", "q50", "q75", "q90", "no_rain"  # the flows of the query `fan`
DAYS_BEFORE, DAYS_AHEAD = 42, 84  # of a river's chart
_WELL_DAYS_BEFORE, _WELL_DAYS_AHEAD = 365, 183
SPANS = 7, 14, 30, 60  # the days within which a threshold of the reader's own gets its chance

# DuckDB pushes a range of codes down to every table under a view, which it does not do for a list.
_BASINS = "basin BETWEEN $first_basin AND $last_basin"
FACTS = """
    SELECT
        basin, name, simulated, credit, area_km2, lat, lon, unit, per_mm, measures, datum,
        (SELECT list([zoning, zone] ORDER BY zoning) FROM basin_zone WHERE basin = this.basin)
            AS zones
    FROM basin AS this JOIN basin_unit USING (basin)
"""
BASINS = f"{FACTS}    WHERE {_BASINS} ORDER BY basin"
LATEST = """
    SELECT basin, max(issue_date) FROM forecast_day
    WHERE experiment = $experiment AND issue_date <= CAST($last AS DATE)
        AND date >= CAST($first AS DATE)
    GROUP BY basin ORDER BY basin
"""
BEFORE = """
    SELECT basin, issue_date, lag(issue_date) OVER (PARTITION BY basin ORDER BY issue_date)
    FROM issued_forecast WHERE experiment = $experiment
"""

_EXPERIMENT = f"experiment = $experiment AND {_BASINS}"
_THESE = f"WHERE {_EXPERIMENT}\n            AND issue_date = CAST($day AS DATE)"

LEVELS = {
    "level": f"""
        SELECT basin, issue_date, state, threshold, severity, grade, since FROM current_level
        {_THESE}
    """,
    "ahead": f"""
        SELECT basin, weeks, date, threshold, grade, probability, in_season FROM level_outlook
        {_THESE}
        ORDER BY basin, weeks
    """,
}
RECORDS = {
    "doubts": f"FROM threshold_doubt WHERE {_BASINS} ORDER BY ALL",
    "record_doubts": f"""
        SELECT basin, doubt AS kind, figure, spells, subject FROM record_doubt
        WHERE {_BASINS} AND NOT settled AND doubt <> 'imported flow' ORDER BY ALL
    """,
    "signs": f"FROM influence_sign WHERE {_EXPERIMENT} ORDER BY ALL",
}
_LEVEL_TODAY = "internal.level_on(CAST($read_on AS DATE))"
# `{summaries}` stands for the replays' scores, which are mostly read from `replay_summary`.
FORECASTS = {
    "forecast": f"""
        WITH {{summaries}}
        SELECT
            basin, issue_date, scenarios, set_aside,
            if(dry_since IS NULL, gauge_doubt, 'dry well') AS gauge_doubt,
            coalesce(dry_since, gauge_doubt_since) AS gauge_doubt_since,
            unknown_weather, provisional_weather, weather, weather_source, weather_run,
            weather_days, persistence_from, useful_days, step, basis, tried_with, same_weather,
            estimated
        FROM (FROM issued_forecast {_THESE})
        LEFT JOIN internal.dry_on(CAST($read_on AS DATE)) USING (basin)
        LEFT JOIN (FROM internal.horizon_by('replays') {_THESE})
            USING (experiment, basin, issue_date)
    """,
    "stale": f"""
        SELECT basin, step FROM result_status
        WHERE {_EXPERIMENT} AND stale
            AND step IN ('forecast', 'verify', 'score') AND item IN ('', $day)
    """,
    "level": f"""
        SELECT basin, issue_date, state, threshold, severity, grade, since FROM {_LEVEL_TODAY}
        {_THESE}
    """,
    "ahead": LEVELS["ahead"],
    "flow": f"""
        SELECT basin, last_flow_day, flow_mm, trend, change, years, years_as_low FROM current_flow
        {_THESE}
    """,
    "worse": f"""
        WITH levels AS (FROM {_LEVEL_TODAY} {_THESE})
        SELECT basin, threshold, severity, grade, probability, early_crossing, likely_crossing
        FROM internal.worse_level('levels')
        ORDER BY basin, place
    """,
    "thresholds": f"""
        SELECT
            basin, threshold, this.named, this.severity, this.grade, this.days, seasons,
            coalesce(threshold_mm, threshold_m) AS threshold_mm, in_season, holds_from, since,
            coalesce(flow_mm, head_m) AS mean_mm, recent_days, days_observed, probability_30_days,
            early_crossing, likely_crossing, days_below, deficit_mm, deficit_m3,
            enter_after, lift_after, days_counted
        FROM (FROM threshold_crossing {_THESE}) AS this
        LEFT JOIN (FROM threshold_state {_THESE}) USING (basin, threshold)
        ORDER BY basin, this.severity
    """,
    "fan": f"""
        SELECT basin, date, q10_mm, q25_mm, q50_mm, q75_mm, q90_mm, no_rain_mm
        FROM forecast_quantile
        {_THESE}
        ORDER BY basin, date
    """,
    "usual": f"""
        SELECT basin, day_of_year, q10_mm, q90_mm FROM usual_flow
        {_THESE} AND list_contains($days_of_year, day_of_year)
        ORDER BY basin, day_of_year
    """,
    "droughts": f"""
        SELECT basin, rank, year, date, flow_mm FROM past_drought
        {_THESE}
        ORDER BY basin, rank, date
    """,
    "recent": f"""
        SELECT basin, date, flow_mm, precip_mm FROM trusted_observation
        WHERE {_BASINS}
            AND date BETWEEN CAST($day AS DATE) - {DAYS_BEFORE} AND CAST($day AS DATE)
        ORDER BY basin, date
    """,
    "daily_rain": f"""
        SELECT basin, date, list_avg(precip_mm) AS precip_mm FROM forecast_day
        {_THESE} AND precip_mm IS NOT NULL
    """,
    "weeks": f"""
        SELECT basin, severity, week, first_day, probability, in_season FROM weekly_probability
        {_THESE} AND week <= 12
        ORDER BY basin, week, severity
    """,
    "track_record": f"""
        WITH {{summaries}}
        SELECT basin, threshold, chance_pct, forecasts, happened, weather AS tried_with
        FROM (
            SELECT basin, threshold, chance_class(probability_30_days) AS chance_pct
            FROM threshold_crossing {_THESE}
        )
        JOIN (
            SELECT
                basin, chance_pct, weather,
                CAST(sum(forecasts) AS BIGINT) AS forecasts,
                CAST(sum(happened) AS BIGINT) AS happened
            FROM (SELECT experiment, basin, unnest(crossings, max_depth := 2) FROM summaries)
            WHERE {_EXPERIMENT}
                AND month IN neighbouring_months(month(CAST($day AS DATE)))
            GROUP BY ALL
        ) USING (basin, chance_pct)
    """,
    "bands": f"""
        WITH {{summaries}}
        SELECT basin, weather, weighted_avg(coverage_80, forecasts) AS coverage_80
        FROM (SELECT basin, unnest(bands, max_depth := 2) FROM summaries WHERE {_EXPERIMENT})
        WHERE days_ahead <= 30 AND month IN neighbouring_months(month(CAST($day AS DATE)))
        GROUP BY basin, weather
    """,
    "management": f"""
        SELECT
            basin, planned_until, max(date) AS last_day,
            avg(withdrawal_mm) FILTER (date <= issue_date + 30) AS withdrawal_mm,
            avg(release_mm) FILTER (date <= issue_date + 30) AS release_mm
        FROM forecast_day JOIN issued_forecast USING (experiment, basin, issue_date)
        {_THESE} AND (withdrawal_mm IS NOT NULL OR management IS NOT NULL)
        GROUP BY basin, planned_until
    """,
    "rain": f"""
        SELECT basin, first_day, expected_mm, q10_mm, q90_mm, usual_mm FROM forecast_rain
        {_THESE}
        ORDER BY basin, week
    """,
}
# What is asked of wells in place of those.
WELLS = {
    "flow": f"""
        SELECT
            basin, last_head_day AS last_flow_day, head_m AS flow_mm, trend, change_m AS change,
            years, years_as_low
        FROM current_head {_THESE}
    """,
    "fan": f"""
        SELECT basin, date, {", ".join(f"{name}_m AS {name}_mm" for name in FAN)}
        FROM head_quantile {_THESE}
        ORDER BY basin, date
    """,
    "usual": f"""
        SELECT basin, month, q10_m AS q10_mm, q90_m AS q90_mm FROM usual_head {_THESE}
        ORDER BY basin, month
    """,
    "recent": f"""
        SELECT basin, date, head_m AS flow_mm, precip_mm FROM trusted_observation
        WHERE {_BASINS}
            AND date BETWEEN CAST($day AS DATE) - {_WELL_DAYS_BEFORE} AND CAST($day AS DATE)
        ORDER BY basin, date
    """,
    "gain": f"""
        SELECT basin, max(beats_persistence_days) AS days FROM head_horizon
        WHERE {_EXPERIMENT} AND month = month(CAST($day AS DATE)) GROUP BY basin
    """,
    "management": "SELECT basin FROM basin LIMIT 0",  # pumping is an input, and has no plan
    "weeks": FORECASTS["weeks"].replace("<= 12", "IN (1, 2, 4, 6, 8, 10, 13, 16, 19, 22, 26)"),
}
# Asked too of the streams whose forecasts start from estimates.
STREAMS = {
    "estimates": f"""
        SELECT basin, date, flow_mm, low_mm, high_mm FROM estimate_day
        WHERE {_BASINS}
            AND date BETWEEN CAST($day AS DATE) - {DAYS_BEFORE} AND CAST($day AS DATE)
        ORDER BY basin, date
    """,
    # A flow that was left out stops mattering after two months. One that is used still bends.
    "gaugings": f"""
        SELECT basin, kind, list(day ORDER BY day) AS days FROM (
            SELECT basin, 'contradicted' AS kind, unnest(contradicted_days) AS day FROM estimate
            UNION ALL SELECT basin, 'stuck', unnest(stuck_days) FROM estimate
            UNION ALL SELECT basin, 'outlying', unnest(outlying_days) FROM estimate
        )
        WHERE {_BASINS} AND (kind = 'outlying' OR day > CAST($day AS DATE) - 60)
        GROUP BY basin, kind ORDER BY basin, kind
    """,
    "trials": f"""
        SELECT basin, gauges, q95_factor, low_coverage FROM estimate, (
            SELECT
                count(*) AS gauges, median(q95_factor) AS q95_factor,
                avg(low_coverage) AS low_coverage
            FROM estimate_trial WHERE gaugings = 0
        )
        WHERE {_BASINS} AND gauges > 0
    """,
}
# The same as "stale", from the flags that TAGE's steps keep. It spares reading every record again.
FLAGGED_STALE = f"""
    SELECT basin, 'forecast' AS step FROM issued_forecast {_THESE} AND stale
    UNION ALL
    SELECT basin, step FROM finished_step WHERE {_EXPERIMENT} AND stale
"""
# The first forecast of each month, of which a sheet shows the last four.
MONTHLY = f"""
    SELECT basin, min(issue_date) AS first FROM issued_forecast
    WHERE {_EXPERIMENT} AND issue_date BETWEEN CAST($day AS DATE) - 365 AND CAST($day AS DATE) - 1
    GROUP BY basin, date_trunc('month', issue_date)
    QUALIFY row_number() OVER (PARTITION BY basin ORDER BY first DESC) <= 4
"""
EARLIER = f"""
    SELECT
        basin, issue_date, max(date) AS date,
        arg_max(q10_mm, date) AS q10_mm, arg_max(q90_mm, date) AS q90_mm,
        arg_max(observed_mm, date) AS observed_mm, avg(CAST(inside AS INTEGER)) AS inside
    FROM forecast_outcome
    {_THESE} AND date <= CAST($until AS DATE)
    GROUP BY basin, issue_date
"""
EARLIER_HEADS = f"""
    SELECT
        basin, issue_date, max(date) AS date,
        arg_max(q10_m, date) AS q10_mm, arg_max(q90_m, date) AS q90_mm,
        arg_max(head_m, date) AS observed_mm,
        avg(CAST(head_m BETWEEN q10_m AND q90_m AS INTEGER)) AS inside
    FROM head_quantile JOIN trusted_observation USING (basin, date)
    {_THESE} AND date <= CAST($until AS DATE) AND head_m IS NOT NULL
    GROUP BY basin, issue_date
"""
# Asked only of the basins that have a row of `management`.
MANAGED = {
    "alternatives": f"""
        SELECT
            basin, severity, threshold, position, alternative, probability_30_days, probability,
            days_below, deficit_mm, deficit_m3
        FROM alternative_outlook
        {_THESE}
        ORDER BY severity, position
    """,
    "shortfalls": f"""
        SELECT basin, position, alternative, probability, early_day, shortfall_mm, shortfall_m3
        FROM withdrawal_shortfall
        {_THESE}
        ORDER BY position
    """,
    "needs": f"""
        SELECT basin, severity, threshold, date, confidence, volume_mm, volume_m3, steady_mm, cut
        FROM water_needed
        {_THESE} AND position = 0
        QUALIFY date IN (issue_date + 30, issue_date + 90, max(date) OVER ())
        ORDER BY severity, date, confidence
    """,
    "reservoir": f"""
        SELECT * EXCLUDE (experiment, issue_date) FROM forecast_reservoir
        {_THESE}
    """,
    "storage": f"""
        SELECT * EXCLUDE (experiment, issue_date) FROM reservoir_outlook
        {_THESE}
        ORDER BY alternative, date
    """,
}


def charted_days(*, is_well: bool) -> tuple[int, int]:
    """How many days a chart shows before and after the issue date."""
    return (_WELL_DAYS_BEFORE, _WELL_DAYS_AHEAD) if is_well else (DAYS_BEFORE, DAYS_AHEAD)


def of_forecasts(*, is_well: bool) -> dict[str, str]:
    """The queries on a day's forecasts of rivers, or of wells."""
    return FORECASTS | WELLS if is_well else FORECASTS
