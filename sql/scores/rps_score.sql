-- One row per experiment, basin, system, month and lead: mean RPS on event days and on all days.
CREATE OR REPLACE VIEW rps_score AS
SELECT
    experiment,
    basin,
    system,
    month,
    lead,
    count(*) FILTER (event) AS event_days,
    avg(verification.rps) FILTER (event) AS rps,
    count(*) AS all_days,
    avg(verification.rps) AS rps_all_days
FROM verification
GROUP BY experiment, basin, system, month, lead;
