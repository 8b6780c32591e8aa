-- One row per experiment, basin and finished low-flow step: whether its results still hold.
--
-- Score views leave out what is 'outdated', and keep what is 'stale'.
CREATE OR REPLACE VIEW step_status AS
SELECT experiment, basin, step, state, record_last_day, finished_at
FROM finished_step
JOIN (FROM result_status WHERE step IN ('calibrate', 'hindcast', 'score'))
    USING (experiment, basin, step);
