-- One row per basin and day with a withdrawal or a release: the flow without them, in mm/day.
--
-- It is NULL where it cannot be known: the river was pumped dry, or had less than was released.
-- If a day gives only one of the two, the other counts as 0 here, whereas models take its expected
-- value.
CREATE OR REPLACE VIEW naturalised_flow AS
WITH days AS (
    SELECT
        basin, date, flow_mm, withdrawal_mm, release_mm,
        coalesce(withdrawal_mm, 0) - coalesce(release_mm, 0) AS taken_mm
    FROM trusted_observation
    WHERE coalesce(withdrawal_mm, release_mm) IS NOT NULL
)

SELECT
    * EXCLUDE (taken_mm),
    if((flow_mm = 0 AND taken_mm > 0) OR flow_mm + taken_mm < -1e-9, NULL, abs(flow_mm + taken_mm))
        AS natural_mm
FROM days;
