-- One row per experiment, basin and issue date: the risk of the next 30 days, in one number.
--
-- `risk` is the mean chance of falling below, over the thresholds that are in season in those days.
-- `threshold` is the most severe of them with a chance of a half or more, or else the mildest.
CREATE OR REPLACE VIEW forecast_risk AS
SELECT
    experiment, basin, issue_date,
    coalesce(avg(probability_30_days) FILTER (holds) OVER forecast, 0) AS risk,
    threshold, named, threshold_mm, probability_30_days AS probability, likely_crossing, stale
FROM (SELECT *, coalesce(holds_from <= issue_date + 30, false) AS holds FROM threshold_outlook)
WINDOW forecast AS (PARTITION BY experiment, basin, issue_date)
QUALIFY row_number() OVER (
    forecast ORDER BY NOT holds, if(probability_30_days >= 0.5, -severity, severity)
) = 1;
