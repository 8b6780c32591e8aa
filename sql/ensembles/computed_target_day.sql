-- One row per experiment, basin and observed day: what happened, and what climatology expected.
--
-- Climatology is the same at every lead. `tage score` copies this view into `target_day`.
CREATE OR REPLACE VIEW computed_target_day AS
WITH days AS (
    SELECT
        experiment, basin, target_date, observed_mm, threshold_mm,
        members AS sorted,
        sorted_below(members, observed_mm) AS below,
        sample_quantile(members, 1 / 3) AS lower_bound_mm,
        sample_quantile(members, 2 / 3) AS upper_bound_mm
    FROM climatology
    JOIN threshold USING (experiment, basin)
    WHERE threshold.calendar_day = calendar_day(target_date)
),

summarised AS (
    SELECT
        experiment, basin, target_date, observed_mm, threshold_mm, lower_bound_mm, upper_bound_mm,
        ensemble_statistics(
            sorted, below, observed_mm, threshold_mm, lower_bound_mm, upper_bound_mm
        ) AS statistics
    FROM days
)

SELECT * EXCLUDE (statistics), unnest(statistics) FROM summarised;
