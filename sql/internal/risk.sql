-- One row per real forecast: `forecast_risk`, without the slow question whether it is stale.
CREATE OR REPLACE VIEW internal.risk AS
SELECT
    experiment, basin, issue_date,
    coalesce(avg(probability_30_days) FILTER (holds) OVER forecast, 0) AS risk,
    threshold, named, threshold_mm, probability_30_days AS probability, likely_crossing, estimated
FROM (SELECT *, coalesce(holds_from <= issue_date + 30, false) AS holds FROM threshold_crossing)
WINDOW forecast AS (PARTITION BY experiment, basin, issue_date)
QUALIFY row_number() OVER (
    forecast ORDER BY NOT holds, if(probability_30_days >= 0.5, -severity, severity)
) = 1;
