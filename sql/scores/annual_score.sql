-- One row per experiment, basin, system and lead: the monthly scores pooled over the whole year.
CREATE OR REPLACE VIEW annual_score AS
WITH alerts AS (
    SELECT
        experiment, basin, system, lead,
        alert_scores(sum(hits), sum(false_alarms), sum(misses), sum(correct_negatives)) AS scores
    FROM contingency
    GROUP BY experiment, basin, system, lead
),

errors AS (
    SELECT
        experiment, basin, system, lead,
        weighted_avg(mean_observed, nullif(event_days, 0)) AS mean_observed,
        weighted_avg(mean_error, nullif(event_days, 0)) AS mean_error,
        sqrt(weighted_avg(rmse ** 2, nullif(event_days, 0))) AS rmse,
        sqrt(weighted_avg(rmse_median ** 2, nullif(event_days, 0))) AS rmse_median,
        sqrt(weighted_avg(spread ** 2, nullif(event_days, 0))) AS spread,
        sqrt(weighted_avg(rmse_all_days ** 2, all_days)) AS rmse_all_days
    FROM error_score
    GROUP BY experiment, basin, system, lead
),

probabilities AS (
    SELECT
        experiment, basin, system, lead,
        weighted_avg(rps, nullif(event_days, 0)) AS rps,
        weighted_avg(rps_all_days, all_days) AS rps_all_days
    FROM rps_score
    GROUP BY experiment, basin, system, lead
)

SELECT
    experiment, basin, system, lead,
    unnest(scores),
    mean_error, rmse, rmse_median, spread, rmse_all_days,
    100 * ratio(mean_error, mean_observed) AS mean_error_pct,
    100 * ratio(rmse, mean_observed) AS rmse_pct,
    100 * ratio(rmse_median, mean_observed) AS rmse_median_pct,
    100 * ratio(spread, mean_observed) AS spread_pct,
    rps, rps_all_days
FROM alerts
JOIN errors USING (experiment, basin, system, lead)
JOIN probabilities USING (experiment, basin, system, lead);
