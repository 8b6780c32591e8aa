-- One row per forecast with an observed target: the statistics of its members that scores need.
--
-- `tage score` stores the same rows in `forecast_statistic`, so that scores read no member.
CREATE OR REPLACE VIEW computed_forecast_statistic AS
WITH ranked AS (
    SELECT
        experiment, basin, target_date, lead, sorted,
        observed_mm, threshold_mm, lower_bound_mm, upper_bound_mm,
        sorted_below(sorted, observed_mm) AS below
    FROM sorted_ensemble
    JOIN target_day USING (experiment, basin, target_date)
),

-- Unnesting the call itself would plan the whole of it once for each of its fields.
summarised AS (
    SELECT
        experiment, basin, target_date, lead,
        ensemble_statistics(
            sorted, below, observed_mm, threshold_mm, lower_bound_mm, upper_bound_mm
        ) AS statistics
    FROM ranked
)

SELECT experiment, basin, target_date, lead, unnest(statistics) FROM summarised;
