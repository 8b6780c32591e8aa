-- One row per experiment, basin and issue date whose skill is measured: how many days are useful.
--
-- The days come from the replay, or else from the hindcast, and `basis` says which. `stale` tells
-- whether that measurement is stale. `same_weather` is true if it was made with the same kind of
-- weather as the forecast. Otherwise it was made with past years' weather, because skill that came
-- from a weather forecast says nothing about any other weather.
CREATE OR REPLACE VIEW forecast_horizon AS
WITH months AS (
    SELECT experiment, basin, month, useful_days, basis, weather AS tried_with, 'verify' AS step
    FROM replay_horizon
    UNION ALL
    SELECT
        experiment, basin, month, useful_days, 'hindcast',
        if(weather_source IS NULL, 'past years', 'corrected'), 'score'
    FROM hindcast_horizon
    JOIN lowflow_setting USING (experiment)
)

SELECT
    experiment, basin, issue_date, useful_days, measured.stale, basis, tried_with,
    tried_with = weather AND (
        weather = 'past years'
        OR weather_source IS NOT DISTINCT FROM (experiment.settings ->> 'weather_source')
    ) AS same_weather
FROM issued_forecast
JOIN experiment USING (experiment)
JOIN months USING (experiment, basin)
JOIN (FROM result_status WHERE step IN ('verify', 'score')) AS measured
    USING (experiment, basin, step)
WHERE month = month(issue_date)
    AND (same_weather OR tried_with = 'past years')
    -- A measurement with other settings says nothing of this forecast.
    AND settings_match(experiment.settings, issued_forecast.settings)
QUALIFY row_number() OVER (
    PARTITION BY experiment, basin, issue_date ORDER BY step = 'score', NOT same_weather
) = 1;
