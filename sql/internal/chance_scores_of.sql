-- `chance_scores`, worked out for a table of experiments and basins.
CREATE OR REPLACE MACRO internal.chance_scores_of(wanted, basins) AS TABLE
WITH months AS (
    SELECT
        experiment, basin, threshold, severity, month, days_ahead,
        count(*) AS forecasts,
        sum(probability) AS expected,
        count(*) FILTER (chance.happened) AS happened,
        count(chance.brier_climatology) AS scored,
        avg(chance.brier) FILTER (chance.brier_climatology IS NOT NULL) AS brier,
        avg(chance.brier_climatology) AS brier_climatology,
        avg(chance.brier_recession) FILTER (chance.brier_climatology IS NOT NULL) AS brier_recession
    FROM internal.replay_chance_of(basins) AS chance
    WHERE quantity = wanted
    GROUP BY experiment, basin, threshold, severity, month, days_ahead
)

SELECT
    *,
    skill(brier, round(brier_climatology, 12), 0) AS skill_climatology,
    skill(brier, round(brier_recession, 12), 0) AS skill_recession
FROM months;
