-- One row per experiment, basin and issue date: the risk of the next 30 days, in one number.
--
-- `risk` is the mean over thresholds of the chance of falling below. The threshold named is the most
-- severe that is likely to be passed, or else the mildest.
CREATE OR REPLACE VIEW forecast_risk AS
SELECT
    experiment, basin, issue_date,
    avg(probability_30_days) OVER forecast AS risk,
    threshold, named, threshold_mm, probability_30_days AS probability, likely_crossing, stale
FROM threshold_outlook
WINDOW forecast AS (PARTITION BY experiment, basin, issue_date)
QUALIFY row_number() OVER (
    forecast ORDER BY if(probability_30_days >= 0.5, -severity, severity)
) = 1;
