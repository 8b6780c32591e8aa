-- One row per experiment, basin, threshold, month of issue, class of the 30-day chance and weather.
--
-- It tells how often such a chance was given, and how often the river then fell below.
CREATE OR REPLACE VIEW crossing_reliability AS
SELECT
    experiment, basin, chance.threshold, severity, month,
    chance_class(probability) AS chance_pct,
    count(*) AS forecasts,
    sum(probability) AS expected,
    count(*) FILTER (chance.happened) AS happened,
    weather
FROM replay_chance AS chance
JOIN lowflow_setting USING (experiment)
WHERE quantity = 'lowest' AND days_ahead = least(30, leads * target_period)
GROUP BY experiment, basin, chance.threshold, severity, month, chance_pct, weather;
