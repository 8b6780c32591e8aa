-- One row per experiment, basin, issue date and threshold. Severity 1 is the mildest.
--
-- A well's is in `threshold_m`, and its `seasons` are in m too.
CREATE OR REPLACE VIEW forecast_threshold AS
SELECT
    experiment, basin, issue_date, threshold, named, severity,
    if(is_head, NULL, stored.threshold_mm) AS threshold_mm,
    if(is_head, NULL, to_m3s(stored.threshold_mm, area_km2)) AS threshold_m3s,
    grade, days, seasons,
    if(is_head, stored.threshold_mm, NULL) AS threshold_m,
    estimated
FROM forecast_level AS stored
JOIN basin USING (basin);
