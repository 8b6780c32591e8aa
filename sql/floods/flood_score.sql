-- One row per experiment, basin, period and horizon: every criterion, in validation.
--
-- `period` is the half of the record that was fitted on, and the scores are those of the other
-- half. A high flow is one above the 99 % quantile of the half that is scored.
CREATE OR REPLACE VIEW flood_score AS
WITH high_flows AS (
    SELECT experiment, basin, period, quantile_cont(observed_mm, 0.99) AS high_mm
    FROM flood_hindcast
    GROUP BY experiment, basin, period
),

pairs AS (
    SELECT
        *,
        (forecast_mm - observed_mm) ** 2 AS squared_error,
        observed_mm > high_mm AS high,
        forecast_mm > high_mm AS alert
    FROM flood_pair
    JOIN high_flows USING (experiment, basin, period)
),

criteria AS (
    SELECT
        experiment, basin, period, horizon_hours,
        1 - ratio(
            sum(squared_error) FILTER (earlier_mm IS NOT NULL), sum((observed_mm - earlier_mm) ** 2)
        ) AS pi,
        1 - ratio(avg(squared_error), var_pop(observed_mm)) AS nse,
        finite(corr(forecast_mm, observed_mm)) AS r,
        ratio(stddev_pop(forecast_mm), stddev_pop(observed_mm)) AS alpha,
        ratio(avg(forecast_mm), avg(observed_mm)) AS beta,
        ratio(avg(forecast_mm - observed_mm), stddev_pop(observed_mm)) AS normalised_bias,
        ratio(count(*) FILTER (high AND alert), count(*) FILTER (high OR alert)) AS csi,
        ratio(avg(forecast_mm) FILTER (high), avg(observed_mm) FILTER (high)) AS bias99,
        count(*) AS hours
    FROM pairs
    GROUP BY experiment, basin, period, horizon_hours
)

SELECT
    experiment, basin, period, horizon_hours, pi, nse,
    1 - sqrt((r - 1) ** 2 + (alpha - 1) ** 2 + (beta - 1) ** 2) AS kge,
    csi, bias99, r, alpha, beta, normalised_bias, hours, stale
FROM criteria
LEFT JOIN results_of('flood hindcast') USING (experiment, basin);
