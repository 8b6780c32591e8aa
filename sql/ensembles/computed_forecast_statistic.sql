-- One row per forecast with an observed target: all that the scores need of its members.
--
-- `tage score` copies this view into `forecast_statistic`, so that scores read no member.
CREATE OR REPLACE VIEW computed_forecast_statistic AS
-- A basin fills about one row group, which one thread scans. Once materialised, all threads share.
WITH pairs AS MATERIALIZED (
    SELECT
        experiment, basin, target_date, lead, ensemble.members,
        observed_mm, threshold_mm, lower_bound_mm, upper_bound_mm
    FROM ensemble
    JOIN target_day USING (experiment, basin, target_date)
),

ranked AS (
    SELECT
        * EXCLUDE (members),
        list_sort(members) AS sorted,
        count_below(members, observed_mm) AS below
    FROM pairs
)

SELECT
    experiment, basin, target_date, lead,
    unnest(ensemble_statistics(
        sorted, below, observed_mm, threshold_mm, lower_bound_mm, upper_bound_mm
    ))
FROM ranked;
