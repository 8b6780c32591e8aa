-- One row per experiment, basin and finished low-flow step: whether its results still hold.
--
-- Score views leave out what is 'outdated', and keep what is 'stale' or has no fingerprint.
CREATE OR REPLACE VIEW step_status AS
SELECT experiment, basin, step, coalesce(state, 'stale') AS state, record_last_day, finished_at
FROM finished_step
LEFT JOIN (FROM result_status WHERE step IN ('calibrate', 'hindcast', 'score', 'verify'))
    USING (experiment, basin, step);
