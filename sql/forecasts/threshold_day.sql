-- One row per real forecast, threshold and day ahead: its flow or head, or NULL out of season.
CREATE OR REPLACE VIEW threshold_day AS
SELECT
    experiment, basin, issue_date, threshold, severity, days, date,
    if(ruled.threshold_m IS NULL, threshold_on(seasons, date), NULL) AS threshold_mm,
    if(ruled.threshold_m IS NULL, NULL, threshold_on(seasons, date)) AS threshold_m,
    ruled.estimated
FROM forecast_threshold AS ruled
JOIN forecast_day USING (experiment, basin, issue_date);
