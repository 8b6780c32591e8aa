-- One row per real flood forecast and rain scenario: its peak, and when it passes the warning flow.
CREATE OR REPLACE VIEW flood_peak AS
SELECT
    experiment, basin, issue_time, scenario,
    sum(precip_mm) AS rain_mm,
    max(flow_mm) AS peak_mm,
    hourly_m3s(peak_mm, area_km2) AS peak_m3s,
    first(time ORDER BY flow_mm DESC, time) AS peak_time,
    peak_time = max(time) AS still_rising,
    min(time) FILTER (flow_mm > warning_mm) AS warning_time
FROM flood_member
JOIN flood_issue USING (experiment, basin, issue_time)
JOIN basin USING (basin)
GROUP BY experiment, basin, issue_time, scenario, area_km2;
