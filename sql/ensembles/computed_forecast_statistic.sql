-- One row per forecast with an observed target: all that the scores need of its members.
--
-- `tage score` copies this view into `forecast_statistic`, so that scores read no member.
CREATE OR REPLACE VIEW computed_forecast_statistic AS
SELECT
    experiment,
    basin,
    target_date,
    lead,
    len(ensemble.members) AS members,
    count_below(ensemble.members, threshold_mm) AS members_below,
    list_avg(ensemble.members) AS mean_mm,
    sample_quantile(list_sort(ensemble.members), 1 / 2) AS median_mm,
    list_var_pop(ensemble.members) AS variance,
    ranked_probability_score(ensemble.members, observed_mm, lower_bound_mm, upper_bound_mm) AS rps
FROM ensemble
JOIN target_day USING (experiment, basin, target_date);
