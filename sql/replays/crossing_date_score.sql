-- One row per experiment, basin, threshold and month of issue: how the dates of crossing fared.
--
-- Of the forecasts that gave an early date, a tenth should see the crossing by then, and half for
-- the likely date. Errors are in days, positive where the river crossed later than forecast.
-- A forecast counts only if it begins in the threshold's season, and only until that season ends.
CREATE OR REPLACE VIEW crossing_date_score AS
WITH dates AS (
    SELECT
        experiment, basin, threshold, severity,
        month(issue_date) AS month,
        first_below(early_mm[:held], threshold_mm) AS early,
        first_below(likely_mm[:held], threshold_mm) AS likely,
        first_below(observed_mm[:held], threshold_mm) AS observed
    FROM (
        SELECT *, season_left(issue_date + 1, first_day, last_day) AS held
        FROM replay_descent
        JOIN replay_threshold USING (experiment, basin, days)
    )
    WHERE held > 0 AND NOT is_below(issue_flow_mm, threshold_mm)
)

SELECT
    experiment, basin, threshold, severity, month,
    count(*) AS forecasts,
    count(early) AS early_dates,
    count(*) FILTER (observed <= early) AS crossed_by_early,
    count(likely) AS likely_dates,
    count(*) FILTER (observed <= likely) AS crossed_by_likely,
    count(*) FILTER (observed IS NOT NULL AND early IS NULL) AS unannounced,
    median(observed - likely) AS median_error_days,
    median(abs(observed - likely)) AS median_miss_days
FROM dates
GROUP BY experiment, basin, threshold, severity, month;
