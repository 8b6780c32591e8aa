-- One row per experiment, basin, threshold, month of issue and week: the chance of a low mean.
CREATE OR REPLACE VIEW weekly_score AS
SELECT *, days_ahead // 7 AS week FROM chance_scores('week');
