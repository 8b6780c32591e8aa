"""What the flood pages ask of the views."""

_THIS_BASIN = "WHERE experiment = $experiment AND basin = $basin"

BASINS = """
    SELECT basin, name, area_km2, hourly_m3s(1, area_km2) AS m3s_per_mm, simulated, credit
    FROM basin
    WHERE basin IN (
        SELECT basin FROM flood_calibration WHERE experiment = $experiment
        UNION SELECT basin FROM flood_issue WHERE experiment = $experiment
    )
    ORDER BY basin
"""
SCORES = """
    SELECT basin, horizon_hours, period, pi, nse, kge, csi, bias99, r, alpha, beta
    FROM flood_score WHERE experiment = $experiment ORDER BY basin, horizon_hours, period
"""
FITS = """
    SELECT * EXCLUDE (experiment) FROM flood_calibration
    WHERE experiment = $experiment ORDER BY basin, period
"""
ISSUES = """
    SELECT outlook.*, warning_given, observed_mm, hourly_m3s(1, area_km2) AS m3s_per_mm
    FROM flood_outlook AS outlook
    JOIN flood_issue USING (experiment, basin, issue_time)
    JOIN basin USING (basin)
    WHERE experiment = $experiment
    QUALIFY issue_time = max(issue_time) OVER (PARTITION BY basin)
"""
EVENTS = f"""
    SELECT peak_time, peak_mm, CAST(peak_time AS VARCHAR) AS peak FROM flood_event
    {_THIS_BASIN} AND rank <= $count ORDER BY rank
"""
AROUND_PEAK = f"""
    SELECT time, precip_mm, observed_mm, simulated_mm, forecast_mm FROM flood_hindcast
    {_THIS_BASIN}
        AND abs(date_diff('hour', CAST($peak AS TIMESTAMP), time)) <= 48
    ORDER BY time
"""
_THIS_FORECAST = f"{_THIS_BASIN} AND issue_time = CAST($issued AS TIMESTAMP)"
FORECAST = {
    "recent": """
        SELECT time, precip_mm, flow_mm FROM hourly_record
        WHERE basin = $basin
            AND date_diff('hour', time, CAST($issued AS TIMESTAMP)) BETWEEN 0 AND 72
        ORDER BY time
    """,
    "members": f"""
        SELECT scenario, time, precip_mm, flow_mm FROM flood_member
        {_THIS_FORECAST}
        ORDER BY scenario, time
    """,
    "peaks": f"""
        SELECT scenario, rain_mm, peak_mm, peak_time, warning_time, still_rising FROM flood_peak
        {_THIS_FORECAST}
        ORDER BY peak_mm DESC, scenario
    """,
}
