-- One row per experiment, basin, system, month and lead: errors in flow on event days.
--
-- Columns ending in _all_days take every day; those in _pct are in % of the mean observed flow.
-- Each day weighs the same, whatever the size of its ensemble.
CREATE OR REPLACE VIEW error_score AS
WITH errors AS (
    SELECT
        experiment, basin, system, month, lead, event, observed_mm, variance,
        mean_mm - observed_mm AS error,
        error * error + variance AS squared_member_error,
        (median_mm - observed_mm) * (median_mm - observed_mm) AS squared_median_error
    FROM verification
)

SELECT
    experiment,
    basin,
    system,
    month,
    lead,

    count(*) FILTER (event) AS event_days,
    avg(observed_mm) FILTER (event) AS mean_observed,
    avg(error) FILTER (event) AS mean_error,
    sqrt(avg(squared_member_error) FILTER (event)) AS rmse,
    sqrt(avg(squared_median_error) FILTER (event)) AS rmse_median,
    sqrt(avg(variance) FILTER (event)) AS spread,
    100 * ratio(mean_error, mean_observed) AS mean_error_pct,
    100 * ratio(rmse, mean_observed) AS rmse_pct,
    100 * ratio(rmse_median, mean_observed) AS rmse_median_pct,
    100 * ratio(spread, mean_observed) AS spread_pct,

    count(*) AS all_days,
    avg(observed_mm) AS mean_observed_all_days,
    avg(error) AS mean_error_all_days,
    sqrt(avg(squared_member_error)) AS rmse_all_days,
    sqrt(avg(squared_median_error)) AS rmse_median_all_days,
    sqrt(avg(variance)) AS spread_all_days,
    100 * ratio(mean_error_all_days, mean_observed_all_days) AS mean_error_pct_all_days,
    100 * ratio(rmse_all_days, mean_observed_all_days) AS rmse_pct_all_days,
    100 * ratio(rmse_median_all_days, mean_observed_all_days) AS rmse_median_pct_all_days,
    100 * ratio(spread_all_days, mean_observed_all_days) AS spread_pct_all_days
FROM errors
GROUP BY experiment, basin, system, month, lead;
