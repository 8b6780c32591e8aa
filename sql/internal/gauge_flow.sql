-- One row per basin and day with a flow: the flow at the gauge, in mm/day if the basin has any.
--
-- A gauge that was given in m³/s without an area stays in m³/s.
CREATE OR REPLACE VIEW internal.gauge_flow AS
SELECT basin, date, flow_mm AS flow, true AS in_mm, flow_quality
FROM internal.given_flow

UNION ALL

SELECT basin, date, flow_m3s, false, flow_quality
FROM trusted_observation
JOIN (SELECT basin FROM observation GROUP BY basin HAVING count(flow_mm) = 0) USING (basin)
WHERE flow_m3s IS NOT NULL;
