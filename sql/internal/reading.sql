-- One row per station and day with a flow or a head: the `value` that its thresholds apply to.
--
-- A head is in m. A flow is as it was given in the unit of its thresholds.
-- A file may give both mm and m³/s, each rounded its own way. Either is expressed in mm/day here.
-- Only the mm are screened, so if the two differ by more than rounding the lower decides, as it does
-- for a basin with thresholds in both units. Flows accepted as suspect are left out.
-- On a day when a well `is_dry`, the value is the highest that its head can have been.
CREATE OR REPLACE VIEW internal.reading AS
WITH units AS (
    SELECT basin, count(flow_mm) > 0 AS has_depths, count(flow_m3s) > 0 AS has_volumes
    FROM named_threshold
    GROUP BY basin
),

flows AS (
    SELECT
        basin, date, flow_mm, head_m, flow_quality, has_depths, has_volumes,
        if(in_both_units, flow_m3s / to_m3s(1, area_km2), NULL) AS volume_mm,
        -- Half the last digit of the mm, and 1 % for the rounding of the m³/s and of the area.
        if(flow_mm = round(flow_mm, 2), 0.005, 0.0005) + flow_mm / 100 AS rounding_mm
    FROM trusted_observation
    JOIN basin USING (basin)
    LEFT JOIN units USING (basin)
    WHERE coalesce(flow_mm, head_m) IS NOT NULL
)

SELECT
    basin, date,
    CASE
        WHEN head_m IS NOT NULL THEN head_m
        WHEN volume_mm IS NULL OR (has_depths OR has_volumes) IS NOT true THEN flow_mm
        WHEN abs(volume_mm - flow_mm) > rounding_mm OR (has_depths AND has_volumes)
            THEN least(volume_mm, flow_mm)
        ELSE if(has_volumes, volume_mm, flow_mm)
    END AS value,
    head_m IS NOT NULL AS is_head,
    flow_quality,
    false AS is_dry
FROM flows

UNION ALL

SELECT basin, date, at_most_m, true, 'dry', true FROM internal.dry_day WHERE at_most_m IS NOT NULL;
