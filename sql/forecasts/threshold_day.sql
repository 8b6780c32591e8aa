-- One row per real forecast, threshold and day ahead: the threshold's flow, or NULL out of season.
CREATE OR REPLACE VIEW threshold_day AS
SELECT
    experiment, basin, issue_date, threshold, severity, days, date,
    threshold_on(seasons, date) AS threshold_mm
FROM forecast_threshold
JOIN forecast_day USING (experiment, basin, issue_date);
