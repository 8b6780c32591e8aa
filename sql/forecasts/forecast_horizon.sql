-- One row per experiment, basin and issue date whose skill is measured: how many days are useful.
--
-- Unless it was measured with the forecast's own kind of weather, it was with past years' weather,
-- because skill that came from a weather forecast says nothing about any other weather.
CREATE OR REPLACE VIEW forecast_horizon AS
SELECT experiment, basin, issue_date, useful_days, stale, basis, tried_with, same_weather
FROM internal.horizon_by('replay_horizon')
JOIN (FROM result_status WHERE step IN ('verify', 'score')) USING (experiment, basin, step);
