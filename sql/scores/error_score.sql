-- One row per experiment, basin, system, month and lead: errors in flow on event days.
--
-- Columns ending in _all_days take every day; those in _pct are in % of the mean observed flow.
-- Each day weighs the same, whatever the size of its ensemble.
CREATE OR REPLACE VIEW error_score AS
SELECT
    experiment,
    basin,
    system,
    month,
    lead,

    days_where(days, event) AS event_days,
    sum(observed_mm) FILTER (event) / event_days AS mean_observed,
    sum(error_mm) FILTER (event) / event_days AS mean_error,
    sqrt(sum(squared_error) FILTER (event) / event_days) AS rmse,
    sqrt(sum(squared_median_error) FILTER (event) / event_days) AS rmse_median,
    sqrt(sum(variance) FILTER (event) / event_days) AS spread,
    100 * ratio(mean_error, mean_observed) AS mean_error_pct,
    100 * ratio(rmse, mean_observed) AS rmse_pct,
    100 * ratio(rmse_median, mean_observed) AS rmse_median_pct,
    100 * ratio(spread, mean_observed) AS spread_pct,

    days_where(days, true) AS all_days,
    sum(observed_mm) / all_days AS mean_observed_all_days,
    sum(error_mm) / all_days AS mean_error_all_days,
    sqrt(sum(squared_error) / all_days) AS rmse_all_days,
    sqrt(sum(squared_median_error) / all_days) AS rmse_median_all_days,
    sqrt(sum(variance) / all_days) AS spread_all_days,
    100 * ratio(mean_error_all_days, mean_observed_all_days) AS mean_error_pct_all_days,
    100 * ratio(rmse_all_days, mean_observed_all_days) AS rmse_pct_all_days,
    100 * ratio(rmse_median_all_days, mean_observed_all_days) AS rmse_median_pct_all_days,
    100 * ratio(spread_all_days, mean_observed_all_days) AS spread_pct_all_days
FROM event_tally
GROUP BY experiment, basin, system, month, lead;
