-- One row per experiment, basin, month and lead: fair CRPS, its skill, and coverage, on all days.
CREATE OR REPLACE VIEW ensemble_score AS
SELECT
    experiment,
    basin,
    month(target_date) AS month,
    lead,
    count(*) AS days,
    avg(forecast.crps) AS crps,
    avg(climate.crps) AS crps_climatology,
    skill(avg(forecast.crps), avg(climate.crps), 0) AS crpss,
    avg(CAST(forecast.covered AS INTEGER)) AS coverage_80,
    avg(forecast.ordinary_crps) AS ordinary_crps
FROM forecast_statistic AS forecast
JOIN target_day AS climate USING (experiment, basin, target_date)
JOIN usable_score USING (experiment, basin)
GROUP BY experiment, basin, month(target_date), lead;
