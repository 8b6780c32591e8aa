-- One row per basin and day: `observation`, without the flows and heads accepted as suspect.
--
-- `in_both_units` is true if the flow was given both in mm and in m³/s.
-- A dry well has no head here: a number that comes with its flag is only a bound.
CREATE OR REPLACE VIEW trusted_observation AS
WITH suspect_days AS (
    SELECT DISTINCT
        basin,
        first_day + CAST(unnest(range(last_day - first_day + 1)) AS INTEGER) AS date,
        true AS set_aside
    FROM suspect_period
)

SELECT
    basin, date, precip_mm, pet_mm, temp_c,
    if(set_aside, NULL, flow_mm) AS flow_mm,
    if(set_aside, NULL, flow_m3s) AS flow_m3s,
    coalesce(set_aside, false) AS set_aside,
    flow_quality,
    weather_provisional,
    withdrawal_mm, withdrawal_m3s, release_mm, release_m3s,
    observation.flow_mm + observation.flow_m3s IS NOT NULL
        AND NOT (flow_mm_computed OR flow_m3s_computed) AS in_both_units,
    CASE
        WHEN head_m IS NULL OR set_aside THEN NULL
        WHEN NOT internal.says_dry(flow_quality) THEN head_m
    END AS head_m
FROM observation
LEFT JOIN suspect_days USING (basin, date);
