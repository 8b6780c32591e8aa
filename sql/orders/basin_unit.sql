-- One row per basin: the unit in which its flows are shown, and how many of it make 1 mm/day.
--
-- The unit is that of the basin's highest named threshold. A basin without one is shown in m³/s, or
-- in mm/day if it has no area. A well is shown in metres.
CREATE OR REPLACE VIEW basin_unit AS
SELECT
    basin,
    CASE
        WHEN measures = 'head' THEN 'm'
        ELSE coalesce(arg_max(unit, (flow_mm, unit)), if(area_km2 IS NULL, 'mm/day', 'm³/s'))
    END AS unit,
    CASE
        WHEN measures = 'head' THEN 1
        ELSE coalesce(arg_max(per_mm, (flow_mm, unit)), to_m3s(1, area_km2), 1)
    END AS per_mm
FROM basin
LEFT JOIN threshold_season USING (basin)
GROUP BY basin, area_km2, measures;
