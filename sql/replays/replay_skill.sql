-- One row per experiment, basin, month of issue, weather and week: the skill behind the horizon.
--
-- It is the Brier skill of the weekly chances against climatology, over the month and its two
-- neighbours. It pools the thresholds that the river was below in at least four years, and above in
-- at least four. If there is no such threshold, the event scored is a flow in the lowest third of
-- those for the date.
CREATE OR REPLACE VIEW replay_skill AS
FROM internal.replay_skill_of('internal.replayed_basin');
