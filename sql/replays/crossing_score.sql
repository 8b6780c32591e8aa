-- One row per experiment, basin, threshold, month of issue and days ahead: the chance of crossing.
--
-- It takes the forecasts issued above the threshold. `expected` is the sum of their chances, to set
-- beside `happened`. To pool rows, weight the Brier scores by `scored`.
CREATE OR REPLACE VIEW crossing_score AS
FROM chance_scores('lowest');
