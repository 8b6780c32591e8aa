-- One row per basin and hour: its rain, its PET, and its flow in both mm and m³/s.
--
-- An hour without PET takes a 24th of the day's. The flows of a day accepted as suspect are left
-- out.
CREATE OR REPLACE VIEW hourly_record AS
SELECT
    hour.basin,
    time,
    hour.precip_mm,
    coalesce(hour.pet_mm, day.pet_mm / 24) AS pet_mm,
    if(set_aside, NULL, coalesce(hour.flow_mm, hour.flow_m3s / hourly_m3s(1, area_km2))) AS flow_mm,
    if(set_aside, NULL, coalesce(hour.flow_m3s, hourly_m3s(hour.flow_mm, area_km2))) AS flow_m3s
FROM hourly_observation AS hour
JOIN basin USING (basin)
LEFT JOIN trusted_observation AS day
    ON day.basin = hour.basin AND day.date = CAST(time AS DATE);
