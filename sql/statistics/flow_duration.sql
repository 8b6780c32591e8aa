-- One row per basin and percentage from 1 to 99: the daily flow exceeded that often.
CREATE OR REPLACE VIEW flow_duration AS
WITH sorted AS (
    SELECT
        basin,
        quantile_disc(flow_mm, CAST([i / 100 FOR i IN range(99, 0, -1)] AS DECIMAL(3, 2)[])) AS flows
    FROM trusted_observation
    GROUP BY basin
    HAVING count(flow_mm) > 0
)

SELECT
    basin,
    unnest(generate_series(1, 99)) AS exceeded_pct,
    unnest(flows) AS flow_mm,
    to_m3s(unnest(flows), area_km2) AS flow_m3s
FROM sorted
JOIN basin USING (basin);
