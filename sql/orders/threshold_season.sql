-- One row per basin, named threshold and season: the threshold's flow or head, and the user's unit.
--
-- `per_mm` turns mm/day into the user's `unit`. A well has `head_m` and no flow.
CREATE OR REPLACE VIEW threshold_season AS
SELECT
    basin, ruled.name,
    coalesce(days, 1) AS days,
    coalesce(first_day, 101) AS first_day,
    coalesce(last_day, 1231) AS last_day,
    coalesce(share, 1) * coalesce(ruled.flow_mm, ruled.flow_m3s / to_m3s(1, area_km2)) AS flow_mm,
    coalesce(unit, if(ruled.flow_mm IS NULL, 'm³/s', 'mm/day')) AS unit,
    coalesce(unit_factor, 1) * if(ruled.flow_mm IS NULL, to_m3s(1, area_km2), 1) AS per_mm,
    CAST(NULL AS DOUBLE) AS head_m
FROM named_threshold AS ruled
LEFT JOIN threshold_term USING (basin, name)
JOIN basin USING (basin)

UNION ALL

SELECT
    basin, ruled.name, days, first_day, last_day, NULL, 'm', 1,
    internal.rule_head(head_m, depth_m, ground_m)
FROM order_rule AS ruled
JOIN basin USING (basin)
WHERE zone = '' AND coalesce(head_m, depth_m) IS NOT NULL
QUALIFY valid_from = max(valid_from) OVER (PARTITION BY basin);
