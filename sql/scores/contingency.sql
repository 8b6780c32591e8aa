-- One row per experiment, basin, system, month and lead: alerts against observed low flows.
CREATE OR REPLACE VIEW contingency AS
WITH alerts AS (
    SELECT
        experiment, basin, system, lead, days, low_flow,
        CAST(month AS BIGINT) AS month,
        alert_raised(probability, 1, alert_criterion) AS alert
    FROM tally
    JOIN usable_score USING (experiment, basin)
    JOIN lowflow_setting USING (experiment)
    WHERE grouped_by = system
)

SELECT
    experiment,
    basin,
    system,
    month,
    lead,
    days_where(days, alert AND low_flow) AS hits,
    days_where(days, alert AND NOT low_flow) AS false_alarms,
    days_where(days, NOT alert AND low_flow) AS misses,
    days_where(days, NOT alert AND NOT low_flow) AS correct_negatives
FROM alerts
GROUP BY experiment, basin, system, month, lead;
