-- One row per replayed forecast, threshold and event: its chance, its outcome, and Brier scores.
--
-- The event is that a week's mean, or the lowest flow so far, is below the threshold. A crossing
-- counts only if the river was not yet below, and its climatology takes only such years too.
-- An event counts only if all its days lie in one season of the threshold.
CREATE OR REPLACE VIEW replay_chance AS
FROM internal.replay_chance_of('internal.replayed_basin');
