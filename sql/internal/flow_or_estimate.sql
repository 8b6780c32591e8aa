-- One row per basin and day: the trusted flow, or for an estimated stream the estimate.
--
-- It tells what is usual for a river. Scores and indices must read measured flows instead.
CREATE OR REPLACE VIEW internal.flow_or_estimate AS
SELECT basin, date, flow_mm FROM trusted_observation ANTI JOIN internal.stream USING (basin)
UNION ALL
SELECT basin, date, flow_mm FROM estimate_day;
