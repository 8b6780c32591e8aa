-- One row per real forecast, alternative, day and member: the water balance at the gauge, in mm/day.
--
-- The forecast itself is the alternative 'forecast', at position 0. In every row,
-- flow = natural + release − withdrawal + shortfall, the shortfall being what could not be taken.
CREATE OR REPLACE VIEW alternative_member AS
WITH members AS (
    SELECT
        experiment, basin, issue_date, 'forecast' AS alternative, 0 AS position, date,
        generate_subscripts(members, 1) AS member,
        unnest(coalesce(natural_mm, members)) AS natural_mm,
        coalesce(withdrawal_mm, 0) AS withdrawal_mm,
        coalesce(release_mm, 0) AS release_mm,
        estimated
    FROM forecast_day
    ANTI JOIN internal.well USING (basin)

    UNION ALL

    SELECT
        experiment, basin, issue_date, alternative, position, date,
        generate_subscripts(members, 1),
        unnest(coalesce(natural_mm, members)),
        other.withdrawal_mm,
        unnest(other.release_mm),
        estimated
    FROM alternative_day AS other
    JOIN forecast_day USING (experiment, basin, issue_date, date)
)

SELECT
    * EXCLUDE (estimated),
    greatest(withdrawal_mm - release_mm - natural_mm, 0) AS shortfall_mm,
    greatest(natural_mm + release_mm - withdrawal_mm, 0) AS flow_mm,
    estimated
FROM members;
