-- One row per real flood forecast: its median peak, and the chance of passing the warning flow.
--
-- Scenarios count as equally likely. The peak is that of the middle scenario, or of the higher one
-- if two are in the middle. `still_rising` is true if any scenario is still rising at its last
-- hour, and `peak_still_rising` if the middle one is.
CREATE OR REPLACE VIEW flood_outlook AS
WITH peaks AS (
    SELECT
        experiment, basin, issue_time,
        count(*) AS scenarios,
        list({'mm': peak_mm, 'time': peak_time, 'rising': still_rising} ORDER BY peak_mm, peak_time)
            AS sorted,
        count(warning_time) / count(*) AS probability,
        min(warning_time) AS earliest_warning,
        bool_or(still_rising) AS still_rising
    FROM flood_peak
    GROUP BY experiment, basin, issue_time
)

SELECT
    experiment, basin, issue_time, scenarios,
    sorted[scenarios // 2 + 1].mm AS peak_mm,
    hourly_m3s(peak_mm, area_km2) AS peak_m3s,
    sorted[scenarios // 2 + 1].time AS peak_time,
    warning_mm,
    hourly_m3s(warning_mm, area_km2) AS warning_m3s,
    probability, earliest_warning, still_rising, stale,
    sorted[scenarios // 2 + 1].rising AS peak_still_rising
FROM peaks
LEFT JOIN (SELECT *, TRY_CAST(item AS TIMESTAMP) AS issue_time FROM results_of('flood forecast'))
    USING (experiment, basin, issue_time)
JOIN flood_issue USING (experiment, basin, issue_time)
JOIN basin USING (basin);
