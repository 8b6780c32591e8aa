-- One row per experiment, basin, system, month and lead: alerts against observed low flows.
CREATE OR REPLACE VIEW contingency AS
SELECT
    experiment,
    basin,
    system,
    month,
    lead,
    count(*) FILTER (alert AND low_flow) AS hits,
    count(*) FILTER (alert AND NOT low_flow) AS false_alarms,
    count(*) FILTER (NOT alert AND low_flow) AS misses,
    count(*) FILTER (NOT alert AND NOT low_flow) AS correct_negatives
FROM verification
GROUP BY experiment, basin, system, month, lead;
