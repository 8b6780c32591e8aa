"""What the bulletin asks of the views. Flows are in m³/s, or in mm/day where there is no area."""

BASINS = "SELECT basin, name, simulated FROM basin ORDER BY basin"

LATEST = """
        SELECT experiment, basin, max(issue_date) AS issue_date FROM forecast_day
        WHERE experiment = $experiment AND issue_date <= CAST($last AS DATE)
            AND date >= CAST($first AS DATE)
        GROUP BY experiment, basin
"""
# `since`, the oldest of those days, spares the views from working out every earlier forecast.
RANKING = f"""
    WITH chosen AS ({LATEST}    )
    SELECT
        basin, name, simulated, credit, area_km2, issue_date, last_flow_day, scenarios,
        weather, weather_source, weather_run, weather_days, provisional_weather,
        forecast_risk.stale, tried_with, same_weather,
        horizon.stale AS horizon_stale, basis, unknown_weather,
        issued_forecast.set_aside AS crossed_out,
        list_filter(crossed_out, lambda day: day > last_flow_day - 10) AS set_aside,
        threshold, named, probability, likely_crossing, useful_days,
        coalesce(to_m3s(1, area_km2), 1) AS scale,
        flow_mm * scale AS last_flow,
        is_below(flow_mm, threshold_mm) AS already_below
    FROM chosen
    JOIN issued_forecast USING (experiment, basin, issue_date)
    JOIN forecast_risk USING (experiment, basin, issue_date)
    LEFT JOIN (FROM forecast_horizon WHERE experiment = $experiment) AS horizon
        USING (experiment, basin, issue_date)
    JOIN basin USING (basin)
    LEFT JOIN (SELECT basin, date AS last_flow_day, flow_mm FROM trusted_observation)
        USING (basin, last_flow_day)
    WHERE issue_date >= CAST($since AS DATE)
    ORDER BY risk DESC, basin
"""

_THIS_FORECAST = (
    "WHERE experiment = $experiment AND basin = $basin AND issue_date = CAST($day AS DATE)"
)
BASIN = {
    "fan": f"""
        SELECT date, q10_mm, q25_mm, q50_mm, q75_mm, q90_mm, no_rain_mm FROM forecast_quantile
        {_THIS_FORECAST}
        ORDER BY date
    """,
    "usual": f"""
        SELECT day_of_year, q10_mm, q90_mm FROM usual_flow
        {_THIS_FORECAST}
        ORDER BY day_of_year
    """,
    "recent": """
        SELECT date, flow_mm FROM trusted_observation
        WHERE basin = $basin AND date BETWEEN CAST($day AS DATE) - 60 AND CAST($day AS DATE)
        ORDER BY date
    """,
    "outlook": f"""
        SELECT threshold, named, severity, threshold_mm, probability, early_crossing,
            likely_crossing, days_below, deficit_mm, deficit_m3
        FROM threshold_outlook
        {_THIS_FORECAST}
        ORDER BY severity
    """,
    "weeks": f"""
        SELECT severity, week, first_day, probability FROM weekly_probability
        {_THIS_FORECAST} AND week <= 12
        ORDER BY severity, week
    """,
    "track_record": f"""
        SELECT threshold, chance_pct, forecasts, happened, tried_with FROM forecast_track_record
        {_THIS_FORECAST}
    """,
    "bands": """
        SELECT weather, weighted_avg(coverage_80, forecasts) AS coverage_80 FROM band_score
        WHERE experiment = $experiment AND basin = $basin AND days_ahead <= 30
            AND month IN neighbouring_months(month(CAST($day AS DATE)))
        GROUP BY weather
    """,
    "rain": f"""
        SELECT first_day, expected_mm, q10_mm, q90_mm, usual_mm, week FROM forecast_rain
        {_THIS_FORECAST}
        ORDER BY week
    """,
    "earlier": """
        SELECT
            issue_date, max(date) AS date,
            arg_max(q10_mm, date) AS q10_mm, arg_max(q90_mm, date) AS q90_mm,
            arg_max(observed_mm, date) AS observed_mm, avg(CAST(inside AS INTEGER)) AS inside
        FROM forecast_outcome
        WHERE experiment = $experiment AND basin = $basin AND date <= CAST($day AS DATE)
        GROUP BY issue_date
        QUALIFY issue_date = min(issue_date) OVER (PARTITION BY date_trunc('month', issue_date))
        ORDER BY issue_date DESC
        LIMIT 4
    """,
}
