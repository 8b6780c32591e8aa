-- One row per experiment, basin, system, target day and lead: a hindcast beside what happened.
CREATE OR REPLACE VIEW verification AS
WITH pairs AS (
    SELECT
        experiment, basin, system, target_date, lead, observed_mm, threshold_mm,
        alert_criterion, area_km2,
        reference = 'paired' AS paired,
        alert_raised(f.members_below, f.members, alert_criterion) AS forecast_alert,
        if(is_forecast, f.members, h.members) AS members,
        if(is_forecast, f.members_below, h.members_below) AS members_below,
        if(is_forecast, f.mean_mm, h.mean_mm) AS mean_mm,
        if(is_forecast, f.median_mm, h.median_mm) AS median_mm,
        if(is_forecast, f.variance, h.variance) AS variance,
        if(is_forecast, f.rps, h.rps) AS rps,
        if(is_forecast, f.crps, h.crps) AS crps
    FROM forecast_statistic AS f
    JOIN target_day AS h USING (experiment, basin, target_date)
    JOIN usable_score USING (experiment, basin)
    JOIN lowflow_setting USING (experiment)
    JOIN basin USING (basin)
    CROSS JOIN (VALUES ('forecast', true), ('climatology', false)) AS systems (system, is_forecast)
)

SELECT
    experiment, basin, system, target_date,
    month(target_date) AS month,
    lead, observed_mm, threshold_mm,
    observed_mm < threshold_mm AS low_flow,
    alert_raised(members_below, members, alert_criterion) AS alert,
    low_flow OR if(paired, forecast_alert, alert) AS event,
    members, members_below, mean_mm, median_mm, variance, rps, crps,
    to_m3s(observed_mm, area_km2) AS observed_m3s,
    to_m3s(threshold_mm, area_km2) AS threshold_m3s,
    to_m3s(mean_mm, area_km2) AS mean_m3s,
    to_m3s(median_mm, area_km2) AS median_m3s
FROM pairs;
