-- One row per basin and named threshold: its order, and its colour from 1 (yellow) to 4 (red).
--
-- Customary names keep their customary colours. Others are spread over the four by their rank among
-- the thresholds of the same season. Flows of different seasons say nothing of which is worse, so
-- a basin with seasons is ordered by colour first.
CREATE OR REPLACE VIEW threshold_grade AS
WITH own_seasons AS NOT MATERIALIZED (
    SELECT * REPLACE (coalesce(flow_mm, head_m) AS flow_mm) FROM threshold_season
)

FROM internal.graded('own_seasons');
