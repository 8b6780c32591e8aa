-- The forecasts that all the listed experiments have scored, with targets in the listed months.
CREATE OR REPLACE MACRO common_forecasts(experiments, months) AS TABLE
SELECT
    experiment, basin, target_date, lead,
    forecast.crps, forecast.rps, forecast.covered,
    climate.crps AS crps_climatology,
    climate.rps AS rps_climatology
FROM forecast_statistic AS forecast
JOIN target_day AS climate USING (experiment, basin, target_date)
JOIN usable_score USING (experiment, basin)
WHERE experiment IN experiments AND month(target_date) IN months
QUALIFY count(*) OVER (PARTITION BY basin, target_date, lead) = len(experiments);
