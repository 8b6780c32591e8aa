-- One row per experiment, basin, system, month and lead: sums behind the scores, listed by year.
--
-- Each list follows `scored_years`, with 0 for a year that has no such day.
CREATE OR REPLACE VIEW yearly_total AS
WITH totals AS (
    SELECT
        experiment, basin, system, month, lead, year(target_date) AS year,
        count(*) FILTER (alert AND low_flow) AS hits,
        count(*) FILTER (alert AND NOT low_flow) AS false_alarms,
        count(*) FILTER (NOT alert AND low_flow) AS misses,
        count(*) FILTER (NOT alert AND NOT low_flow) AS correct_negatives,
        count(*) FILTER (event) AS event_days,
        sum(if(event, verification.rps, 0)) AS rps,
        sum(if(event, (mean_mm - observed_mm) ** 2 + variance, 0)) AS squared_error,
        sum(verification.crps) AS crps
    FROM verification
    GROUP BY experiment, basin, system, month, lead, year
),

-- The lists of one aggregation take their rows in the same order.
listed AS (
    SELECT
        experiment, basin, system, month, lead,
        list(year) AS present,
        list(COLUMNS(* EXCLUDE (experiment, basin, system, month, lead, year)))
    FROM totals
    GROUP BY experiment, basin, system, month, lead
)

SELECT
    experiment, basin, system, month, lead, years,
    by_year(hits, present, years) AS hits,
    by_year(false_alarms, present, years) AS false_alarms,
    by_year(misses, present, years) AS misses,
    by_year(correct_negatives, present, years) AS correct_negatives,
    by_year(event_days, present, years) AS event_days,
    by_year(listed.rps, present, years) AS rps,
    by_year(squared_error, present, years) AS squared_error,
    by_year(listed.crps, present, years) AS crps
FROM listed
JOIN scored_years USING (experiment, basin);
