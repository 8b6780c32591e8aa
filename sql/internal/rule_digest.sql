-- One row per basin that has rules: a digest of them, by which a stored level knows that it holds.
CREATE OR REPLACE VIEW internal.rule_digest AS
SELECT
    basin,
    md5(string_agg(
        concat_ws(
            '|', zone, valid_from, ruled.name, first_day, last_day, flow_mm, flow_m3s, area_km2, days,
            enter_after, lift_after, internal.rule_head(head_m, depth_m, ground_m)
        ),
        ';' ORDER BY zone, valid_from, ruled.name, first_day
    )) AS ruled_by
FROM internal.rule_season AS ruled
JOIN basin USING (basin)
GROUP BY basin;
