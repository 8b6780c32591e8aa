-- One row per experiment, basin, system, month, lead and probability given to a low flow.
CREATE OR REPLACE VIEW probability_count AS
SELECT
    experiment, basin, system,
    CAST(month AS BIGINT) AS month,
    lead, probability,
    days_where(tally.days, true) AS days,
    days_where(tally.days, low_flow) AS low_flow_days
FROM tally
JOIN usable_score USING (experiment, basin)
WHERE grouped_by = system
GROUP BY experiment, basin, system, tally.month, lead, probability;
