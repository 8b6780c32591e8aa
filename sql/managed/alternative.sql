-- One row per real forecast and alternative: the total water withdrawn and released.
--
-- The forecast itself is one of the rows. Volumes are means of the members, up to the horizon.
CREATE OR REPLACE VIEW alternative AS
WITH days AS (
    SELECT
        experiment, basin, issue_date, 'forecast' AS alternative, 0 AS position,
        coalesce(withdrawal_mm, 0) AS withdrawal_mm, coalesce(release_mm, 0) AS release_mm
    FROM forecast_day
    ANTI JOIN internal.well USING (basin)
    UNION ALL
    SELECT experiment, basin, issue_date, alternative, position, withdrawal_mm, list_avg(release_mm)
    FROM alternative_day
)

SELECT
    experiment, basin, issue_date, alternative, position,
    sum(withdrawal_mm) AS withdrawn_mm,
    sum(release_mm) AS released_mm,
    withdrawn_mm * area_km2 * 1000 AS withdrawn_m3,
    released_mm * area_km2 * 1000 AS released_m3
FROM days
JOIN basin USING (basin)
GROUP BY experiment, basin, issue_date, alternative, position, area_km2;
