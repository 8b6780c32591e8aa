-- One row per experiment and year forecast: the value, its intervals, and the odds of each tercile.
--
-- Errors are normal, with the winner's error in cross-validation as their standard deviation.
CREATE OR REPLACE VIEW seasonal_outlook AS
SELECT
    experiment, year, value,
    value - normal_quantile(0.75) * error_v AS low_50,
    value + normal_quantile(0.75) * error_v AS high_50,
    value - normal_quantile(0.95) * error_v AS low_90,
    value + normal_quantile(0.95) * error_v AS high_90,
    normal_share((terciles[1] - value) / error_v) AS chance_low,
    normal_share((terciles[2] - value) / error_v) - chance_low AS chance_middle,
    1 - chance_low - chance_middle AS chance_high,
    skill_shown,
    stale,
    predictand AS unit
FROM seasonal_issue
JOIN seasonal_search USING (experiment)
JOIN (SELECT experiment, predictand FROM seasonal_grid) USING (experiment);
