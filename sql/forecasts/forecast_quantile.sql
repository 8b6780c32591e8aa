-- One row per experiment, river, issue date and day: quantiles of the members, in mm/day.
CREATE OR REPLACE VIEW forecast_quantile AS
SELECT
    experiment, basin, issue_date, date, no_rain AS no_rain_mm,
    q[1] AS q10_mm, q[2] AS q25_mm, q[3] AS q50_mm, q[4] AS q75_mm, q[5] AS q90_mm, estimated
FROM internal.day_quantile
ANTI JOIN internal.well USING (basin);
