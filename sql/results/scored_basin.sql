-- One row per experiment and basin that the score views show: whether its scores are stale.
CREATE OR REPLACE VIEW scored_basin AS
SELECT experiment, basin, coalesce(stale, true) AS stale
FROM usable_score
LEFT JOIN results_of('score') USING (experiment, basin);
