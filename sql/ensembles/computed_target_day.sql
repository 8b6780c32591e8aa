-- One row per experiment, basin and observed day: what happened, and what climatology expected.
--
-- Climatology is the same at every lead. `tage score` stores these rows in `target_day`.
CREATE OR REPLACE VIEW computed_target_day AS
WITH days AS (
    SELECT * RENAME (members AS sorted), sorted_below(members, observed_mm) AS below
    FROM target_climatology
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
