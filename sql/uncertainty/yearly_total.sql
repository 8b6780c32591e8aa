-- One row per experiment, basin, system, month and lead: sums behind the scores, listed by year.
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
)

-- Lists built by one aggregation take their rows in the same order.
SELECT
    experiment, basin, system, month, lead,
    list(year) AS years,
    list(CAST(COLUMNS(* EXCLUDE (experiment, basin, system, month, lead, year)) AS DOUBLE)) AS "\0"
FROM totals
GROUP BY experiment, basin, system, month, lead;
