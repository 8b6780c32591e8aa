-- `forecast_horizon`, from a table like `replay_horizon`. `step` is the one that measured it.
CREATE OR REPLACE MACRO internal.horizon_by(replays) AS TABLE
WITH replay_months AS (FROM query_table(replays)),

-- A replay with past years' weather serves any forecast of its month, and spares the hindcast.
unserved AS (
    FROM usable_score
    SEMI JOIN (
        FROM (SELECT experiment, basin, month(issue_date) AS month FROM issued_forecast)
        ANTI JOIN (FROM replay_months WHERE weather = 'past years') USING (experiment, basin, month)
    ) USING (experiment, basin)
),

months AS (
    SELECT experiment, basin, month, useful_days, basis, weather AS tried_with, 'verify' AS step
    FROM replay_months
    UNION ALL
    SELECT
        experiment, basin, month, useful_days, 'hindcast',
        if(weather_source IS NULL, 'past years', 'corrected'), 'score'
    FROM internal.hindcast_horizon_of('unserved')
    JOIN lowflow_setting USING (experiment)
)

SELECT
    experiment, basin, issue_date, useful_days, step, basis, tried_with,
    tried_with = weather AND (
        weather = 'past years'
        OR weather_source IS NOT DISTINCT FROM (experiment.settings ->> 'weather_source')
    ) AS same_weather
FROM issued_forecast
JOIN experiment USING (experiment)
JOIN months USING (experiment, basin)
WHERE month = month(issue_date) AND NOT estimated
    AND (same_weather OR tried_with = 'past years')
    -- A measurement with other settings says nothing of this forecast.
    AND settings_match(experiment.settings, issued_forecast.settings)
QUALIFY row_number() OVER (
    PARTITION BY experiment, basin, issue_date ORDER BY step = 'score', NOT same_weather
) = 1;
