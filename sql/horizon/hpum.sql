-- One row per experiment, basin and month: the maximum useful forecast horizon.
--
-- It is the last lead of the unbroken run, from lead 1, at which both criteria pass; 0 if lead 1
-- fails; NULL if the month has no observed low flow. `at_least` marks a run that never broke.
CREATE OR REPLACE VIEW hpum AS
SELECT horizon.*, stale
FROM internal.month_horizon AS horizon
LEFT JOIN scored_basin USING (experiment, basin);
