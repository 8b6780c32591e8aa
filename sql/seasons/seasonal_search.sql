-- One row per seasonal experiment: its best model, and whether that model does better than chance.
--
-- Skill is shown if fewer than 5 % of the searches on shuffled years do as well, and if the years
-- left out of the search are predicted better than by their mean.
CREATE OR REPLACE VIEW seasonal_search AS
WITH winners AS MATERIALIZED (
    FROM seasonal_model SEMI JOIN seasonal_winner USING (experiment, zone, model)
),

shuffles AS (
    SELECT
        experiment,
        count(*) AS permutations,
        (1 + count(*) FILTER (shuffled.nse_g >= winners.nse_g - 1e-9)) / (1 + count(*)) AS p_value
    FROM seasonal_permutation AS shuffled
    JOIN winners USING (experiment)
    GROUP BY experiment
),

years AS (
    SELECT
        experiment,
        count(*) AS years,
        nse_of_error(sqrt(avg((nested - observed) ** 2)), stddev_pop(observed)) AS nested_nse,
        quantile_cont(observed, [1 / 3, 2 / 3]) AS terciles
    FROM seasonal_year
    WHERE sample <> 'test'
    GROUP BY experiment
)

SELECT
    experiment, zone, model, nse_v, nse_g, error_v, years, terciles,
    coalesce(permutations, 0) AS permutations, p_value, nested_nse,
    coalesce(p_value < 0.05 AND nested_nse > 0, false) AS skill_shown,
    stale
FROM winners
JOIN years USING (experiment)
LEFT JOIN shuffles USING (experiment)
LEFT JOIN results_of('seasonal fit') USING (experiment);
