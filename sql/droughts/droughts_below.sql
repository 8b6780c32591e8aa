-- One row per basin and drought under any threshold, with the columns of `drought_event`.
--
-- Give the threshold as `mm` (a day) or as `m3s`. It applies to the mean flow of `mean_days` days.
-- A rise or a gap of up to `pooled` days does not end a drought.
CREATE OR REPLACE MACRO droughts_below(mm := NULL, m3s := NULL, mean_days := 1, pooled := 3) AS TABLE
WITH gauges AS NOT MATERIALIZED (
    SELECT basin, count(flow_mm) > 0 AS in_mm FROM observation GROUP BY basin
),

given_limits AS NOT MATERIALIZED (
    SELECT
        basin, coalesce(mm || ' mm/day', m3s || ' m³/s') AS threshold, mean_days AS days,
        [{
            'first_day': 101,
            'last_day': 1231,
            'flow_mm': CAST(if(in_mm, coalesce(mm, m3s / to_m3s(1, area_km2)), m3s) AS DOUBLE)
        }] AS seasons
    FROM basin
    JOIN gauges USING (basin)
    WHERE CASE
        WHEN (mm IS NULL) = (m3s IS NULL) THEN error('Give one threshold, as mm := 0.2 or m3s := 1.5')
        WHEN mean_days < 1 OR pooled < 0 THEN error('mean_days must be 1 or more, and pooled 0 or more')
        ELSE true
    END
)

FROM internal.drought_spell('given_limits', pooled);
