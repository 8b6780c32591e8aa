-- One row per experiment, river, issue date, day and member of a real forecast.
CREATE OR REPLACE VIEW forecast_member AS
SELECT
    experiment, basin, issue_date, date,
    unnest(generate_series(1, len(members))) AS member,
    unnest(members) AS flow_mm,
    to_m3s(unnest(members), area_km2) AS flow_m3s,
    estimated
FROM forecast_day
JOIN basin USING (basin)
WHERE measures IS DISTINCT FROM 'head';
