-- One row per experiment, basin, issue date and threshold: `threshold_crossing`, and if it is stale.
CREATE OR REPLACE VIEW threshold_outlook AS
SELECT
    own.* EXCLUDE (grade, days, seasons, holds_from, threshold_m, estimated),
    stale, grade, days, seasons, holds_from, threshold_m, estimated
FROM threshold_crossing AS own
LEFT JOIN forecast_status USING (experiment, basin, issue_date);
