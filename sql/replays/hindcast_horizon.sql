-- One row per experiment, scored basin and month of issue: the useful days, for lack of a replay.
--
-- It is made like `replay_horizon`, from each lead's CRPS skill against climatology.
CREATE OR REPLACE VIEW hindcast_horizon AS
FROM internal.hindcast_horizon_of('usable_score');
