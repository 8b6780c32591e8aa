-- One row per experiment, basin, system, month, lead and probability given to a low flow.
CREATE OR REPLACE VIEW probability_count AS
SELECT
    experiment, basin, system, month, lead,
    members_below / members AS probability,
    count(*) AS days,
    count(*) FILTER (low_flow) AS low_flow_days
FROM verification
GROUP BY experiment, basin, system, month, lead, probability;
