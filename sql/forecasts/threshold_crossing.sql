-- One row per experiment, basin, issue date and threshold: when, how long and how far below it.
--
-- The macro `crossings` explains the columns. A well has no deficit. Its threshold is in
-- `threshold_m`, and its `seasons` are in m too.
CREATE OR REPLACE VIEW threshold_crossing AS
SELECT
    experiment, basin, issue_date, threshold, named, severity,
    if(is_head, NULL, stored.threshold_mm) AS threshold_mm,
    if(is_head, NULL, to_m3s(stored.threshold_mm, area_km2)) AS threshold_m3s,
    ever / members AS probability,
    soon / members AS probability_30_days,
    early_crossing, likely_crossing, days_below,
    if(is_head, NULL, stored.deficit_mm) AS deficit_mm,
    if(is_head, NULL, stored.deficit_mm * area_km2 * 1000) AS deficit_m3,
    grade, days, seasons, holds_from,
    if(is_head, stored.threshold_mm, NULL) AS threshold_m,
    estimated
FROM forecast_level AS stored
JOIN basin USING (basin);
