-- One row per row of `replay` that agrees with the settings, with what the other years did.
--
-- Replays fall on the same days of every year. `start` is the part of the issue day's flow that a
-- recession keeps, and `change` is the observed flow divided by it. A hundredth of the mean flow is
-- added to both flows, so that these ratios exist for a dry river.
CREATE OR REPLACE VIEW replay_outcome AS
FROM internal.replay_outcome_of('internal.replayed_basin');
