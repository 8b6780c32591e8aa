-- One row per experiment, basin, system, target day and lead: a forecast beside what happened.
--
-- An event day has an observed low flow or an alert. Under the `paired` reference climatology
-- takes the forecast's event days; otherwise it has its own.
CREATE OR REPLACE VIEW verification AS
WITH pairs AS NOT MATERIALIZED (
    SELECT
        experiment,
        basin,
        target_date,
        month(target_date) AS month,
        lead,
        observed_mm,
        threshold_mm,
        observed_mm < threshold_mm AS low_flow,
        reference = 'paired' AS paired,
        alert_raised(forecast.members_below, forecast.members, alert_criterion) AS forecast_alert,
        alert_raised(climate.members_below, climate.members, alert_criterion) AS climate_alert,
        forecast.members, forecast.members_below,
        forecast.mean_mm, forecast.median_mm, forecast.variance, forecast.rps, forecast.crps,
        climate.members AS climate_members,
        climate.members_below AS climate_members_below,
        climate.mean_mm AS climate_mean_mm,
        climate.median_mm AS climate_median_mm,
        climate.variance AS climate_variance,
        climate.rps AS climate_rps,
        climate.crps AS climate_crps
    FROM forecast_statistic AS forecast
    JOIN target_day AS climate USING (experiment, basin, target_date)
    JOIN scored_basin USING (experiment, basin)
    JOIN lowflow_setting USING (experiment)
)

SELECT
    experiment, basin, 'forecast' AS system, target_date, month, lead,
    observed_mm, threshold_mm, low_flow,
    forecast_alert AS alert,
    low_flow OR forecast_alert AS event,
    members, members_below,
    mean_mm, median_mm, variance, rps, crps
FROM pairs

UNION ALL

SELECT
    experiment, basin, 'climatology', target_date, month, lead,
    observed_mm, threshold_mm, low_flow,
    climate_alert,
    low_flow OR if(paired, forecast_alert, climate_alert),
    climate_members, climate_members_below,
    climate_mean_mm, climate_median_mm, climate_variance, climate_rps, climate_crps
FROM pairs;
