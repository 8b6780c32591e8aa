-- The scores of one quantity of `replay_chance`, by threshold, month of issue and days ahead.
--
-- Forecasts with too few other years to give the references are left out of the Brier scores.
CREATE OR REPLACE MACRO chance_scores(wanted) AS TABLE
FROM internal.chance_scores_of(wanted, 'internal.replayed_basin');
