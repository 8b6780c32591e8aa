-- One row per basin and named threshold that is hard to believe, and why.
--
-- 'high': the river is below it on more than nine days in ten. 'low': it is under a fifth of the
-- lowest flow above zero ever measured. Both suggest a wrong unit. 'order': a level that is
-- customarily milder has a lower flow.
--
-- A well has 'head_high' or 'head_low' if the threshold is further from all its heads than their
-- range and a metre, which suggests another datum, or a depth given as a height. 'head_order' is
-- its 'order'.
CREATE OR REPLACE VIEW threshold_doubt AS
WITH seasons AS (
    SELECT
        basin, name, ruled.flow_mm,
        avg(CAST(seen.flow_mm < ruled.flow_mm AS INTEGER)) AS share_below,
        min(seen.flow_mm) FILTER (seen.flow_mm > 0) AS lowest_mm
    FROM threshold_season AS ruled
    JOIN internal.flow_or_estimate AS seen USING (basin)
    WHERE ruled.flow_mm IS NOT NULL
    GROUP BY basin, name, ruled.flow_mm
),

heads AS (
    SELECT
        basin, min(head_m) AS lowest_m, max(head_m) AS highest_m,
        greatest(highest_m - lowest_m, 1) AS margin_m
    FROM trusted_observation
    SEMI JOIN internal.well USING (basin)
    GROUP BY basin
)

SELECT DISTINCT basin, name AS threshold, if(share_below > 0.9, 'high', 'low') AS doubt
FROM seasons
WHERE share_below > 0.9 OR (flow_mm > 0 AND flow_mm < lowest_mm / 5)

UNION ALL

SELECT DISTINCT basin, name, if(head_m > highest_m, 'head_high', 'head_low')
FROM threshold_season
JOIN heads USING (basin)
WHERE head_m NOT BETWEEN lowest_m - margin_m AND highest_m + margin_m

UNION ALL

SELECT DISTINCT basin, ruled.name, if(ruled.head_m IS NULL, 'order', 'head_order')
FROM threshold_season AS ruled
JOIN threshold_season AS other USING (basin, days, first_day, last_day)
WHERE customary_grade(ruled.name) > customary_grade(other.name)
    AND (ruled.flow_mm > other.flow_mm OR ruled.head_m > other.head_m);
