-- One row per experiment, basin, month of issue, days ahead and weather: scores of the daily band.
--
-- A gauge's rounding can make the observed flow equal to several quantiles at an end of the 80 %
-- band. It then counts as inside by the share of those ties that lie inside. To pool rows, weight
-- by `forecasts`.
CREATE OR REPLACE VIEW band_score AS
WITH summaries AS MATERIALIZED (FROM internal.kept_summary),
lacking AS (SELECT experiment, basin FROM summaries WHERE made_with IS NULL)

SELECT experiment, basin, unnest(band_scores, max_depth := 2) FROM summaries
UNION ALL
FROM internal.band_score_of('lacking');
