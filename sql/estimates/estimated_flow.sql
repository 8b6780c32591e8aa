-- One row per estimated stream and day: its flow, with a band that holds the true flow 8 times in 10.
--
-- The flows in m³/s are NULL for a stream that has no area.
CREATE OR REPLACE VIEW estimated_flow AS
SELECT
    basin, date, flow_mm, low_mm, high_mm,
    to_m3s(flow_mm, area_km2) AS flow_m3s,
    to_m3s(low_mm, area_km2) AS low_m3s,
    to_m3s(high_mm, area_km2) AS high_m3s,
    stale
FROM estimate_day
JOIN estimated_basin USING (experiment, basin)
JOIN basin USING (basin);
