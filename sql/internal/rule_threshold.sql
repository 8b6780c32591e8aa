-- One row per order, station, zone and threshold: its colour, its rule, and its seasons in mm/day.
--
-- For a well, `flow_mm` is a head in metres.
CREATE OR REPLACE VIEW internal.rule_threshold AS
WITH seasons AS (
    SELECT
        {'basin': basin, 'zone': zone, 'valid_from': valid_from} AS basin,
        ruled.name, first_day, last_day, days, enter_after, lift_after,
        coalesce(
            flow_mm, flow_m3s / to_m3s(1, area_km2),
            internal.rule_head(head_m, depth_m, ground_m)
        ) AS flow_mm
    FROM internal.rule_season AS ruled
    JOIN basin USING (basin)
),

thresholds AS (
    SELECT
        basin, name, max(days) AS days, max(enter_after) AS enter_after,
        max(lift_after) AS lift_after,
        list({'first_day': first_day, 'last_day': last_day, 'flow_mm': flow_mm} ORDER BY first_day)
            AS seasons
    FROM seasons
    GROUP BY basin, name
)

SELECT unnest(basin), * EXCLUDE (basin) FROM thresholds JOIN internal.graded('seasons') USING (basin, name);
