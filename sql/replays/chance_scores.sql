-- The scores of one quantity of `replay_chance`, by threshold, month of issue and days ahead.
--
-- Forecasts with too few other years to give the references are left out of the Brier scores.
CREATE OR REPLACE MACRO chance_scores(wanted) AS TABLE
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
    FROM replay_chance AS chance
    WHERE quantity = wanted
    GROUP BY experiment, basin, threshold, severity, month, days_ahead
)

SELECT
    *,
    skill(brier, round(brier_climatology, 12), 0) AS skill_climatology,
    skill(brier, round(brier_recession, 12), 0) AS skill_recession
FROM months;
