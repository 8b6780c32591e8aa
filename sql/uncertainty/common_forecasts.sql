-- The forecasts that all the listed experiments have scored, with targets in the listed months.
--
-- Where a weather source informs some of a basin's forecasts, only those count.
CREATE OR REPLACE MACRO common_forecasts(experiments, months) AS TABLE
WITH uninformed AS (
    SELECT experiment, basin, issue_date
    FROM ensemble_scenario
    JOIN lowflow_setting USING (experiment)
    WHERE experiment IN experiments AND weather_source IS NOT NULL
    QUALIFY weather_run IS NULL AND count(weather_run) OVER (PARTITION BY experiment, basin) > 0
)

SELECT
    experiment, basin, target_date, lead,
    forecast.crps, forecast.rps, forecast.covered,
    climate.crps AS crps_climatology,
    climate.rps AS rps_climatology
FROM forecast_statistic AS forecast
JOIN target_day AS climate USING (experiment, basin, target_date)
JOIN usable_score USING (experiment, basin)
JOIN (SELECT experiment, target_period FROM lowflow_setting) AS setting USING (experiment)
ANTI JOIN uninformed
    ON uninformed.experiment = forecast.experiment AND uninformed.basin = forecast.basin
    AND uninformed.issue_date = forecast.target_date - forecast.lead * setting.target_period
WHERE experiment IN experiments AND month(target_date) IN months
QUALIFY count(*) OVER (PARTITION BY basin, target_date, lead) = len(experiments);
