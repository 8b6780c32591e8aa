-- For each forecast, position and threshold in a table of members' states: when and how much below.
--
-- `likely_crossing` is the day by which half of the members have been below the threshold, and
-- `early_crossing` the day by which a tenth have. Each is NULL if that share is never reached.
-- `days_below` and `deficit_mm` are means of the members, up to the horizon. `holds_from` is the
-- first day ahead that is in the threshold's season.
CREATE OR REPLACE MACRO crossings(states) AS TABLE
WITH members AS (
    SELECT
        experiment, basin, issue_date, position, threshold, severity,
        coalesce(min(date) FILTER (below), DATE 'infinity') AS crossing,
        count(*) FILTER (below) AS days_under,
        sum(greatest(0, threshold_mm - flow_mm)) AS lacking_mm,
        min(date) FILTER (threshold_mm IS NOT NULL) AS holds_from
    FROM query_table(states)
    GROUP BY experiment, basin, issue_date, position, threshold, severity, member
)

SELECT
    experiment, basin, issue_date, position, threshold, severity, holds_from,
    avg(CAST(days_under > 0 AS INTEGER)) AS probability,
    avg(CAST(crossing <= issue_date + 30 AS INTEGER)) AS probability_30_days,
    nullif(quantile_disc(crossing, 0.1), DATE 'infinity') AS early_crossing,
    nullif(quantile_disc(crossing, 0.5), DATE 'infinity') AS likely_crossing,
    avg(days_under) AS days_below,
    avg(lacking_mm) AS deficit_mm
FROM members
GROUP BY experiment, basin, issue_date, position, threshold, severity, holds_from;
