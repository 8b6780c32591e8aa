-- One row per row of `order_rule`, with each station's latest flows as `named_threshold` has them.
--
-- That table may have been edited by hand, or filled before orders had dates and delays. It holds
-- no well.
CREATE OR REPLACE VIEW internal.rule_season AS
WITH latest AS (
    SELECT DISTINCT basin, zone, valid_from, name, enter_after, lift_after FROM order_rule
    WHERE zone = '' AND coalesce(head_m, depth_m) IS NULL
    QUALIFY valid_from = max(valid_from) OVER (PARTITION BY basin)
)

FROM order_rule ANTI JOIN latest USING (basin, zone, valid_from)

UNION ALL

SELECT
    basin, '', coalesce(valid_from, DATE '0001-01-01'), name,
    coalesce(first_day, 101), coalesce(last_day, 1231),
    coalesce(share, 1) * flow_mm, coalesce(share, 1) * flow_m3s,
    coalesce(unit, if(flow_mm IS NULL, 'm³/s', 'mm/day')), coalesce(unit_factor, 1),
    coalesce(days, 1), coalesce(enter_after, 1), coalesce(lift_after, 1), NULL, NULL
FROM named_threshold
LEFT JOIN threshold_term USING (basin, name)
LEFT JOIN (SELECT DISTINCT basin, valid_from FROM latest) USING (basin)
LEFT JOIN (SELECT basin, name, enter_after, lift_after FROM latest) USING (basin, name);
