-- One row per experiment, river, issue date and day: quantiles of the members' flows.
CREATE OR REPLACE VIEW forecast_quantile AS
SELECT
    experiment, basin, issue_date, date, no_rain AS no_rain_mm,
    q[1] AS q10_mm, q[2] AS q25_mm, q[3] AS q50_mm, q[4] AS q75_mm, q[5] AS q90_mm, estimated,
    to_m3s(no_rain_mm, area_km2) AS no_rain_m3s,
    to_m3s(q10_mm, area_km2) AS q10_m3s,
    to_m3s(q25_mm, area_km2) AS q25_m3s,
    to_m3s(q50_mm, area_km2) AS q50_m3s,
    to_m3s(q75_mm, area_km2) AS q75_m3s,
    to_m3s(q90_mm, area_km2) AS q90_m3s
FROM internal.day_quantile
JOIN basin USING (basin)
WHERE measures IS DISTINCT FROM 'head';
