-- One row per experiment, basin and observed day: what happened, and what climatology expected.
--
-- Climatology is the same at every lead. `tage score` copies this view into `target_day`.
CREATE OR REPLACE VIEW computed_target_day AS
SELECT
    experiment,
    basin,
    target_date,
    observed_mm,
    threshold_mm,
    sample_quantile(climatology.members, 1 / 3) AS lower_bound_mm,
    sample_quantile(climatology.members, 2 / 3) AS upper_bound_mm,
    len(climatology.members) AS members,
    count_below(climatology.members, threshold_mm) AS members_below,
    list_avg(climatology.members) AS mean_mm,
    sample_quantile(climatology.members, 1 / 2) AS median_mm,
    list_var_pop(climatology.members) AS variance,
    ranked_probability_score(
        climatology.members, observed_mm, lower_bound_mm, upper_bound_mm
    ) AS rps
FROM climatology
JOIN threshold USING (experiment, basin)
WHERE threshold.calendar_day = calendar_day(target_date);
