-- One row per experiment, basin and issue date whose skill is measured: how many days are useful.
--
-- The days come from the replay, or else from the hindcast, and `basis` says which. `stale` tells
-- whether that measurement is stale. `same_weather` is true if it was made with the same kind of
-- weather as the forecast. Otherwise it was made with past years' weather, because skill that came
-- from a weather forecast says nothing about any other weather.
CREATE OR REPLACE VIEW forecast_horizon AS
SELECT experiment, basin, issue_date, useful_days, stale, basis, tried_with, same_weather
FROM internal.horizon_by('replay_horizon')
JOIN (FROM result_status WHERE step IN ('verify', 'score')) USING (experiment, basin, step);
