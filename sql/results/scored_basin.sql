-- One row per experiment and basin that the score views show: whether its scores are stale.
CREATE OR REPLACE VIEW scored_basin AS
SELECT experiment, basin, stale
FROM result_status
WHERE step = 'score' AND state <> 'outdated';
