-- One row per experiment, basin, threshold, month of issue and days ahead: the chance of crossing.
--
-- Only forecasts issued while the river was above the threshold count. `expected` is the sum of
-- their chances, to compare with `happened`. To pool rows, weight the Brier scores by `scored`.
CREATE OR REPLACE VIEW crossing_score AS
WITH summaries AS MATERIALIZED (FROM internal.kept_summary),
lacking AS (SELECT experiment, basin FROM summaries WHERE made_with IS NULL)

SELECT experiment, basin, unnest(crossing_scores, max_depth := 2) FROM summaries
UNION ALL
FROM internal.chance_scores_of('lowest', 'lacking');
