-- One row per well and day on which it was found dry, unless that day was accepted as suspect.
--
-- `at_most_m` is just under the bound that came with the flag, or else under the lowest head so far.
-- `since` is the first dry day after the last reading, and `until` the day before the next row of
-- either kind, so a day lies between `date` and `until` of one row at most.
CREATE OR REPLACE VIEW internal.dry_day AS
WITH seen AS (
    SELECT basin, date, head_m, internal.says_dry(flow_quality) AS is_dry
    FROM observation
    ANTI JOIN suspect_period AS aside
        ON aside.basin = observation.basin AND date BETWEEN first_day AND last_day
    WHERE (head_m IS NOT NULL OR contains(flow_quality, 'dry')) AND basin IN (
        SELECT basin FROM observation SEMI JOIN internal.well USING (basin)
        -- The scan itself applies this simpler test, so rivers cost little.
        WHERE contains(flow_quality, 'dry')
    )
),

dry AS (
    SELECT
        basin, date,
        coalesce(head_m, min(head_m) OVER so_far) - 0.001 AS at_most_m,
        count(*) FILTER (NOT is_dry) OVER so_far AS spell,
        coalesce(lead(date) OVER so_far - 1, DATE '9999-12-31') AS until
    FROM seen
    WHERE head_m IS NOT NULL OR is_dry
    WINDOW so_far AS (PARTITION BY basin ORDER BY date)
    QUALIFY is_dry
)

SELECT basin, date, at_most_m, min(date) OVER (PARTITION BY basin, spell) AS since, until FROM dry;
