-- One row per experiment, basin, threshold, month of issue and days ahead: the chance of crossing.
--
-- Only forecasts issued while the river was above the threshold count. `expected` is the sum of
-- their chances, to compare with `happened`. To pool rows, weight the Brier scores by `scored`.
CREATE OR REPLACE VIEW crossing_score AS
FROM chance_scores('lowest');
