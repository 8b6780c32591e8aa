-- One row per experiment, basin, issue date and threshold: the chance of passing it, and when.
CREATE OR REPLACE VIEW threshold_outlook AS
SELECT
    crossing.* EXCLUDE (grade, days, seasons, holds_from, threshold_m, estimated),
    stale, grade, days, seasons, holds_from, threshold_m, estimated
FROM threshold_crossing AS crossing
LEFT JOIN forecast_status USING (experiment, basin, issue_date);
