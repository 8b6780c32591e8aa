-- One row per basin with weather: the last days of weather and of flow or head that a model can use.
CREATE OR REPLACE VIEW usable_record AS
WITH weather AS (
    SELECT basin, max(date) AS last_weather_day
    FROM observation
    WHERE precip_mm + pet_mm IS NOT NULL AND weather_provisional IS NOT true
    GROUP BY basin
)

SELECT
    basin, last_weather_day,
    max(date) FILTER (if(measures = 'head', head_m, flow_mm) IS NOT NULL) AS last_flow_day
FROM weather
JOIN basin USING (basin)
JOIN trusted_observation USING (basin)
WHERE date <= last_weather_day
GROUP BY basin, last_weather_day;
